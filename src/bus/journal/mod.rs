//! The bus's store: the journal of records, which is also the upload queue, and the bundle.

mod bundle;
mod queue;
mod reader;
mod reserve;
mod salvage;
mod timetables;

use std::path::{Path, PathBuf};

use rusqlite::{Connection, Row, params};

pub(crate) use self::bundle::{Applied, BundleStore};
pub(crate) use self::reader::{Cursor, Reader};
pub(crate) use self::reserve::Reserve;
use crate::bus::unit::{HistoryKey, State};
use crate::columns::read_link;
use crate::record::{Event, Hash, Marks, Record, SealedRecord, Seq};
use crate::support::error::{Context, Error, Result};
use crate::support::files;
use crate::support::sqlite::{Queries, Schema, damaged};
use crate::ticket::{Serial, Series, UnitId};

const SCHEMA: Schema =
    Schema { application_id: *b"KZjr", migrations: &[include_str!("schema.sql")] };
/// The database has a folder of its own, so that one rename moves it aside with its log.
const FOLDER: &str = "journal";
const FILE: &str = "journal.db";
const RECORDS_PER_SNAPSHOT: usize = 256;
/// After this many commits the write-ahead log is emptied in a quiet second, when nobody waits.
const COMMITS_PER_TIDYING: usize = 100;
/// With no quiet second the log still stays under 4 MiB, and on a nearly full disk under 64 KiB.
const LOG_PAGES: u32 = 1_000;
const LOG_PAGES_WHEN_LOW: u32 = 12;

pub(crate) struct Journal {
    data: PathBuf,
    durable: Connection,
    /// The connection for acknowledgements and pruning. It does not sync: if lost, they are redone.
    housekeeping: Connection,
    since_snapshot: usize,
    commits_since_tidying: usize,
}

pub(crate) struct Opened {
    pub journal: Journal,
    pub state: State,
    /// The journal was salvaged, so the series that `state` is in must not be continued.
    pub was_damaged: bool,
}

/// A series' number in this journal, which is the high bits of its records' keys.
#[derive(Clone, Copy, Debug)]
struct Ordinal(i64);

impl Ordinal {
    fn key(self, seq: Seq) -> i64 {
        (self.0 << 40) + seq
    }

    fn last_key(self) -> i64 {
        self.key(Record::LAST_SEQ)
    }

    /// Returns the values for [`LINKS_BETWEEN`] that select this series' records after `seq`.
    fn after(self, seq: Seq, limit: i64) -> [i64; 3] {
        [self.key(seq + 1), self.last_key(), limit]
    }
}

/// Selects the links between two keys, for [`read_link`].
const LINKS_BETWEEN: &str = "SELECT key & ((1 << 40) - 1) AS seq, previous, hash, body FROM records
    WHERE key BETWEEN ?1 AND ?2 ORDER BY key LIMIT ?3";
const NO_LIMIT: i64 = -1;

impl Journal {
    /// Opens the journal in `data`. A damaged one is moved aside and salvaged.
    pub fn open(data: &Path) -> Result<Opened> {
        Self::resume(data).or_else(|error| {
            if error.is_damage() { Self::replace_damaged(data, &error) } else { Err(error) }
        })
    }

    pub fn replace_damaged(data: &Path, cause: &Error) -> Result<Opened> {
        let place = set_aside(data, FOLDER)?;
        tracing::error!("{cause}; it is kept in {}", place.display());
        Self::resume(data)
    }

    fn resume(data: &Path) -> Result<Opened> {
        files::create_private_folder(&data.join(FOLDER))?;
        let path = data.join(FOLDER).join(FILE);
        let (durable, housekeeping): (Connection, Connection) =
            (SCHEMA.open_checked(&path)?, SCHEMA.open(&path)?);
        housekeeping.pragma_update(None, "synchronous", "NORMAL")?;
        let data = data.to_owned();
        let mut journal =
            Self { data, durable, housekeeping, since_snapshot: 0, commits_since_tidying: 0 };
        journal.set_frugal(false)?;

        let has_damaged = journal.salvage_damaged();
        let (state, was_damaged) = match snapshot(&journal.durable)? {
            Some(snapshot) => (journal.replay_onto(snapshot)?, false),
            // Every series begins with a snapshot, so any records here were salvaged.
            None => (journal.replay_salvaged()?, has_damaged),
        };
        Ok(Opened { journal, state, was_damaged })
    }

