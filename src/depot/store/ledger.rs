//! The records themselves: taking each in once, and knowing which are missing.

use std::collections::BTreeMap;

use chrono::{DateTime, Days, FixedOffset, NaiveDate};
use rusqlite::{Row, params};

use super::Store;
use crate::columns::{read_link, read_moment};
use crate::depot::books::Booked;
use crate::depot::books::dating::Dating;
use crate::fare::Moment;
use crate::record::{Hash, Link, Record, Seq};
use crate::support::error::Result;
use crate::support::sqlite::{Queries, damaged};
use crate::ticket::{Series, UnitId};

#[derive(Clone, Copy)]
pub(crate) struct SeriesId(pub(super) i64);

#[derive(Clone, Copy)]
pub(crate) struct RecordId(pub i64);

/// A record, and what is known of its trip.
pub(crate) struct OnTrip {
    pub hash: Hash,
    pub record: Record,
    pub began: Option<Moment>,
    pub is_abandoned: bool,
}

pub(crate) struct SeriesRow {
    id: i64,
    pub unit: UnitId,
    pub name: Series,
    pub last_made: Seq,
    pub forked_at: Option<Seq>,
    pub uninterpretable: i64,
}

impl Store {
    pub fn note_series(&self, unit: &UnitId, name: Series, last_made: Seq) -> Result<SeriesId> {
        let sql = "INSERT INTO series (unit, name, last_made) VALUES (?1, ?2, ?3)
            ON CONFLICT DO UPDATE SET last_made = max(last_made, ?3) RETURNING id";
        self.0.required(sql, params![unit, name, last_made]).map(SeriesId)
    }

    /// A number has several where the series has forked.
    pub fn hashes_between(
        &self,
        series: SeriesId,
        first: Seq,
        last: Seq,
    ) -> Result<BTreeMap<Seq, Vec<Hash>>> {
        let sql = "SELECT seq, hash FROM records WHERE series = ?1 AND seq BETWEEN ?2 AND ?3";
        let mut hashes: BTreeMap<Seq, Vec<Hash>> = BTreeMap::new();
        self.0.each(sql, [series.0, first, last], |row| {
            hashes.entry(row.get(0)?).or_default().push(row.get(1)?);
            Ok(())
        })?;
        Ok(hashes)
    }

    /// Whether the record under this number, or the one after it, names another hash.
    pub fn contradicts(&self, series: SeriesId, seq: Seq, hash: Hash) -> Result<bool> {
        let sql = "SELECT 1 FROM records WHERE series = ?1 AND seq = ?2 AND hash != ?3
            UNION SELECT 1 FROM records WHERE series = ?1 AND seq = ?2 + 1 AND previous != ?3";
        Ok(self.0.value::<bool>(sql, params![series.0, seq, hash])?.is_some())
    }

    pub fn note_fork(&self, series: SeriesId, seq: Seq) -> Result<()> {
        let sql = "UPDATE series SET forked_at = min(coalesce(forked_at, ?2), ?2) WHERE id = ?1";
        self.0.run(sql, [series.0, seq]).map(drop)
    }

