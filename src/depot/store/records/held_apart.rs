//! What revoked units have sent, none of which is counted.

use rusqlite::params;

use crate::depot::store::rows::insert;
use crate::depot::store::{HeldApart, Writable};
use crate::record::{Hash, Link};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::UnitId;

impl<Access> HeldApart<'_, Access> {
    pub fn count(&self, unit: &UnitId) -> Result<i64> {
        Ok(self.db.value("SELECT count(*) FROM held_apart WHERE unit = ?1", [unit])?.unwrap_or(0))
    }

    pub fn each(
        &self,
        unit: Option<&UnitId>,
        mut take: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let sql = "SELECT body FROM held_apart WHERE ?1 IS NULL OR unit = ?1 ORDER BY rowid";
        self.db.each(sql, [unit], |row| take(&row.get::<_, String>(0)?))
    }

    /// Returns the text, hash and previous hash of each record held apart. Release 1.0 did not keep
    /// the previous hash.
    pub fn of(&self, unit: &UnitId) -> Result<Vec<(String, Hash, Option<Hash>)>> {
        let sql = "SELECT body, hash, previous FROM held_apart WHERE unit = ?1 ORDER BY rowid";
        self.db
            .all(sql, [unit], |row| Ok((row.get("body")?, row.get("hash")?, row.get("previous")?)))
    }
}

impl HeldApart<'_, Writable> {
    pub fn add(&self, unit: &UnitId, link: &Link) -> Result<()> {
        let Link { hash, body, previous, .. } = link;
        insert!(self.db, "INSERT INTO held_apart" { unit, hash, body, previous }
            "ON CONFLICT DO UPDATE SET previous = :previous")
    }

    pub fn remove(&self, unit: &UnitId, hash: Hash) -> Result<()> {
        let sql = "DELETE FROM held_apart WHERE unit = ?1 AND hash = ?2";
        self.db.run(sql, params![unit, hash]).map(drop)
    }
}