    fn replay_onto(&mut self, mut state: State) -> Result<State> {
        let head = state.head.ok_or_else(|| damaged("its snapshot names no record"))?;
        let ordinal =
            ordinal(&self.durable, head.series)?.ok_or_else(|| damaged("a series is missing"))?;
        if hash_of(&self.durable, ordinal, head.seq)? != Some(head.hash) {
            let cause = format!("record {} is not the one its snapshot names", head.seq);
            return Err(damaged(cause));
        }
        self.durable.each(LINKS_BETWEEN, ordinal.after(head.seq, NO_LIMIT), |row| {
            let sealed = SealedRecord::open(read_link(row)?).map_err(damaged)?;
            if state.head.map(|head| head.hash) != Some(sealed.link.previous) {
                return Err(damaged(format!("the record before {} is missing", sealed.link.seq)));
            }
            state.apply(&sealed);
            self.since_snapshot += 1;
            Ok(())
        })?;
        Ok(state)
    }

    /// Makes the records durable with one sync, all or none. `state` is the state after them.
    pub fn commit<'a>(
        &mut self,
        records: impl IntoIterator<Item = &'a SealedRecord>,
        state: &State,
    ) -> Result<()> {
        let mut records = records.into_iter().peekable();
        if records.peek().is_none() {
            return Ok(());
        }
        let transaction = self.durable.transaction()?;
        let mut since_snapshot = self.since_snapshot;
        for sealed in records {
            insert(&transaction, sealed)?;
            let event = &sealed.record.event;
            // A replay has to start in the present series, and after a trip was given its course.
            let needs_one =
                matches!(event, Event::Series { .. } | Event::Trip { .. } | Event::Start { .. });
            since_snapshot += if needs_one { RECORDS_PER_SNAPSHOT } else { 1 };
        }
        if since_snapshot >= RECORDS_PER_SNAPSHOT {
            let state = serde_json::to_string(state).cannot("encode the state")?;
            let sql = "INSERT OR REPLACE INTO snapshot (only, state) VALUES (1, ?1)";
            transaction.run(sql, [state])?;
            since_snapshot = 0;
        }
        transaction.commit()?;
        self.since_snapshot = since_snapshot;
        self.commits_since_tidying += 1;
        Ok(())
    }

    /// Empties the write-ahead log, if enough commits have gone into it.
    pub fn tidy(&mut self) -> Result<()> {
        if self.commits_since_tidying >= COMMITS_PER_TIDYING {
            self.commits_since_tidying = 0;
            self.durable.execute_batch("PRAGMA wal_checkpoint(PASSIVE)")?;
        }
        Ok(())
    }

    /// Has the log emptied often while the disk is nearly full, so that the room goes to records.
    pub fn set_frugal(&self, is_frugal: bool) -> Result<()> {
        let pages = if is_frugal { LOG_PAGES_WHEN_LOW } else { LOG_PAGES };
        self.durable.pragma_update(None, "wal_autocheckpoint", pages)?;
        if is_frugal {
            self.durable.execute_batch("PRAGMA wal_checkpoint(PASSIVE)")?;
        }
        Ok(())
    }

    /// Returns why a statement failed: damage to a column if there is any, or else `failure`.
    pub fn explain(&self, failure: Error) -> Error {
        SCHEMA.check_columns(&self.durable).err().filter(Error::is_damage).unwrap_or(failure)
    }

    /// Fails with damage if anything is wrong with the file or a chain. It reads every record.
    pub fn check(&self, unit: &UnitId) -> Result<()> {
        // SQLite tests a row's CHECK constraints only on a connection that can write.
        let reader = Reader(SCHEMA.open(&self.data.join(FOLDER).join(FILE))?);
        let (_, findings) = reader.verify(unit)?;
        findings.first().map_or(Ok(()), |finding| Err(damaged(finding.to_string())))
    }

    pub fn empty_write_ahead_log(&self) -> Result<()> {
        self.durable.empty_write_ahead_log()
    }

    pub fn marks(&self, serial: Serial) -> Result<Marks> {
        own_marks(&self.durable, serial).map_err(|it| self.explain(it))
    }

    pub fn history(&self, key: &HistoryKey) -> Result<Vec<Record>> {
        let sql = "SELECT body FROM subjects JOIN records ON key = record
            WHERE subject = ?1 ORDER BY key";
        let read = |row: &Row| Record::parse(&row.get::<_, String>("body")?).map_err(damaged);
        self.durable.all(sql, [&key.0], read).map_err(|it| self.explain(it))
    }
}