    /// A record that cannot be interpreted has no time.
    pub fn add_record(
        &self,
        series: SeriesId,
        link: &Link,
        booked: Option<Booked>,
    ) -> Result<RecordId> {
        if booked.is_none() {
            self.0.run(
                "UPDATE series SET uninterpretable = uninterpretable + 1 WHERE id = ?1",
                [series.0],
            )?;
        }
        let sql =
            "INSERT INTO records (series, seq, at, previous, hash, body, booked, unsure, posted)
            VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)";
        let unsure = booked.filter(|it| it.dating == Dating::Unsure).map(|_| true);
        let posted = booked.filter(|it| it.day != it.at.date_naive()).map(|it| it.day);
        let at = booked.map(|it| it.at.timestamp());
        let moved = booked.filter(|it| it.at != it.record.at).map(|it| it.at.to_rfc3339());
        self.0.run(
            sql,
            params![
                series.0,
                link.seq,
                at,
                link.previous.0,
                link.hash.0,
                link.body,
                moved,
                unsure,
                posted
            ],
        )?;
        Ok(RecordId(self.0.last_insert_rowid()))
    }

    /// All since the last arrival, up to `latest`, came at that time.
    pub fn note_arrival(&self, latest: RecordId, at: Moment) -> Result<()> {
        self.0.run("INSERT INTO arrivals VALUES (?1, ?2)", [latest.0, at.timestamp()]).map(drop)
    }

    /// The record with that number and hash, and when it is booked.
    pub fn booked_record(
        &self,
        series: SeriesId,
        seq: Seq,
        hash: Hash,
    ) -> Result<Option<(Record, Moment)>> {
        let sql = "SELECT body, at FROM records
            WHERE series = ?1 AND seq = ?2 AND hash = ?3 AND at IS NOT NULL";
        let read = |row: &Row| {
            Ok(Record::parse(&row.get::<_, String>(0)?).ok().zip(Some(read_moment(row, 1)?)))
        };
        Ok(self.0.all(sql, params![series.0, seq, hash], read)?.pop().flatten())
    }

    pub fn add_span(&self, SeriesId(series): SeriesId, first: Seq, last: Seq) -> Result<()> {
        let sql = "DELETE FROM spans WHERE series = ?1 AND first <= ?3 + 1 AND last >= ?2 - 1
            RETURNING first, last";
        let touching: Vec<(Seq, Seq)> =
            self.0.all(sql, [series, first, last], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let (first, last) =
            touching.iter().fold((first, last), |all, one| (all.0.min(one.0), all.1.max(one.1)));
        self.0.run("INSERT INTO spans VALUES (?1, ?2, ?3)", [series, first, last]).map(drop)
    }

    /// In the order in which they began, which is the same however they arrived.
    pub fn series(&self, unit: Option<&UnitId>) -> Result<Vec<SeriesRow>> {
        let sql = "SELECT id, unit, name, last_made, forked_at, uninterpretable FROM series
            WHERE unit BETWEEN coalesce(?1, '') AND coalesce(?1, '~')
            ORDER BY unit, (SELECT at FROM records WHERE series = series.id ORDER BY seq LIMIT 1), name";
        self.0.all(sql, [unit], |row| {
            Ok(SeriesRow {
                id: row.get(0)?,
                unit: row.get(1)?,
                name: row.get(2)?,
                last_made: row.get(3)?,
                forked_at: row.get(4)?,
                uninterpretable: row.get(5)?,
            })
        })
    }

    /// The ranges of record numbers up to `last` that are not held.
    pub fn gaps(&self, series: &SeriesRow, last: Seq) -> Result<Vec<(Seq, Seq)>> {
        let sql = "SELECT first, last FROM spans WHERE series = ?1 AND first <= ?2 ORDER BY first";
        let spans: Vec<(Seq, Seq)> =
            self.0.all(sql, [series.id, last], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let starts = [1].into_iter().chain(spans.iter().map(|(_, end)| end + 1));
        let ends = spans.iter().map(|(start, _)| start - 1).chain([last]);
        Ok(starts.zip(ends).filter(|(start, end)| start <= end).collect())
    }

    /// When the record with that number is booked, if it is held.
    pub fn time_of(&self, series: &SeriesRow, seq: Seq) -> Result<Option<Moment>> {
        let sql = "SELECT at FROM records WHERE series = ?1 AND seq = ?2 AND at NOT NULL";
        Ok(self.0.all(sql, [series.id, seq], |row| read_moment(row, 0))?.pop())
    }

    /// Follows one branch back from a record, to the first number under which only another
    /// branch's record is held. The fork is known only as far back as the first pair of records
    /// that share a number, so the walk goes one beyond it. A bus leaves a series as soon as it
    /// hears of the fork, so a branch is only as long as the bus was out of reach.
    pub fn hidden_gap(&self, series: &SeriesRow, from: Seq, hash: Hash) -> Result<Option<Seq>> {
        let sql = "SELECT hash, previous FROM records WHERE series = ?1 AND seq = ?2";
        let mut wanted = hash;
        for seq in (series.forked_at.map_or(from, |fork| from.min(fork - 1))..=from).rev() {
            let twins: Vec<(Hash, Hash)> =
                self.0.all(sql, [series.id, seq], |row| Ok((row.get(0)?, row.get(1)?)))?;
            match twins.iter().find(|(hash, _)| *hash == wanted) {
                Some((_, previous)) => wanted = *previous,
                None => return Ok((!twins.is_empty()).then_some(seq)),
            }
        }
        Ok(None)
    }

    pub fn each_link(
        &self,
        series: &SeriesRow,
        mut take: impl FnMut(Link) -> Result<()>,
    ) -> Result<()> {
        let sql =
            "SELECT seq, previous, hash, body FROM records WHERE series = ?1 ORDER BY seq, hash";
        self.0.each(sql, [series.id], |row| take(read_link(row)?))
    }

    /// The records of these days and of a few around them, each with the time at which it is booked.
    /// A trip's are together, at its start. SQLite sorts on disk, so memory does not grow with them.
    pub fn each_record_by_trip(
        &self,
        from: NaiveDate,
        to: NaiveDate,
        mut take: impl FnMut(OnTrip) -> Result<()>,
    ) -> Result<()> {
        let sql = "SELECT hash, body, booked, began, abandoned
            FROM (SELECT min(first_id) AS first, max(last_id) AS last FROM days WHERE day BETWEEN ?1 AND ?2)
            JOIN records ON id BETWEEN first AND last LEFT JOIN trips ON tag = body ->> 'trip'
            WHERE at BETWEEN unixepoch(?1) - 86400 AND unixepoch(?2) + 172800
            ORDER BY coalesce(began, at), body ->> 'unit', tag, at, seq, hash";
        self.0.each(sql, [from - Days::new(1), to + Days::new(1)], |row| {
            let record = Record::parse(&row.get::<_, String>(1)?).map_err(damaged)?;
            let booked: Option<DateTime<FixedOffset>> = row.get(2)?;
            take(OnTrip {
                hash: row.get(0)?,
                record: Record { at: booked.unwrap_or(record.at), ..record },
                began: row.get::<_, Option<i64>>(3)?.and_then(Moment::from_timestamp_secs),
                is_abandoned: row.get::<_, Option<bool>>(4)? == Some(true),
            })
        })
    }
}
