//! Putting tickets and passes on the deny list, and taking them off.

use chrono::TimeDelta;

use super::Counter;
use crate::depot::books::{Author, Change};
use crate::depot::store::{Ending, Pass};
use crate::exchange::Edition;
use crate::fare::Moment;
use crate::record::{Denial, Marks};
use crate::support::error::{Result, refused};
use crate::ticket::Serial;

/// How long a serial stays blocked when the ledger does not know when it expires.
const UNKNOWN_BLOCKED_FOR: TimeDelta = TimeDelta::days(3 * 366);

impl Counter<'_> {
    /// `even_if_unknown` is for a pass issued after the backup that the depot was restored from.
    pub fn block(&self, serials: &[Serial], even_if_unknown: bool, author: &Author) -> Result<()> {
        self.ledger.write(|| {
            let edition = self.deny_list.begin_edition(author.now)?;
            for &serial in serials {
                if !even_if_unknown && self.serial_index.records_naming(serial, 1)?.is_empty() {
                    self.passes.known(serial)?;
                }
                self.set_blocked_in(edition, serial, true, author.now)?;
                self.log.add(author, Change::Blocked { serial })?;
            }
            Ok(())
        })
    }

    pub fn unblock(&self, serial: Serial, author: &Author) -> Result<()> {
        self.log.make(author, Change::Unblocked { serial }, || {
            if let Some(pass) = self.passes.get(serial)? {
                need_alive(&pass)?;
            }
            self.need_not_extended(serial)?;
            if !self.deny_list.is_blocked(serial)? {
                return Err(refused!(NotBlocked, "not-blocked", serial = serial));
            }
            self.set_blocked(serial, false, author.now)
        })
    }

    /// Blocks a pass for good.
    pub(super) fn end_pass(&self, pass: Pass, ending: Ending, now: Moment) -> Result<()> {
        self.set_blocked(pass.serial, true, now)?;
        self.passes.set(&Pass { ended: Some(ending), ..pass })
    }

    pub(super) fn set_blocked(&self, serial: Serial, blocked: bool, now: Moment) -> Result<()> {
        self.set_blocked_in(self.deny_list.begin_edition(now)?, serial, blocked, now)
    }

    /// Returns a pass, unless it has been refunded, cancelled or exchanged.
    pub(super) fn living_pass(&self, serial: Serial) -> Result<Pass> {
        let pass = self.passes.known(serial)?;
        need_alive(&pass).map(|()| pass)
    }

    pub(super) fn need_unblocked(&self, serial: Serial) -> Result<()> {
        if !self.deny_list.is_blocked(serial)? {
            return Ok(());
        }
        self.need_not_extended(serial)?;
        Err(refused!(Blocked, "reason-blocked"))
    }

    fn need_not_extended(&self, serial: Serial) -> Result<()> {
        match self.passes.extension_of(serial)? {
            Some(extension) => Err(refused!(Blocked, "handed-in-for", serial = extension)),
            None => Ok(()),
        }
    }

    fn set_blocked_in(
        &self,
        edition: Edition,
        serial: Serial,
        blocked: bool,
        now: Moment,
    ) -> Result<()> {
        let expires = self.passes.get(serial)?.map_or(now + UNKNOWN_BLOCKED_FOR, |it| it.until);
        let marks = Marks { blocked, ..self.deny_list.marks(serial)? };
        self.deny_list.set(&Denial { serial, expires, marks }, edition)
    }
}

pub(super) fn need_alive(&Pass { serial, ended, .. }: &Pass) -> Result<()> {
    Err(match ended {
        None => return Ok(()),
        Some(Ending::Refunded) => refused!(AlreadyRefunded, "already-refunded", serial = serial),
        Some(Ending::Cancelled) => refused!(AlreadyCancelled, "already-cancelled", serial = serial),
        Some(Ending::Exchanged) => refused!(AlreadyExchanged, "already-exchanged", serial = serial),
    })
}
