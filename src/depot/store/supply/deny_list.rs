//! The deny list: the serials that are blocked, voided or stamped.

use crate::depot::store::rows::insert;
use crate::depot::store::{DenyList, Editions, Writable};
use crate::exchange::Edition;
use crate::fare::Moment;
use crate::record::{Denial, Marks};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::Serial;

impl<Access> DenyList<'_, Access> {
    pub fn marks(&self, serial: Serial) -> Result<Marks> {
        let sql = "SELECT marks FROM denials WHERE serial = ?1";
        Ok(self.db.value(sql, [serial])?.unwrap_or_default())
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
