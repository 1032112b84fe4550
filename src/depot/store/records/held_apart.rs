//! What revoked units have sent, none of which is counted.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rusqlite::params;

use crate::depot::store::Store;
use crate::depot::store::rows::insert;
use crate::record::{Hash, Link, Seq};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::{Series, UnitId};

impl Store {
    pub fn hold_apart(&self, unit: &UnitId, link: &Link) -> Result<()> {
        let Link { hash, body, previous, .. } = link;
        insert!(self.0, "INSERT INTO held_apart" { unit, hash, body, previous }
            "ON CONFLICT DO UPDATE SET previous = :previous")
    }

    pub fn count_held_apart(&self, unit: &UnitId) -> Result<i64> {
        Ok(self.0.value("SELECT count(*) FROM held_apart WHERE unit = ?1", [unit])?.unwrap_or(0))
    }

    pub fn each_held_apart(
        &self,
        unit: Option<&UnitId>,
        mut take: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let sql = "SELECT body FROM held_apart WHERE ?1 IS NULL OR unit = ?1 ORDER BY rowid";
        self.0.each(sql, [unit], |row| take(&row.get::<_, String>(0)?))
    }

    /// Returns the text, hash and previous hash of each record held apart. Release 1.0 did not keep
    /// the previous hash.
    pub fn held_apart(&self, unit: &UnitId) -> Result<Vec<(String, Hash, Option<Hash>)>> {
        let sql = "SELECT body, hash, previous FROM held_apart WHERE unit = ?1 ORDER BY rowid";
        self.0
            .all(sql, [unit], |row| Ok((row.get("body")?, row.get("hash")?, row.get("previous")?)))
    }

    pub fn stop_holding(&self, unit: &UnitId, hash: Hash) -> Result<()> {
        let sql = "DELETE FROM held_apart WHERE unit = ?1 AND hash = ?2";
        self.0.run(sql, params![unit, hash]).map(drop)
    }

    /// Returns the hashes that the ledger proper has under these record numbers.
    pub fn hashes_in(
        &self,
        unit: &UnitId,
        series: Series,
        numbers: RangeInclusive<Seq>,
    ) -> Result<BTreeMap<Seq, Vec<Hash>>> {
        let Some(series) = self.series_id(unit, series)? else { return Ok(BTreeMap::new()) };
        self.hashes_between(series, *numbers.start(), *numbers.end())
    }

    pub fn hashes_at(&self, unit: &UnitId, series: Series, seq: Seq) -> Result<Vec<Hash>> {
        Ok(self.hashes_in(unit, series, seq..=seq)?.remove(&seq).unwrap_or_default())
    }
}
