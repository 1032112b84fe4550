//! What revoked units have sent, none of which is counted.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rusqlite::params;

use super::Store;
use crate::record::{Hash, Link, Seq};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::{Series, UnitId};

impl Store {
    pub fn hold_apart(&self, unit: &UnitId, link: &Link) -> Result<()> {
        let sql = "INSERT INTO held_apart VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET previous = ?4";
        self.0.run(sql, params![unit, link.hash, link.body, link.previous]).map(drop)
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

    /// Each one's text, its hash and, unless release 1.0 took it, the hash before it.
    pub fn held_apart(&self, unit: &UnitId) -> Result<Vec<(String, Hash, Option<Hash>)>> {
        let sql = "SELECT body, hash, previous FROM held_apart WHERE unit = ?1 ORDER BY rowid";
        self.0.all(sql, [unit], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)))
    }

    pub fn stop_holding(&self, unit: &UnitId, hash: Hash) -> Result<()> {
        self.0
            .run("DELETE FROM held_apart WHERE unit = ?1 AND hash = ?2", params![unit, hash])
            .map(drop)
    }

    /// Those that the ledger has under these numbers.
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
