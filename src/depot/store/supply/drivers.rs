//! The drivers and inspectors, and every name that each id has had.

use std::collections::BTreeMap;

use super::editions::Part;
use crate::depot::store::rows::{from_row, insert};
use crate::depot::store::{Drivers, Writable};
use crate::exchange::Driver;
use crate::fare::Moment;
use crate::record::DriverId;
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use rusqlite::Row;

impl<Access> Drivers<'_, Access> {
    pub fn all(&self) -> Result<BTreeMap<DriverId, Driver>> {
        let read = |row: &Row| Ok((row.get("id")?, from_row!(row => Driver { name, pin_hash })));
        Ok(self.db.all("SELECT id, name, pin_hash FROM drivers", [], read)?.into_iter().collect())
    }

    /// Returns the name that an id had at that time or, if it had none yet, its earliest.
    pub(in crate::depot::store) fn name_at(
        &self,
        id: Option<&str>,
        at: Moment,
    ) -> Result<Option<String>> {
        // The latest name that was given by then sorts first, or else the earliest later one.
        let sql = "SELECT name FROM names WHERE driver = ?1
            ORDER BY iif(since <= ?2, -rowid, rowid) LIMIT 1";
        self.db.value(sql, (id, at.timestamp()))
    }
}

impl Drivers<'_, Writable> {
    pub fn set(
        &self,
        id: &DriverId,
        Driver { name, pin_hash }: &Driver,
        now: Moment,
    ) -> Result<()> {
        insert!(self.db, "INSERT INTO names" { driver: id, since: now.timestamp(), name })?;
        insert!(self.db, "REPLACE INTO drivers" { id, name, pin_hash })?;
        self.db.change_part(Part::Drivers, None, now)
    }

    pub fn remove(&self, id: &DriverId, now: Moment) -> Result<()> {
        self.db.run("DELETE FROM drivers WHERE id = ?1", [id])?;
        self.db.change_part(Part::Drivers, None, now)
    }
}