fn insert(connection: &Connection, SealedRecord { record, link }: &SealedRecord) -> Result<()> {
    let key = ordinal_or_new(connection, record.series)?.key(link.seq);
    let sql = "INSERT INTO records (key, previous, hash, body) VALUES (?1, ?2, ?3, ?4)";
    connection.run(sql, params![key, link.previous, link.hash, link.body])?;
    for HistoryKey(subject) in HistoryKey::all_of(record) {
        let sql = "INSERT OR IGNORE INTO subjects (subject, record) VALUES (?1, ?2)";
        connection.run(sql, params![subject, key])?;
    }
    if let Some(denial) = record.denial() {
        let marks = own_marks(connection, denial.serial)?.merged(denial.marks);
        let sql = "INSERT OR REPLACE INTO marks (serial, expires, marks) VALUES (?1, ?2, ?3)";
        connection.run(sql, params![denial.serial, denial.expires.timestamp(), marks])?;
    }
    Ok(())
}

fn hash_of(connection: &Connection, ordinal: Ordinal, seq: Seq) -> Result<Option<Hash>> {
    connection.value("SELECT hash FROM records WHERE key = ?1", [ordinal.key(seq)])
}

fn own_marks(connection: &Connection, serial: Serial) -> Result<Marks> {
    Ok(connection.value("SELECT marks FROM marks WHERE serial = ?1", [serial])?.unwrap_or_default())
}

fn snapshot(connection: &Connection) -> Result<Option<State>> {
    let text: Option<String> = connection.value("SELECT state FROM snapshot", [])?;
    text.map(|text| serde_json::from_str(&text).map_err(damaged)).transpose()
}

fn ordinal(connection: &Connection, series: Series) -> Result<Option<Ordinal>> {
    Ok(connection.value("SELECT ordinal FROM series WHERE name = ?1", [series])?.map(Ordinal))
}

fn ordinal_or_new(connection: &Connection, series: Series) -> Result<Ordinal> {
    if let Some(known) = ordinal(connection, series)? {
        return Ok(known);
    }
    connection.run("INSERT INTO series (name) VALUES (?1)", [series])?;
    Ok(Ordinal(connection.last_insert_rowid()))
}

/// A series with its counters, and the number of its last record.
#[derive(Clone, Copy, Debug)]
struct StoredSeries {
    ordinal: Ordinal,
    name: Series,
    acknowledged: Seq,
    pruned: Seq,
    last: Seq,
}

fn all_series(connection: &Connection) -> Result<Vec<StoredSeries>> {
    let sql = "SELECT ordinal, name, acknowledged, pruned,
            (SELECT max(key) & ((1 << 40) - 1) FROM records
             WHERE key > ordinal << 40 AND key < (ordinal + 1) << 40) AS last
        FROM series ORDER BY ordinal";
    connection.all(sql, [], |row| {
        Ok(StoredSeries {
            ordinal: Ordinal(row.get("ordinal")?),
            name: row.get("name")?,
            acknowledged: row.get("acknowledged")?,
            pruned: row.get("pruned")?,
            last: row.get::<_, Option<Seq>>("last")?.unwrap_or(0),
        })
    })
}

/// Renames `data/NAME` to the first free `data/damaged-NAME-N`.
fn set_aside(data: &Path, name: &str) -> Result<PathBuf> {
    let numbered = |number: u32| data.join(format!("damaged-{name}-{number}"));
    let place = numbered(1 + (1..).take_while(|number| numbered(*number).exists()).count() as u32);
    std::fs::rename(data.join(name), &place)
        .and_then(|()| files::sync_folder(data))
        .cannot(format_args!("move the damaged {name} aside"))?;
    Ok(place)
}

#[cfg(any(test, fuzzing))]
pub(crate) use self::salvage::fuzz;
