//! Passes on smart cards. A pass is sold before it is written. Until it has been read back, the
//! next try with that card finishes the writing and sells nothing.

use std::path::Path;

use super::Counter;
use super::card_reader::CardOnReader;
use super::issuing::{FareMedium, OfficeSale};
use super::selling::SaleRequest;
use crate::depot::books::Author;
use crate::depot::store::{Pass, Passes};
use crate::fare::Moment;
use crate::support::error::{Code, Error, Result, refused};
use crate::support::text::{Bilingual, listed, say};
use crate::ticket::{CardImage, CardUid, DocumentNumber, Issued, Serial};

impl Counter<'_> {
    /// Returns the passes on the card that lies on a reader, the earliest first.
    pub fn passes_on_card(&self, port: &Path) -> Result<Vec<Issued>> {
        let mut card = CardOnReader::find(port, self.key, self.folder)?;
        if !card.is_prepared()? {
            return Ok(Vec::new());
        }
        let slots = card.read()?.passes(&self.key.public());
        let mut passes: Vec<Issued> = slots.into_iter().flatten().collect();
        passes.sort_by_key(|pass| pass.from);
        Ok(passes)
    }

    /// Sells a pass, and writes it on the card that lies on a reader.
    pub fn issue_on_card(
        &self,
        request: &SaleRequest,
        port: &Path,
        author: &Author,
    ) -> Result<OfficeSale> {
        request.check_id()?;
        let (tariffs, now) = (self.tariffs.all()?, author.now);
        // A retry may come after the start that it names, so only a new sale needs an offer.
        let offer = self.offer(&tariffs, request, now).ok();
        if offer.as_ref().is_some_and(|(_, product, _)| !product.is_pass() || product.tickets > 1) {
            return Err(refused!(NotForASmartcard, "not-for-a-card"));
        }
        let mut card = CardOnReader::find(port, self.key, self.folder)?;
        card.prepare()?;
        let image = card.read()?;
        let (pass, is_retry) = self.ledger.write(|| {
            let period = offer.map(|(.., offer)| (offer.from, offer.until));
            if let Some(begun) = self.begun_on(card.uid, request, period, now)? {
                return Ok((begun, true));
            }
            self.free_slot(&image, now)?;
            Ok((self.sell(request, Some(card.uid), author)?.swap_remove(0), false))
        })?;
        let mut sale = self.write_pass(&mut card, &image, pass, request.document.as_ref(), now)?;
        let payment = say!(sale.payment.phrase());
        let finished =
            is_retry.then(|| say!("card-finished", receipt = sale.receipt, payment = payment));
        let warnings = Bilingual::sentences([finished, unwritten_warning(&self.passes, now)?]);
        sale.face.warning = Some(warnings).filter(|it| !it.en.is_empty());
        Ok(sale)
    }

    /// Writes a pass that has been sold on the card that it was sold for.
    pub fn write_card(
        &self,
        serial: Serial,
        document: Option<&DocumentNumber>,
        port: &Path,
        now: Moment,
    ) -> Result<OfficeSale> {
        let pass = self.living_pass(serial)?;
        let mut card = CardOnReader::find(port, self.key, self.folder)?;
        need_sold_for(card.uid, &pass)?;
        let image = card.read()?;
        self.write_pass(&mut card, &image, pass, document, now)
    }

    /// Returns the pass that this request has already bought, or that a like request left unwritten
    /// on this card. `period` is the one that a new sale would have, if one is possible.
    fn begun_on(
        &self,
        card: CardUid,
        request: &SaleRequest,
        period: Option<(Moment, Moment)>,
        now: Moment,
    ) -> Result<Option<Pass>> {
        if let Some(pass) = self.already_sold_for(request)?.first() {
            need_sold_for(card, pass)?;
            return self.living_pass(pass.serial).map(Some);
        }
        let mut passes = self.passes.live_on_card(card)?;
        passes.retain(|pass| pass.until > now);
        passes.sort_by_key(|pass| !pass.is_unwritten);
        for pass in passes {
            let Pass { serial, product, .. } = &pass;
            let is_alike = product.as_str().eq_ignore_ascii_case(request.product.trim())
                && pass.for_line == request.order.for_line;
            let has_its_period = period == Some((pass.from, pass.until));
            let names_no_period = request.order.start.is_none() || period.is_none();
            if pass.is_unwritten && is_alike && (has_its_period || names_no_period) {
                return Ok(Some(pass));
            } else if pass.is_unwritten {
                let message = say!("card-has-unfinished", serial = serial, product = product);
                return Err(Error::refused(Code::SmartcardUnfinished, message));
            } else if is_alike && has_its_period && !self.deny_list.is_blocked(*serial)? {
                return Err(refused!(AlreadyExists, "card-has-it", serial = serial));
            }
        }
        Ok(None)
    }

    /// Writes a pass unless the card has it already, and notes in the ledger that it is there.
    fn write_pass(
        &self,
        card: &mut CardOnReader,
        image: &CardImage,
        pass: Pass,
        document: Option<&DocumentNumber>,
        now: Moment,
    ) -> Result<OfficeSale> {
        let serial = pass.serial;
        self.need_unblocked(serial)?;
        let sale = self.sign(&[pass], document).map_err(|error| match (error.code, document) {
            (Code::OtherDocument, None) => refused!(OtherDocument, "card-needs-document"),
            _ => error,
        })?;
        let is_its_own =
            |slot: &Option<Issued>| slot.as_ref().is_some_and(|it| it.serial == serial);
        let own_slot = image.passes(&self.key.public()).iter().position(is_its_own);
        let slot = own_slot.map_or_else(|| self.free_slot(image, now), Ok)?;
        for ticket in &sale.tickets {
            if let FareMedium::Smartcard((_, bytes)) = &ticket.medium
                && image.slots[slot] != *bytes
                && let Err(Error { code, message, .. }) = card.write(slot, bytes)
            {
                let is_sold = say!("card-sold-unwritten", serial = serial);
                return Err(Error::refused(code, Bilingual::join(&[message, is_sold], " ")));
            }
        }
        self.ledger.write(|| {
            self.passes.set(&Pass { is_unwritten: false, ..self.passes.known(serial)? })
        })?;
        Ok(sale)
    }

    /// Returns a slot that is empty, or whose pass can never be valid again.
    fn free_slot(&self, image: &CardImage, now: Moment) -> Result<usize> {
        for (slot, pass) in image.passes(&self.key.public()).iter().enumerate() {
            let Some(pass) = pass else { return Ok(slot) };
            if pass.until <= now
                || self.passes.get(pass.serial)?.is_some_and(|it| it.ended.is_some())
            {
                return Ok(slot);
            }
        }
        Err(refused!(SmartcardFull, "card-is-full"))
    }
}

/// Warns of the passes that are paid for and not yet on their cards, if there are any.
pub(in crate::depot) fn unwritten_warning<Access>(
    passes: &Passes<Access>,
    now: Moment,
) -> Result<Option<Bilingual>> {
    let serials =
        listed(passes.unwritten()?.iter().filter(|it| it.until > now).map(|it| it.serial));
    Ok((!serials.is_empty()).then(|| say!("cards-unwritten", serials = serials)))
}

fn need_sold_for(card: CardUid, pass: &Pass) -> Result<()> {
    if pass.card == Some(card) {
        return Ok(());
    }
    Err(refused!(OtherSmartcard, "not-for-this-card", serial = pass.serial))
}
