//! Getting records out of a damaged database.
//!
//! SQLite gives up on a file whose header or inner pages are gone. Each record carries its own
//! hash, so the files are read as plain bytes, and whatever checks out is a true record.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rusqlite::Connection;
use serde::de::IgnoredAny;

use super::{
    FILE, FOLDER, Journal, LINKS_BETWEEN, NO_LIMIT, Ordinal, StoredSeries, all_series, insert,
    ordinal_or_new,
};
use crate::bus::unit::State;
use crate::columns::read_link;
use crate::fare::Moment;
use crate::record::{Hash, Link, Record, SealedRecord};
use crate::support::error::{Context, Result};
use crate::support::files::{self, Readers};
use crate::support::sqlite::Queries;

/// The file that is left in a damaged journal's folder once its records are in the new journal.
const DONE: &str = "salvaged";
const CHUNK_BYTES: u64 = 1 << 20;
/// A record lies within one page, so one that a chunk cuts is whole in the next.
const OVERLAP_BYTES: usize = 4096;

impl Journal {
    /// Salvages each damaged journal that is not done yet, so a power cut or a full disk only puts
    /// it off to the next start. Returns whether there are any damaged journals, done or not.
    pub(super) fn salvage_damaged(&mut self) -> bool {
        let is_damaged = |entry: &fs::DirEntry| {
            entry.file_name().to_string_lossy().starts_with(&format!("damaged-{FOLDER}-"))
        };
        let entries = fs::read_dir(&self.data).into_iter().flatten().flatten();
        let folders: Vec<PathBuf> = entries.filter(is_damaged).map(|entry| entry.path()).collect();
        for folder in folders.iter().filter(|folder| !folder.join(DONE).exists()) {
            match self.salvage(folder) {
                Ok(count) => tracing::warn!("salvaged {count} records from {}", folder.display()),
                Err(error) => {
                    tracing::error!("cannot salvage {} yet: {error}", folder.display());
                    // The attempt may have filled the disk, and the service needs room to start.
                    let _best_effort = self.empty_write_ahead_log();
                }
            }
        }
        !folders.is_empty()
    }

    fn salvage(&mut self, folder: &Path) -> Result<usize> {
        // If the salvage fills the disk, the write-ahead log can be truncated only if it held no
        // earlier commits, since those would need room in the main file.
        self.empty_write_ahead_log()?;
        let transaction = self.durable.transaction()?;
        let mut count: usize = 0;
        for name in [FILE.to_owned(), format!("{FILE}-wal")] {
            let Ok(file) = File::open(folder.join(name)) else { continue };
            carve(file, |sealed| {
                count += usize::from(insert_if_new(&transaction, &sealed)?);
                Ok(())
            })?;
        }
        // What lay before the first record found may well have been pruned, so it is no gap here.
        transaction.run(
            "UPDATE series SET pruned = coalesce((SELECT (min(key) & ((1 << 40) - 1)) - 1 FROM records
                WHERE key > ordinal << 40 AND key < (ordinal + 1) << 40), 0)",
            [],
        )?;
        transaction.run("UPDATE series SET acknowledged = max(acknowledged, pruned)", [])?;
        transaction.commit()?;
        files::write(&folder.join(DONE), format!("{count} records\n").as_bytes(), Readers::Owner)?;
        Ok(count)
    }

    /// Returns the state after all the salvaged records, so that the shift and trip carry on.
    pub(super) fn replay_salvaged(&self) -> Result<State> {
        let mut series: Vec<(Option<Moment>, Ordinal)> = Vec::new();
        for StoredSeries { ordinal, last, .. } in all_series(&self.durable)? {
            let links = self.durable.all(LINKS_BETWEEN, ordinal.after(last - 1, 1), read_link)?;
            let record = links.first().and_then(|link| Record::parse(&link.body).ok());
            series.push((record.map(|record| record.at.to_utc()), ordinal));
        }
        series.sort_by_key(|(ended, _)| *ended);
        let mut state = State::default();
        for (_, ordinal) in series {
            self.durable.each(LINKS_BETWEEN, ordinal.after(0, NO_LIMIT), |row| {
                if let Ok(sealed) = SealedRecord::open(read_link(row)?) {
                    state.apply(&sealed);
                }
                Ok(())
            })?;
        }
        Ok(state)
    }
}

fn insert_if_new(connection: &Connection, sealed: &SealedRecord) -> Result<bool> {
    let key = ordinal_or_new(connection, sealed.record.series)?.key(sealed.link.seq);
    if connection.value::<i64>("SELECT 1 FROM records WHERE key = ?1", [key])?.is_some() {
        return Ok(false);
    }
    insert(connection, sealed).map(|()| true)
}

fn carve(mut file: File, mut take: impl FnMut(SealedRecord) -> Result<()>) -> Result<()> {
    let size = file.metadata().cannot("read a damaged journal")?.len();
    let mut window: Vec<u8> = Vec::new();
    for start in (0..size).step_by(CHUNK_BYTES as usize) {
        window.drain(..window.len().saturating_sub(OVERLAP_BYTES));
        let read = io::Seek::seek(&mut file, io::SeekFrom::Start(start))
            .and_then(|_| (&file).take(CHUNK_BYTES).read_to_end(&mut window));
        if let Err(error) = read {
            tracing::error!("part of a damaged journal cannot be read: {error}");
        }
        (0..window.len()).filter_map(|at| record_at(&window, at)).try_for_each(&mut take)?;
    }
    Ok(())
}

fn record_at(bytes: &[u8], at: usize) -> Option<SealedRecord> {
    let (before, text) = bytes.split_at(at);
    if !text.starts_with(Record::OPENING.as_bytes()) {
        return None;
    }
    let (before, hash) = before.split_last_chunk()?;
    let previous = before.last_chunk()?;
    let mut values = serde_json::Deserializer::from_slice(text).into_iter::<IgnoredAny>();
    values.next()?.ok()?;
    let body = std::str::from_utf8(&text[..values.byte_offset()]).ok()?;
    let record = Record::parse(body).ok()?;
    let link = Link::after(Hash(*previous), record.seq, body.to_owned());
    (link.hash == Hash(*hash)).then_some(SealedRecord { record, link })
}

#[cfg(any(test, fuzzing))]
pub(crate) fn fuzz(bytes: &[u8]) {
    assert!((0..bytes.len()).filter_map(|at| record_at(bytes, at)).all(|it| it.link.is_intact()));
}
