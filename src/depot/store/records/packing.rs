//! Joining loose packs, and packing the records of an older ledger.
//!
//! Each step is a small transaction of its own, so it holds up no bus and survives a power cut.

use std::collections::BTreeMap;

use rusqlite::Row;

use super::pack::{Booking, PackedRecord, RecordId, RecordSpan};
use super::series::SeriesId;
use crate::columns::read_link;
use crate::depot::store::rows::from_row;
use crate::depot::store::{Records, Writable, let_others_write};
use crate::record::Link;
use crate::support::error::Result;
use crate::support::sqlite::Queries;

const LOOSE_PACKS_AT_ONCE: usize = 2_000;
const OLDER_RECORDS_AT_ONCE: i64 = 5_000;

impl Records<'_, Writable> {
    /// Joins the loose packs into final ones, and returns how many records it has repacked.
    pub fn join_loose_packs(&self) -> Result<u64> {
        let sql = "SELECT DISTINCT series FROM packs WHERE loose";
        let mut count: u64 = 0;
        for series in self.db.all(sql, [], |row| Ok(SeriesId(row.get(0)?)))? {
            while let joined @ 1.. = self.db.ledger().write(|| self.join_some_of(series))? {
                count += joined;
                let_others_write();
            }
        }
        Ok(count)
    }

    /// Joins some of a series' loose packs. A damaged one is left for `verify` to go on finding.
    fn join_some_of(&self, series: SeriesId) -> Result<u64> {
        let sql = "SELECT id, loose FROM packs WHERE series = ?1
                   AND first_id >= (SELECT min(first_id) FROM packs WHERE series = ?1 AND loose)
                   ORDER BY first_id";
        let packs: Vec<(i64, bool)> =
            self.db.all(sql, [series.0], |row| Ok((row.get("id")?, row.get("loose")?)))?;
        let (mut spans, mut count, mut taken) = (Vec::<RecordSpan>::new(), 0, 0);
        let mut write = |spans: &mut Vec<RecordSpan>| {
            spans.drain(..).try_for_each(|span| {
                count += span.records.len() as u64;
                self.add_pack(series, &span, false)
            })
        };
        for (id, is_loose) in packs {
            let span = if is_loose { self.pack(id)?.open().ok() } else { None };
            match span.filter(RecordSpan::is_intact) {
                Some(_) if taken == LOOSE_PACKS_AT_ONCE => break,
                Some(span) => {
                    taken += self.db.run("DELETE FROM packs WHERE id = ?1", [id])?;
                    span.join(&mut spans);
                }
                None => write(&mut spans)?,
            }
        }
        write(&mut spans).map(|()| count)
    }

    /// Packs the records of a ledger from before format 3, where each had a row of its own.
    pub(in crate::depot::store) fn pack_older_records(&self) -> Result<()> {
        let has_some = || {
            let sql = "SELECT 1 FROM sqlite_schema WHERE name = 'unpacked_records'";
            self.db.value::<bool>(sql, []).map(|it| it.is_some())
        };
        while has_some()? {
            let step = || if has_some()? { self.pack_the_last_older_records() } else { Ok(()) };
            self.db.ledger().write(step)?;
        }
        Ok(())
    }

    /// Packs the newest unpacked records. The older ones must stay until later, because a record is
    /// a twin if an older one has its number.
    fn pack_the_last_older_records(&self) -> Result<()> {
        let Some(last) = self.db.value::<i64>("SELECT max(id) FROM unpacked_records", [])? else {
            let sql = "DROP TABLE unpacked_records; DROP TABLE arrivals";
            return Ok(self.db.connection.execute_batch(sql)?);
        };
        let sql = "SELECT seq, previous, hash, body, series, id, at, booked AS moved, posted,
                unsure NOT NULL AS is_unsure,
                (SELECT at FROM arrivals WHERE last_id >= id ORDER BY last_id LIMIT 1) AS arrived,
                EXISTS (SELECT 1 FROM unpacked_records
                    WHERE series = own.series AND seq = own.seq AND id < own.id) AS is_twin
            FROM unpacked_records AS own WHERE id > ?1 ORDER BY id";
        let mut by_series: BTreeMap<SeriesId, Vec<RecordSpan>> = BTreeMap::new();
        let write = |series: SeriesId, spans: &mut Vec<RecordSpan>| {
            spans.drain(..).try_for_each(|span| self.add_pack(series, &span, span.is_short()))
        };
        self.db.each(sql, [last - OLDER_RECORDS_AT_ONCE], |row| {
            let (series, link) = (SeriesId(row.get("series")?), read_link(row)?);
            let (spans, span) = (by_series.entry(series).or_default(), read_older(row, &link)?);
            if link.is_intact() {
                span.join(spans);
                return Ok(());
            }
            // Alone in its pack, an altered record keeps the hash that shows it.
            spans.push(span);
            write(series, spans)
        })?;
        by_series.iter_mut().try_for_each(|(series, spans)| write(*series, spans))?;
        let sql = "DELETE FROM unpacked_records WHERE id > ?1";
        self.db.run(sql, [last - OLDER_RECORDS_AT_ONCE]).map(drop)
    }
}

fn read_older(row: &Row, link: &Link) -> Result<RecordSpan<'static>> {
    let (moved, is_unsure, posted) = (row.get("moved")?, row.get("is_unsure")?, row.get("posted")?);
    let at: Option<i64> = row.get("at")?;
    let packed = from_row!(row => PackedRecord {
        id: RecordId(row.get("id")?), arrived, is_twin, body: link.body.clone().into(),
        booking: at.map(|at| Booking { at, moved, is_unsure, posted }),
    });
    Ok(RecordSpan::of(link, packed))
}
