//! The records themselves: adding them, and finding them again by number, arrival or time.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use chrono::{DateTime, FixedOffset, NaiveDate};
use rusqlite::Row;

use super::pack::{Booking, MOST_RECORDS, Pack, PackedRecord, RecordId, RecordSpan};
use super::series::{SeriesId, SeriesRow};
use crate::depot::books::{Booked, Period};
use crate::depot::store::rows::{from_row, insert, moment_if_any};
use crate::depot::store::{Records, Store, Writable};
use crate::fare::Moment;
use crate::record::{Hash, Link, Record, Seq};
use crate::support::error::Result;
use crate::support::sqlite::{Queries, damaged};
use crate::ticket::{Series, Tag, UnitId};

/// The start of a query whose rows [`read_pack`] reads.
pub(in crate::depot::store) const SELECT_PACKS: &str =
    "SELECT id, first, last, previous, hash, contents FROM packs";

/// A record that can be interpreted.
pub(crate) struct StoredRecord {
    pub id: RecordId,
    pub is_twin: bool,
    pub arrived: Option<Moment>,
    pub record: Record,
    booking: Booking,
}

/// A record, and what is known of its trip.
pub(crate) struct OnTrip {
    pub hash: Hash,
    pub record: Record,
    pub began: Option<Moment>,
    pub is_abandoned: bool,
}

impl StoredRecord {
    pub(super) fn of(packed: &PackedRecord) -> Option<Self> {
        Some(Self {
            id: packed.id,
            is_twin: packed.is_twin,
            arrived: packed.arrived.and_then(Moment::from_timestamp_secs),
            booking: packed.booking?,
            record: Record::parse(&packed.body).ok()?,
        })
    }

    pub fn booked(&self) -> Booked<'_> {
        self.booking.applied_to(&self.record)
    }
}

