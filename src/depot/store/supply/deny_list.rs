//! The deny list: the serials that are blocked, voided or stamped.

use crate::columns::read_moment;
use crate::depot::store::rows::insert;
use crate::depot::store::{DenyList, Editions, Writable};
use crate::exchange::Edition;
use crate::fare::Moment;
use crate::record::{Denial, Marks};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::Serial;

impl<Access> DenyList<'_, Access> {
    /// Returns the denials that are newer than an edition and have not expired.
    pub(super) fn changed_after(&self, since: Edition, now: Moment) -> Result<Vec<Denial>> {
        let sql = "SELECT serial, expires, marks FROM denials WHERE changed > ?1 AND expires >= ?2";
        let mut denials: Vec<Denial> = self.db.all(sql, (since, now.timestamp()), |row| {
            Ok(Denial { serial: row.get(0)?, expires: read_moment(row, 1)?, marks: row.get(2)? })
        })?;
        // Sorted denials compress better, and the bus inserts them faster.
        denials.sort_unstable_by_key(|denial| denial.serial);
        Ok(denials)
    }

    pub fn marks(&self, serial: Serial) -> Result<Marks> {
        let sql = "SELECT marks FROM denials WHERE serial = ?1";
        Ok(self.db.value(sql, [serial])?.unwrap_or_default())
    }

    pub fn is_blocked(&self, serial: Serial) -> Result<bool> {
        Ok(self.marks(serial)?.blocked)
    }
}

impl DenyList<'_, Writable> {
    /// Begins the edition of the bundle in which some denials are about to be set.
    pub fn begin_edition(&self, now: Moment) -> Result<Edition> {
        self.db.tables::<Editions<Writable>>().begin(Edition::NONE, now)
    }

    pub fn set(&self, denial: &Denial, edition: Edition) -> Result<()> {
        let Denial { serial, expires, marks } = denial;
        insert!(self.db, "INSERT INTO denials" {
            serial, expires: expires.timestamp(), marks, changed: edition,
        } "ON CONFLICT DO UPDATE
            SET expires = max(expires, :expires), marks = :marks, changed = :changed")
    }
}
