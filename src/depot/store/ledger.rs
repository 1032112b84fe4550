//! The records themselves: taking each in once, and knowing which are missing.

use chrono::NaiveDate;
use rusqlite::params;

use super::digest::Digest;
use super::{Sightings, Store};
use crate::columns::read_link;
use crate::exchange::Segment;
use crate::fare::Moment;
use crate::record::{Hash, Link, Record, Seq};
use crate::support::error::Result;
use crate::support::sqlite::{Queries, damaged};
use crate::ticket::{Series, UnitId};

/// A stolen unit must not be able to fill the depot's disk.
const MOST_HELD_APART: i64 = 200_000;

/// A segment with the work that needs no database already done.
pub(crate) struct Arrival {
    pub series: Series,
    pub first: Seq,
    pub previous: Hash,
    pub last_made: Seq,
    /// With no record where it cannot be interpreted.
    pub links: Vec<(Link, Option<Record>)>,
}

impl Arrival {
    pub fn of(unit: &UnitId, segment: Segment) -> Self {
        let Segment { series, first, previous, last_made, .. } = segment;
        let interpret = |link: Link| {
            let record = Record::in_place(unit, series, &link);
            (link, record)
        };
        Self {
            series,
            first,
            previous,
            last_made,
            links: segment.into_links().map(interpret).collect(),
        }
    }

    /// The number and hash of its last record, or of the one before it if it is empty.
    pub fn end(&self) -> (Seq, Hash) {
        self.links.last().map_or((self.first - 1, self.previous), |(link, _)| (link.seq, link.hash))
    }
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
    /// Takes in the records that are new, and gives their count. Call it inside [`Store::write`], and
    /// [`Store::index`] the sightings before that ends.
    pub fn take_in<'a>(
        &self,
        unit: &UnitId,
        arrival: &'a Arrival,
        sightings: &mut Sightings<'a>,
        now: Moment,
    ) -> Result<usize> {
        let sql = "INSERT INTO series (unit, name, last_made) VALUES (?1, ?2, ?3)
            ON CONFLICT DO UPDATE SET last_made = max(last_made, ?3) RETURNING id";
        let series: i64 = self
            .0
            .value(sql, params![unit, arrival.series, arrival.last_made])?
            .unwrap_or_default();
        let (last, _): (Seq, Hash) = arrival.end();
        let sql = "SELECT seq, hash FROM records WHERE series = ?1 AND seq BETWEEN ?2 AND ?3 ORDER BY seq";
        let held: Vec<(Seq, Hash)> =
            self.0.all(sql, [series, arrival.first, last], |row| Ok((row.get(0)?, row.get(1)?)))?;

        let mut digest = Digest::new(self, now);
        let mut count: usize = 0;
        for (link, record) in &arrival.links {
            let twins = held[held.partition_point(|(seq, _)| *seq < link.seq)..].iter();
            let twins: Vec<Hash> =
                twins.take_while(|(seq, _)| *seq == link.seq).map(|(_, hash)| *hash).collect();
            if twins.contains(&link.hash) {
                continue;
            }
            if !twins.is_empty() {
                self.note_fork(series, link.seq)?;
            }
            let id = self.insert(series, link, record.as_ref())?;
            if let Some(record) = record {
                digest.add(id, record)?;
                sightings.add(record, id, series);
            }
            count += 1;
        }
        digest.finish()?;
        if count > 0 {
            self.add_span(series, arrival.first, last)?;
            self.check_seams(series, arrival)?;
        }
        Ok(count)
    }

    /// Two branches may meet end to end, with no number held twice.
    fn check_seams(&self, series: i64, arrival: &Arrival) -> Result<()> {
        let sql = "SELECT 1 FROM records WHERE series = ?1 AND seq = ?2 AND hash != ?3
            UNION SELECT 1 FROM records WHERE series = ?1 AND seq = ?2 + 1 AND previous != ?3";
        for (seq, hash) in [(arrival.first - 1, arrival.previous), arrival.end()] {
            if self.0.value::<bool>(sql, params![series, seq, hash])?.is_some() {
                self.note_fork(series, seq)?;
            }
        }
        Ok(())
    }

    fn note_fork(&self, series: i64, seq: Seq) -> Result<()> {
        let sql = "UPDATE series SET forked_at = min(coalesce(forked_at, ?2), ?2) WHERE id = ?1";
        self.0.run(sql, [series, seq]).map(drop)
    }

    fn insert(&self, series: i64, link: &Link, record: Option<&Record>) -> Result<i64> {
        if record.is_none() {
            self.0.run(
                "UPDATE series SET uninterpretable = uninterpretable + 1 WHERE id = ?1",
                [series],
            )?;
        }
        let at = record.map(|record| record.at.timestamp());
        let sql = "INSERT INTO records (series, seq, at, previous, hash, body) VALUES (?1, ?2, ?3, ?4, ?5, ?6)";
        self.0.run(sql, params![series, link.seq, at, link.previous.0, link.hash.0, link.body])?;
        Ok(self.0.last_insert_rowid())
    }

    fn add_span(&self, series: i64, first: Seq, last: Seq) -> Result<()> {
        let sql = "DELETE FROM spans WHERE series = ?1 AND first <= ?3 + 1 AND last >= ?2 - 1 RETURNING first, last";
        let touching: Vec<(Seq, Seq)> =
            self.0.all(sql, [series, first, last], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let (first, last): (Seq, Seq) =
            touching.iter().fold((first, last), |all, one| (all.0.min(one.0), all.1.max(one.1)));
        self.0.run("INSERT INTO spans VALUES (?1, ?2, ?3)", [series, first, last]).map(drop)
    }

    pub fn hold_apart(&self, unit: &UnitId, arrival: &Arrival) -> Result<()> {
        if self.count_held_apart(unit)? < MOST_HELD_APART {
            for (link, _) in &arrival.links {
                self.0.run(
                    "INSERT OR IGNORE INTO held_apart VALUES (?1, ?2, ?3)",
                    params![unit, link.hash, link.body],
                )?;
            }
        }
        Ok(())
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

    /// A day's records in order of time. SQLite sorts on disk, so memory does not grow with them.
    pub fn each_record_of(
        &self,
        day: NaiveDate,
        mut take: impl FnMut(Hash, Record) -> Result<()>,
    ) -> Result<()> {
        let midnight = day.and_time(chrono::NaiveTime::MIN).and_utc().timestamp();
        // No time zone is more than a day from UTC; the record's own date decides.
        let sql = "SELECT hash, body FROM days JOIN records ON id BETWEEN first_id AND last_id
            WHERE days.day = ?1 AND at BETWEEN ?2 - 86400 AND ?2 + 172800 AND substr(body ->> 'at', 1, 10) = ?1
            ORDER BY at, body ->> 'unit', seq, hash";
        self.0.each(sql, params![day, midnight], |row| {
            take(row.get(0)?, Record::parse(&row.get::<_, String>(1)?).map_err(damaged)?)
        })
    }

    pub fn days_with_records(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<NaiveDate>> {
        self.0.all(
            "SELECT day FROM days WHERE day BETWEEN ?1 AND ?2 ORDER BY day",
            [from, to],
            |row| Ok(row.get(0)?),
        )
    }
}