impl<Access> Records<'_, Access> {
    pub fn last_id(&self) -> Result<RecordId> {
        self.db.required("SELECT last_record FROM depot", []).map(RecordId)
    }

    /// Returns the packs that hold any record numbered from `first` to `last`.
    fn packs_over(&self, series: SeriesId, first: Seq, last: Seq) -> Result<Vec<Pack>> {
        let condition = "series = ?1 AND first BETWEEN ?2 - ?4 AND ?3 AND last >= ?2";
        let sql = format!("{SELECT_PACKS} WHERE {condition}");
        self.db.all(&sql, [series.0, first, last, MOST_RECORDS as i64], read_pack)
    }

    pub(super) fn pack(&self, id: i64) -> Result<Pack> {
        let found = self.db.all(&format!("{SELECT_PACKS} WHERE id = ?1"), [id], read_pack)?.pop();
        found.ok_or_else(|| damaged("a pack is missing"))
    }

    /// Returns the hashes held under each of these numbers: several, where the series has forked.
    pub fn hashes_between(
        &self,
        series: SeriesId,
        first: Seq,
        last: Seq,
    ) -> Result<BTreeMap<Seq, Vec<Hash>>> {
        let mut hashes: BTreeMap<Seq, Vec<Hash>> = BTreeMap::new();
        for pack in if first <= last { self.packs_over(series, first, last)? } else { Vec::new() } {
            for link in pack.open()?.links().filter(|link| (first..=last).contains(&link.seq)) {
                hashes.entry(link.seq).or_default().push(link.hash);
            }
        }
        Ok(hashes)
    }

    /// Returns the number and shift of each record in the packs that cover these numbers.
    pub fn shifts_between(
        &self,
        series: SeriesId,
        first: Seq,
        last: Seq,
    ) -> Result<BTreeSet<(Seq, Tag)>> {
        let mut shifts: BTreeSet<(Seq, Tag)> = BTreeSet::new();
        for pack in self.packs_over(series, first, last)? {
            let span = pack.open()?;
            let records = span.records.iter().filter_map(StoredRecord::of);
            shifts.extend(records.filter_map(|it| Some((it.record.seq, it.record.shift?))));
        }
        Ok(shifts)
    }

    /// Whether a held record `seq`, or the record after it, gives `seq` a hash other than `hash`.
    pub fn contradicts(&self, series: SeriesId, seq: Seq, hash: Hash) -> Result<bool> {
        let packs = self.packs_over(series, seq, seq + 1)?;
        packs.iter().try_fold(false, |so_far, pack| Ok(so_far || pack.hash_at(seq)? != hash))
    }

    fn pack_with(&self, series: SeriesId, seq: Seq, hash: Hash) -> Result<Option<Pack>> {
        for pack in self.packs_over(series, seq, seq)? {
            if pack.hash_at(seq)? == hash {
                return Ok(Some(pack));
            }
        }
        Ok(None)
    }

    /// Returns the record with that number and hash, if it is held and can be interpreted.
    pub fn get(&self, series: SeriesId, seq: Seq, hash: Hash) -> Result<Option<StoredRecord>> {
        let span = self.pack_with(series, seq, hash)?.and_then(|pack| pack.open().ok());
        Ok(span.and_then(|span| StoredRecord::of(span.records.get((seq - span.first) as usize)?)))
    }

    pub(super) fn by_id(&self, series: SeriesId, id: RecordId) -> Result<Option<StoredRecord>> {
        let clauses = "WHERE series = ?1 AND first_id <= ?2 ORDER BY first_id DESC LIMIT 1";
        let sql = format!("{SELECT_PACKS} {clauses}");
        let span = self.db.all(&sql, [series.0, id.0], |row| read_pack(row)?.open())?.pop();
        Ok(span.and_then(|span| StoredRecord::of(span.records.iter().find(|it| it.id == id)?)))
    }

    /// Returns the booked times of the records on either side of a gap, where they are held.
    pub fn times_around(
        &self,
        series: SeriesId,
        (first, last): (Seq, Seq),
    ) -> Result<[Option<Moment>; 2]> {
        let sql = "SELECT ended FROM packs WHERE series = ?1 AND first BETWEEN ?2 - ?3 AND ?2 AND last = ?2";
        let before = self.db.value(sql, [series.0, first - 1, MOST_RECORDS as i64])?;
        let sql = "SELECT began FROM packs WHERE series = ?1 AND first = ?2";
        let after = self.db.value(sql, [series.0, last + 1])?;
        Ok([before, after].map(|at: Option<i64>| Moment::from_timestamp_secs(at?)))
    }

    /// Follows one branch back from a record, to the first number under which only another
    /// branch's record is held. The fork is known only as far back as the first pair of records
    /// that share a number, so the walk goes one beyond it. Each step is a whole pack.
    pub fn hidden_gap(&self, series: &SeriesRow, from: Seq, hash: Hash) -> Result<Option<Seq>> {
        let lowest = series.forked_at.map_or(from, |fork| from.min(fork - 1));
        let (mut seq, mut wanted) = (from, hash);
        while seq >= lowest {
            let Some(pack) = self.pack_with(series.id, seq, wanted)? else {
                return Ok((!self.packs_over(series.id, seq, seq)?.is_empty()).then_some(seq));
            };
            (seq, wanted) = (pack.first - 1, pack.previous);
        }
        Ok(None)
    }

    /// Passes a series' records to `take` in order of number, and returns the ranges whose packs
    /// are damaged. The records of a pack that cannot be read at all are skipped.
    pub fn each_link(
        &self,
        series: SeriesId,
        mut take: impl FnMut(Link) -> Result<()>,
    ) -> Result<Vec<(Seq, Seq)>> {
        let (mut waiting, mut damaged_ranges) =
            (BTreeMap::<(Seq, [u8; 32]), Link>::new(), Vec::new());
        let sql = format!("{SELECT_PACKS} WHERE series = ?1 ORDER BY first");
        self.db.each(&sql, [series.0], |row| {
            let pack = read_pack(row)?;
            drain_below(&mut waiting, (pack.first, [0; 32])).try_for_each(&mut take)?;
            let links: Vec<Link> = pack.open().iter().flat_map(RecordSpan::links).collect();
            if !links.last().is_some_and(Link::is_intact) {
                damaged_ranges.push((pack.first, pack.last));
            }
            waiting.extend(links.into_iter().map(|link| ((link.seq, link.hash.0), link)));
            Ok(())
        })?;
        waiting.into_values().try_for_each(take).map(|()| damaged_ranges)
    }

    /// Passes every record that can be interpreted to `take`, some at a time, in order of arrival.
    pub fn each_stored(&self, mut take: impl FnMut(&[StoredRecord]) -> Result<()>) -> Result<()> {
        let mut waiting: BTreeMap<RecordId, StoredRecord> = BTreeMap::new();
        self.db.each("SELECT first_id, id FROM packs ORDER BY first_id", [], |row| {
            let ready = drain_below(&mut waiting, RecordId(row.get("first_id")?));
            take(&ready.collect::<Vec<StoredRecord>>())?;
            let records =
                self.pack(row.get("id")?)?.open().map(|span| span.records).unwrap_or_default();
            waiting.extend(records.iter().filter_map(StoredRecord::of).map(|it| (it.id, it)));
            Ok(())
        })?;
        take(&waiting.into_values().collect::<Vec<StoredRecord>>())
    }

    /// Passes the records of these days and a few around them to `take`, each with its booked time.
    /// A trip's records come together, at the trip's start. SQLite sorts on disk, so memory does
    /// not grow with their count.
    pub fn each_by_trip(
        &self,
        days: Period,
        mut take: impl FnMut(OnTrip) -> Result<()>,
    ) -> Result<()> {
        let midnight = |day: NaiveDate| day.and_time(Default::default()).and_utc().timestamp();
        unpack_between(self.db, midnight(days.from) - 2 * 86_400, midnight(days.to) + 3 * 86_400)?;
        let sql = "SELECT hash, body, moved, began, abandoned
                   FROM wanted LEFT JOIN trips ON tag = body ->> 'trip'
                   ORDER BY coalesce(began, at), body ->> 'unit', tag, at, seq, hash";
        self.db.each(sql, [], |row| {
            let record = Record::parse(&row.get::<_, String>("body")?).map_err(damaged)?;
            let moved: Option<DateTime<FixedOffset>> = row.get("moved")?;
            take(OnTrip {
                hash: row.get("hash")?,
                record: Record { at: moved.unwrap_or(record.at), ..record },
                began: moment_if_any(row, "began")?,
                is_abandoned: row.get::<_, Option<bool>>("abandoned")? == Some(true),
            })
        })?;
        Ok(self.db.connection.execute_batch("DROP TABLE wanted")?)
    }

    /// Returns the hashes that the ledger has under these record numbers.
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

