//! Joining loose packs, packing the records of an older ledger, and giving the room back.
//!
//! Each step is a small transaction of its own, so it holds up no bus and survives a power cut.

use std::collections::BTreeMap;

use rusqlite::Row;

use super::Store;
use super::pack::{Booking, Filed, RecordId, RecordSpan};
use super::series::SeriesId;
use crate::columns::read_link;
use crate::record::Link;
use crate::support::error::Result;
use crate::support::sqlite::{self, Queries};

const LOOSE_PACKS_AT_ONCE: usize = 2_000;
const OLDER_RECORDS_AT_ONCE: i64 = 5_000;

impl Store {
    /// Gives the count of records that it has packed for good.
    pub fn join_loose_packs(&self) -> Result<u64> {
        let sql = "SELECT DISTINCT series FROM packs WHERE loose";
        let mut count: u64 = 0;
        for series in self.0.all(sql, [], |row| Ok(SeriesId(row.get(0)?)))? {
            while let joined @ 1.. = self.write(|| self.join_some_of(series))? {
                count += joined;
                Self::let_others_write();
            }
        }
        Ok(count)
    }

    /// A damaged pack stays as it is, so that `verify` goes on finding it.
    fn join_some_of(&self, series: SeriesId) -> Result<u64> {
        let sql = "SELECT id, loose FROM packs WHERE series = ?1
                   AND first_id >= (SELECT min(first_id) FROM packs WHERE series = ?1 AND loose)
                   ORDER BY first_id";
        let packs: Vec<(i64, bool)> =
            self.0.all(sql, [series.0], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let (mut runs, mut count, mut taken) = (Vec::<RecordSpan>::new(), 0, 0);
        let mut write = |runs: &mut Vec<RecordSpan>| {
            runs.drain(..).try_for_each(|run| {
                count += run.records.len() as u64;
                self.add_pack(series, &run, false)
            })
        };
        for (id, is_loose) in packs {
            let run = if is_loose { self.pack(id)?.open().ok() } else { None };
            match run.filter(RecordSpan::is_intact) {
                Some(_) if taken == LOOSE_PACKS_AT_ONCE => break,
                Some(run) => {
                    taken += self.0.run("DELETE FROM packs WHERE id = ?1", [id])?;
                    run.join(&mut runs);
                }
                None => write(&mut runs)?,
            }
        }
        write(&mut runs).map(|()| count)
    }

    /// Before format 3, each record had a row of its own.
    pub(super) fn pack_older_records(&self) -> Result<()> {
        let has_some = || {
            let sql = "SELECT 1 FROM sqlite_schema WHERE name = 'unpacked_records'";
            self.0.value::<bool>(sql, []).map(|it| it.is_some())
        };
        while has_some()? {
            self.write(|| if has_some()? { self.pack_the_last_older_records() } else { Ok(()) })?;
        }
        Ok(())
    }

    /// The last go first, since a record is a twin if one before it has its number.
    fn pack_the_last_older_records(&self) -> Result<()> {
        let Some(last) = self.0.value::<i64>("SELECT max(id) FROM unpacked_records", [])? else {
            return Ok(self.0.execute_batch("DROP TABLE unpacked_records; DROP TABLE arrivals")?);
        };
        let sql = "SELECT seq, previous, hash, body, series, id, at, booked, unsure NOT NULL, posted,
                   (SELECT at FROM arrivals WHERE last_id >= id ORDER BY last_id LIMIT 1),
                   EXISTS (SELECT 1 FROM unpacked_records WHERE series = own.series AND seq = own.seq AND id < own.id)
                   FROM unpacked_records AS own WHERE id > ?1 ORDER BY id";
        let mut by_series: BTreeMap<SeriesId, Vec<RecordSpan>> = BTreeMap::new();
        let write = |series: SeriesId, runs: &mut Vec<RecordSpan>| {
            runs.drain(..).try_for_each(|run| self.add_pack(series, &run, run.is_short()))
        };
        self.0.each(sql, [last - OLDER_RECORDS_AT_ONCE], |row| {
            let (series, link) = (SeriesId(row.get(4)?), read_link(row)?);
            let (runs, run) = (by_series.entry(series).or_default(), read_older(row, &link)?);
            if link.is_intact() {
                run.join(runs);
                return Ok(());
            }
            // Alone in its pack, an altered record keeps the hash that shows it.
            runs.push(run);
            write(series, runs)
        })?;
        by_series.iter_mut().try_for_each(|(series, runs)| write(*series, runs))?;
        let sql = "DELETE FROM unpacked_records WHERE id > ?1";
        self.0.run(sql, [last - OLDER_RECORDS_AT_ONCE]).map(drop)
    }

    /// Writes the file anew if a tenth of it is free. Meanwhile nobody else can write.
    pub fn give_back_room(&self) -> Result<()> {
        let sql =
            "SELECT 10 * freelist_count > page_count FROM pragma_freelist_count, pragma_page_count";
        if self.0.required(sql, [])? {
            self.0.execute_batch("VACUUM")?;
        }
        sqlite::checkpoint(&self.0)
    }

    pub fn bytes(&self) -> Result<u64> {
        let sql = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
        self.0.required::<i64>(sql, []).map(i64::unsigned_abs)
    }
}

fn read_older(row: &Row, link: &Link) -> Result<RecordSpan<'static>> {
    let (moved, is_unsure, posted) = (row.get(7)?, row.get(8)?, row.get(9)?);
    let filed = Filed {
        id: RecordId(row.get(5)?),
        arrived: row.get(10)?,
        is_twin: row.get(11)?,
        booking: row.get::<_, Option<i64>>(6)?.map(|at| Booking { at, moved, is_unsure, posted }),
        body: link.body.clone().into(),
    };
    Ok(RecordSpan::of(link, filed))
}
