//! The buses' series, and which of their records are held.

use rusqlite::{Params, params};

use crate::depot::store::rows::{from_row, insert};
use crate::depot::store::{Records, Writable};
use crate::record::Seq;
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::{Series, UnitId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SeriesId(pub(super) i64);

pub(crate) struct SeriesRow {
    pub id: SeriesId,
    pub unit: UnitId,
    pub name: Series,
    pub last_made: Seq,
    pub forked_at: Option<Seq>,
    pub uninterpretable: i64,
}

impl<Access> Records<'_, Access> {
    pub(super) fn series_id(&self, unit: &UnitId, name: Series) -> Result<Option<SeriesId>> {
        let sql = "SELECT id FROM series WHERE unit = ?1 AND name = ?2";
        Ok(self.db.value(sql, params![unit, name])?.map(SeriesId))
    }

    pub fn series(&self, unit: Option<&UnitId>) -> Result<Vec<SeriesRow>> {
        // With no unit the range covers every id. Unlike `?1 IS NULL OR`, it can use the index.
        self.series_where("unit BETWEEN coalesce(?1, '') AND coalesce(?1, '~')", [unit])
    }

    /// Returns the series with a gap, a fork, or records that cannot be interpreted.
    pub fn flawed_series(&self) -> Result<Vec<SeriesRow>> {
        let condition = "forked_at NOT NULL OR uninterpretable > 0
            OR last_made > coalesce((SELECT last FROM spans WHERE series = id AND first = 1), 0)";
        self.series_where(condition, [])
    }

    /// Returns each unit's series in the order in which they began, however they arrived.
    fn series_where(&self, condition: &str, values: impl Params) -> Result<Vec<SeriesRow>> {
        let sql = format!(
            "SELECT id, unit, name, last_made, forked_at, uninterpretable FROM series
             WHERE {condition} ORDER BY unit,
                 (SELECT began FROM packs WHERE series = series.id ORDER BY first LIMIT 1), name"
        );
        self.db.all(&sql, values, |row| {
            Ok(from_row!(row => SeriesRow {
                id: SeriesId(row.get("id")?), unit, name, last_made, forked_at, uninterpretable,
            }))
        })
    }

    /// Returns the ranges of record numbers up to `last` that the ledger does not hold.
    pub fn gaps(&self, series: SeriesId, last: Seq) -> Result<Vec<(Seq, Seq)>> {
        let sql = "SELECT first, last FROM spans WHERE series = ?1 AND first <= ?2 ORDER BY first";
        let spans: Vec<(Seq, Seq)> =
            self.db.all(sql, [series.0, last], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let starts = [1].into_iter().chain(spans.iter().map(|(_, end)| end + 1));
        let ends = spans.iter().map(|(start, _)| start - 1).chain([last]);
        Ok(starts.zip(ends).filter(|(start, end)| start <= end).collect())
    }
}

impl Records<'_, Writable> {
    pub fn note_series(&self, unit: &UnitId, name: Series, last_made: Seq) -> Result<SeriesId> {
        let sql = "INSERT INTO series (unit, name, last_made) VALUES (?1, ?2, ?3)
                   ON CONFLICT DO UPDATE SET last_made = max(last_made, ?3) RETURNING id";
        self.db.required(sql, params![unit, name, last_made]).map(SeriesId)
    }

    pub fn note_fork(&self, series: SeriesId, seq: Seq) -> Result<()> {
        let sql = "UPDATE series SET forked_at = min(coalesce(forked_at, ?2), ?2) WHERE id = ?1";
        self.db.run(sql, [series.0, seq]).map(drop)
    }

    /// Notes that records `first` to `last` are held, merging the ranges that they touch.
    pub(super) fn note_held(
        &self,
        SeriesId(series): SeriesId,
        (first, last): (Seq, Seq),
        uninterpretable: usize,
    ) -> Result<()> {
        if uninterpretable > 0 {
            let sql = "UPDATE series SET uninterpretable = uninterpretable + ?2 WHERE id = ?1";
            self.db.run(sql, [series, uninterpretable as i64])?;
        }
        let sql = "DELETE FROM spans WHERE series = ?1 AND first <= ?3 + 1 AND last >= ?2 - 1
                   RETURNING first, last";
        let touching: Vec<(Seq, Seq)> =
            self.db.all(sql, [series, first, last], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let (first, last) =
            touching.iter().fold((first, last), |all, one| (all.0.min(one.0), all.1.max(one.1)));
        insert!(self.db, "INSERT INTO spans" { series, first, last })
    }
}
