//! Putting tickets and passes on the deny list, and taking them off.

use chrono::TimeDelta;

use crate::depot::store::{Ending, Pass};
use crate::depot::{Author, Depot};
use crate::exchange::Edition;
use crate::fare::Moment;
use crate::record::{Denial, Marks};
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Bilingual, say};
use crate::ticket::Serial;

/// How long a serial stays blocked when the ledger does not say when it lapses.
const BLOCKED_BLIND_FOR: TimeDelta = TimeDelta::days(3 * 366);

impl Depot {
    /// `even_if_unknown` is for a pass issued after the backup that the depot was restored from.
    pub fn block(&self, serials: &[Serial], even_if_unknown: bool, author: &Author) -> Result<()> {
        if serials.is_empty() {
            return Ok(());
        }
        self.store.write(|| {
            let edition = self.store.next_edition(Edition::NONE, author.now)?;
            serials.iter().try_for_each(|&serial| {
                if !even_if_unknown && self.store.sightings(serial, 1)?.is_empty() {
                    self.known_pass(serial)?;
                }
                self.set_blocked_in(edition, serial, true, author.now)?;
                self.log(author, format_args!("blocked {serial}"))
            })
        })
    }

    pub fn unblock(&self, serial: Serial, author: &Author) -> Result<()> {
        self.change(author, format_args!("unblocked {serial}"), || {
            self.store.pass(serial)?.as_ref().map_or(Ok(()), need_alive)?;
            self.need_not_handed_in(serial)?;
            if self.store.marks(serial)?.blocked {
                self.set_blocked(serial, false, author.now)
            } else {
                Err(Error::refused(Code::NotBlocked, say!("not-blocked", serial = serial)))
            }
        })
    }

    /// Blocks it for good.
    pub(in crate::depot) fn end_pass(&self, pass: Pass, ending: Ending, now: Moment) -> Result<()> {
        self.set_blocked(pass.serial, true, now)?;
        self.store.set_pass(&Pass { ended: Some(ending), ..pass })
    }

    pub(in crate::depot) fn set_blocked(
        &self,
        serial: Serial,
        blocked: bool,
        now: Moment,
    ) -> Result<()> {
        self.set_blocked_in(self.store.next_edition(Edition::NONE, now)?, serial, blocked, now)
    }

    pub(in crate::depot) fn known_pass(&self, serial: Serial) -> Result<Pass> {
        let unknown =
            || Error::refused(Code::UnknownSerial, say!("unknown-serial", serial = serial));
        self.store.pass(serial)?.ok_or_else(unknown)
    }

    pub(in crate::depot) fn living_pass(&self, serial: Serial) -> Result<Pass> {
        self.known_pass(serial).and_then(|pass| need_alive(&pass).map(|()| pass))
    }

    pub(in crate::depot) fn need_unblocked(&self, serial: Serial) -> Result<()> {
        if !self.store.marks(serial)?.blocked {
            return Ok(());
        }
        self.need_not_handed_in(serial)?;
        Err(Error::refused(Code::Blocked, say!("reason-blocked")))
    }

    fn need_not_handed_in(&self, serial: Serial) -> Result<()> {
        self.handed_in_for(serial)?.map_or(Ok(()), |note| Err(Error::refused(Code::Blocked, note)))
    }

    /// Names the extension that has taken its place, if one has.
    pub fn handed_in_for(&self, serial: Serial) -> Result<Option<Bilingual>> {
        for add_on in self.store.live_add_ons(serial)? {
            if self.extends_its_pass(&add_on)? {
                return Ok(Some(say!("handed-in-for", serial = add_on.serial)));
            }
        }
        Ok(None)
    }

    pub(in crate::depot) fn extends_its_pass(&self, add_on: &Pass) -> Result<bool> {
        let tariffs = self.tariffs()?;
        let product =
            tariffs.sold_under(&add_on.tariff, add_on.issued).product(add_on.product.as_str());
        Ok(product.is_ok_and(|it| it.extends_the_pass))
    }

    fn set_blocked_in(
        &self,
        edition: Edition,
        serial: Serial,
        blocked: bool,
        now: Moment,
    ) -> Result<()> {
        let expires = self.store.pass(serial)?.map_or(now + BLOCKED_BLIND_FOR, |pass| pass.until);
        let denial =
            Denial { serial, expires, marks: Marks { blocked, ..self.store.marks(serial)? } };
        self.store.set_denial(&denial, edition)
    }
}

pub(in crate::depot) fn need_alive(&Pass { serial, ended, .. }: &Pass) -> Result<()> {
    let (code, message) = match ended {
        None => return Ok(()),
        Some(Ending::Refunded) => {
            (Code::AlreadyRefunded, say!("already-refunded", serial = serial))
        }
        Some(Ending::Cancelled) => {
            (Code::AlreadyCancelled, say!("already-cancelled", serial = serial))
        }
        Some(Ending::Exchanged) => {
            (Code::AlreadyExchanged, say!("already-exchanged", serial = serial))
        }
    };
    Err(Error::refused(code, message))
}
