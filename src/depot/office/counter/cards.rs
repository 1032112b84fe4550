//! Passes on smart cards. A pass is sold before it is written, and until it has been read back,
//! the next try on that card finishes it and sells nothing.

use std::fs::File;
use std::path::Path;
use std::time::{Duration, Instant};

use tokio::runtime::{Builder, Runtime};

use crate::depot::office::{Application, Carrier, Issue};
use crate::depot::store::Pass;
use crate::depot::{Author, Depot};
use crate::fare::Moment;
use crate::smartcard::{self, Field, Mishap, Pn532};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::input::check_request_id;
use crate::support::text::{Bilingual, listed, say};
use crate::ticket::{CardImage, CardSecret, CardUid, DocumentNumber, Issued, Serial};

const WAIT_FOR_A_CARD: Duration = Duration::from_secs(5);

/// The card that lies on the office's reader.
struct Card {
    reader: Pn532,
    runtime: Runtime,
    uid: CardUid,
    reading: CardSecret,
    writing: CardSecret,
    _turn: File,
}

impl Depot {
    pub fn passes_on_card(&self, port: &Path) -> Result<Vec<Issued>> {
        let mut card = self.card_on(port)?;
        if !card.runtime.block_on(smartcard::is_closed(&mut card.reader)).map_err(failure)? {
            return Ok(Vec::new());
        }
        let image = card.read().map_err(failure)?;
        let mut passes: Vec<Issued> =
            image.passes(&self.key.public()).into_iter().flatten().collect();
        passes.sort_by_key(|pass| pass.from);
        Ok(passes)
    }

    /// Of the passes that are paid for and not on their cards, if there are any.
    pub fn unwritten_warning(&self, now: Moment) -> Result<Option<Bilingual>> {
        let serials = listed(
            self.store.unwritten_passes()?.iter().filter(|it| it.until > now).map(|it| it.serial),
        );
        Ok((!serials.is_empty()).then(|| say!("cards-unwritten", serials = serials)))
    }

    pub fn issue_on_card(
        &self,
        application: &Application,
        port: &Path,
        author: &Author,
    ) -> Result<Issue> {
        application
            .request_id
            .as_deref()
            .map_or(Ok(()), check_request_id)
            .map_err(Error::bad_value)?;
        let tariffs = self.tariffs()?;
        // A retry may come when the start that it names has passed, so this counts only for a new sale.
        let offer = self.offer(&tariffs, application, author.now);
        if offer.as_ref().is_ok_and(|(_, product, _)| !product.is_pass() || product.tickets > 1) {
            return Err(Error::refused(Code::NotForASmartcard, say!("not-for-a-card")));
        }
        let mut card = self.card_on(port)?;
        card.prepare().map_err(failure)?;
        let image = card.read().map_err(failure)?;
        let (pass, was_begun) = self.store.write(|| {
            let period = offer.as_ref().ok().map(|(.., offer)| (offer.from, offer.until));
            if let Some(begun) = self.begun_on(card.uid, application, period, author.now)? {
                return Ok((begun, true));
            }
            self.slot_for(None, &image, author.now)?;
            Ok((self.sell(application, Some(card.uid), author)?.swap_remove(0), false))
        })?;
        let mut issue =
            self.finish(&mut card, &image, pass, application.document.as_ref(), author.now)?;
        let finished = was_begun.then(|| {
            say!("card-finished", receipt = issue.receipt, payment = say!(issue.payment.phrase()))
        });
        let warnings: Vec<Bilingual> =
            finished.into_iter().chain(self.unwritten_warning(author.now)?).collect();
        issue.face.warning = (!warnings.is_empty()).then(|| Bilingual::join(&warnings, " "));
        Ok(issue)
    }

    /// Writes a pass that has been sold on the card that it was sold for.
    pub fn write_card(
        &self,
        serial: Serial,
        document: Option<&DocumentNumber>,
        port: &Path,
        now: Moment,
    ) -> Result<Issue> {
        let (pass, mut card) = (self.living_pass(serial)?, self.card_on(port)?);
        need_sold_for(card.uid, &pass)?;
        let image = card.read().map_err(failure)?;
        self.finish(&mut card, &image, pass, document, now)
    }

    /// The sale that this request has already made, or that was left unfinished on this card.
    fn begun_on(
        &self,
        uid: CardUid,
        application: &Application,
        period: Option<(Moment, Moment)>,
        now: Moment,
    ) -> Result<Option<Pass>> {
        let repeated = application
            .request_id
            .as_deref()
            .map(|id| self.store.passes_sold_for(id))
            .transpose()?;
        if let Some(pass) = repeated.into_iter().flatten().next() {
            need_sold_for(uid, &pass)?;
            return self.living_pass(pass.serial).map(Some);
        }
        let mut passes = self.store.live_passes_for(uid)?;
        passes.retain(|pass| pass.until > now);
        passes.sort_by_key(|pass| !pass.is_unwritten);
        for pass in passes {
            let is_alike = pass.product.as_str().eq_ignore_ascii_case(application.product.trim())
                && pass.for_line == application.order.for_line;
            let has_its_period = period == Some((pass.from, pass.until));
            let says_no_other = application.order.start.is_none() || period.is_none();
            let (code, message) = match pass.is_unwritten {
                true if is_alike && (has_its_period || says_no_other) => return Ok(Some(pass)),
                true => (
                    Code::SmartcardUnfinished,
                    say!("card-has-unfinished", serial = pass.serial, product = pass.product),
                ),
                false if is_alike && has_its_period && !self.store.marks(pass.serial)?.blocked => {
                    (Code::AlreadyExists, say!("card-has-it", serial = pass.serial))
                }
                false => continue,
            };
            return Err(Error::refused(code, message));
        }
        Ok(None)
    }