impl Records<'_, Writable> {
    /// Stores newly arrived records as one pack. Their ids go on from [`Self::last_id`].
    pub fn add(&self, series: SeriesId, span: &RecordSpan) -> Result<()> {
        self.add_pack(series, span, span.is_short())?;
        let sql = "UPDATE depot SET last_record = last_record + ?1";
        self.db.run(sql, [span.records.len() as i64])?;
        let unknown = span.records.iter().filter(|it| it.booking.is_none()).count();
        self.note_held(series, (span.first, span.last()), unknown)
    }

    pub(super) fn add_pack(
        &self,
        series: SeriesId,
        span: &RecordSpan,
        is_loose: bool,
    ) -> Result<()> {
        let (first, last) = (span.records.first(), span.records.last());
        let times = || span.records.iter().filter_map(PackedRecord::at);
        insert!(self.db, "INSERT INTO packs" {
            series: series.0, first: span.first, last: span.last(), first_id: first.map(|it| it.id.0),
            began: first.and_then(PackedRecord::at), ended: last.and_then(PackedRecord::at),
            earliest: times().min(), latest: times().max(), loose: is_loose,
            previous: span.previous, hash: span.hash, contents: span.contents()?,
        })
    }
}

/// Removes and returns the values whose keys are below `key`, in order.
fn drain_below<K: Ord, V>(waiting: &mut BTreeMap<K, V>, key: K) -> impl Iterator<Item = V> {
    std::iter::from_fn(move || Some(waiting.first_entry().filter(|it| *it.key() < key)?.remove()))
}

pub(in crate::depot::store) fn read_pack(row: &Row) -> Result<Pack> {
    Ok(from_row!(row => Pack {
        first, last, previous, hash,
        contents: row.get_ref("contents")?.as_bytes().unwrap_or_default().to_vec(),
    }))
}

/// Unpacks the records booked between two Unix times into the temporary table `wanted`.
fn unpack_between(db: &Store, from: i64, to: i64) -> Result<()> {
    db.connection.execute_batch(
        "DROP TABLE IF EXISTS wanted; CREATE TEMP TABLE wanted (at, seq, hash, moved, body)",
    )?;
    let sql = format!("{SELECT_PACKS} WHERE latest >= ?1 AND earliest <= ?2");
    db.each(&sql, [from, to], |row| {
        let span = read_pack(row)?.open()?;
        for (Link { seq, hash, body, .. }, packed) in span.links().zip(&span.records) {
            if let Some(Booking { at, moved, .. }) = packed.booking
                && (from..=to).contains(&at)
            {
                insert!(db, "INSERT INTO wanted" { at, seq, hash, moved, body })?;
            }
        }
        Ok(())
    })
}