    fn finish(
        &self,
        card: &mut Card,
        image: &CardImage,
        pass: Pass,
        document: Option<&DocumentNumber>,
        now: Moment,
    ) -> Result<Issue> {
        let serial = pass.serial;
        self.need_unblocked(serial)?;
        let issue =
            self.print(&[pass], document).map_err(|error| match (error.code, document) {
                (Code::OtherDocument, None) => {
                    Error::refused(error.code, say!("card-needs-document"))
                }
                _ => error,
            })?;
        let slot = self.slot_for(Some(serial), image, now)?;
        for ticket in &issue.tickets {
            if let Carrier::Smartcard((_, bytes)) = &ticket.carrier
                && image.slots[slot] != *bytes
            {
                card.write(slot, bytes).map_err(|mishap| {
                    let Error { code, message, .. } = failure(mishap);
                    Error::refused(
                        code,
                        Bilingual::join(
                            &[message, say!("card-sold-unwritten", serial = serial)],
                            " ",
                        ),
                    )
                })?;
            }
        }
        self.store.write(|| {
            self.store.set_pass(&Pass { is_unwritten: false, ..self.known_pass(serial)? })
        })?;
        Ok(issue)
    }

    /// The pass's own, or else one that holds nothing that can ever be good again.
    fn slot_for(&self, serial: Option<Serial>, image: &CardImage, now: Moment) -> Result<usize> {
        let passes = image.passes(&self.key.public());
        if let Some(own) = passes
            .iter()
            .position(|it| serial.is_some() && it.as_ref().map(|it| it.serial) == serial)
        {
            return Ok(own);
        }
        for (slot, pass) in passes.iter().enumerate() {
            match pass {
                Some(it)
                    if it.until > now
                        && self.store.pass(it.serial)?.is_none_or(|it| it.ended.is_none()) => {}
                _ => return Ok(slot),
            }
        }
        Err(Error::refused(Code::SmartcardFull, say!("card-is-full")))
    }

    fn card_on(&self, port: &Path) -> Result<Card> {
        let runtime =
            Builder::new_current_thread().enable_all().build().cannot("start the runtime")?;
        // Two clerks at one reader would steal each other's answers.
        let turn = File::create(self.folder.join("smartcard.lock"))
            .cannot("take a turn at the card reader")?;
        turn.try_lock().map_err(|cause| failure(Mishap::Reader(cause.into())))?;
        let find = async {
            let mut reader = Pn532::open(port, Pn532::USUAL_BAUD)?;
            reader.wake().await?;
            let (deadline, mut field) = (Instant::now() + WAIT_FOR_A_CARD, reader.look().await?);
            while field == Field::Empty && Instant::now() < deadline {
                tokio::time::sleep(Pn532::LOOK_EVERY).await;
                field = reader.look().await?;
            }
            Ok((reader, field))
        };
        let (reader, uid) = match runtime.block_on(find).map_err(failure)? {
            (reader, Field::Card(uid)) => (reader, uid),
            (_, Field::Empty) => return Err(Error::refused(Code::NoSmartcard, say!("no-card"))),
            (_, Field::Several) => {
                return Err(Error::refused(Code::NoSmartcard, say!("card-among-others")));
            }
            (_, Field::Foreign) => return Err(failure(Mishap::Foreign)),
        };
        Ok(Card {
            reader,
            runtime,
            uid,
            _turn: turn,
            reading: CardSecret::for_reading(&self.key),
            writing: CardSecret::for_writing(&self.key),
        })
    }
}

impl Card {
    fn prepare(&mut self) -> Result<(), Mishap> {
        self.runtime.block_on(smartcard::prepare(
            &mut self.reader,
            self.uid,
            [&self.reading, &self.writing],
        ))
    }

    fn read(&mut self) -> Result<CardImage, Mishap> {
        self.runtime.block_on(smartcard::read(&mut self.reader, self.uid, &self.reading))
    }

    /// Reads it back as a bus would.
    fn write(&mut self, slot: usize, bytes: &[u8]) -> Result<(), Mishap> {
        self.runtime.block_on(smartcard::write(
            &mut self.reader,
            self.uid,
            &self.writing,
            (slot, bytes),
        ))?;
        if self.read()?.slots[slot] == bytes { Ok(()) } else { Err(Mishap::Left) }
    }
}

fn need_sold_for(card: CardUid, pass: &Pass) -> Result<()> {
    if pass.card == Some(card) {
        return Ok(());
    }
    Err(Error::refused(Code::OtherSmartcard, say!("not-for-this-card", serial = pass.serial)))
}

fn failure(mishap: Mishap) -> Error {
    match mishap {
        Mishap::Left => Error::refused(Code::SmartcardLeft, say!("card-left-the-desk")),
        Mishap::Foreign => Error::refused(Code::OtherSmartcard, say!("card-of-another-kind")),
        Mishap::WrongKeys => Error::refused(Code::OtherSmartcard, say!("card-has-other-keys")),
        Mishap::Reader(cause) => {
            Error::refused(Code::NoSmartcardReader, say!("card-reader-fails", cause = cause))
        }
    }
}
