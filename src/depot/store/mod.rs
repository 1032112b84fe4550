//! The depot's database. All of its SQL is in this folder.

mod copies;
mod derived;
mod entries;
mod held_apart;
mod nav;
mod notices;
mod office;
mod pack;
mod packing;
mod passes;
mod purses;
mod questions;
mod records;
mod series;
mod sightings;
mod sums;
mod supply;
mod timetables;

use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use rusqlite::{Connection, Row, Transaction, TransactionBehavior};

pub(crate) use self::copies::Kinship;
pub(crate) use self::nav::NavRow;
pub(crate) use self::notices::{NoticeOutcome, NoticeRow};
pub(crate) use self::office::StaffRow;
pub(crate) use self::pack::{Booking, Filed, RecordId, RecordSpan};
pub(crate) use self::passes::{Ending, Pass};
pub(crate) use self::questions::{Shifts, TripRow};
pub(crate) use self::series::{SeriesId, SeriesRow};
pub(crate) use self::sightings::{SerialUse, Suspect};
pub(crate) use self::supply::{Contact, UnitRow};
pub(crate) use self::timetables::TimetableRow;
use crate::support::error::{Context, Result};
use crate::support::sqlite::{Schema, damaged};

const SCHEMA: Schema = Schema {
    application_id: *b"KZld",
    migrations: &[
        include_str!("migrations/1.sql"),
        include_str!("migrations/2.sql"),
        include_str!("migrations/3.sql"),
    ],
};
/// Whoever waits to write looks this often, and so finds the pause between two large commits.
const LOOK_EVERY: Duration = Duration::from_millis(1);
const MOST_LOOKS: i32 = 30_000;

pub(crate) struct Store(Connection);

impl Store {
    pub fn open(path: &Path) -> Result<Self> {
        let mut connection = SCHEMA.open(path)?;
        connection.execute_batch("PRAGMA cache_size = -4096; PRAGMA wal_autocheckpoint = 8000; PRAGMA journal_size_limit = 268435456;")?;
        connection.busy_handler(Some(|looks| {
            std::thread::sleep(LOOK_EVERY);
            looks < MOST_LOOKS
        }))?;
        let store = Self(connection);
        store.pack_older_records().map(|()| store)
    }

    /// For between the commits of a long job.
    pub fn let_others_write() {
        std::thread::sleep(2 * LOOK_EVERY);
    }

    /// An empty one in a temporary file, which goes with it.
    pub fn scratch() -> Result<Self> {
        Self::open(Path::new(""))
    }

    /// Keeps the busy parts of the indexes in 64 MiB of memory, and lets the log grow to 128.
    pub fn expect_bulk(&self) -> Result<()> {
        Ok(self
            .0
            .execute_batch("PRAGMA cache_size = -65536; PRAGMA wal_autocheckpoint = 32768;")?)
    }

    /// Copies what it can of the log into the ledger's own file, and holds up nobody.
    pub fn checkpoint(&self) -> Result<()> {
        Ok(self.0.execute_batch("PRAGMA wal_checkpoint(PASSIVE)")?)
    }

    /// Reads every page of the file.
    pub fn check_structure(&self) -> Result<()> {
        let finding: String = self.0.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
        if finding == "ok" { Ok(()) } else { Err(damaged(finding)) }
    }

    /// Does all of `work` or none of it, and lets no other writer in meanwhile.
    pub fn write<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.within(TransactionBehavior::Immediate, work)
    }

    /// Does `work`, and undoes it.
    pub fn rehearse<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let _rolls_back = Transaction::new_unchecked(&self.0, TransactionBehavior::Immediate)?;
        work()
    }

    /// Lets `work` see the ledger as it is at one instant.
    pub fn read<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.within(TransactionBehavior::Deferred, work)
    }

    fn within<T>(
        &self,
        behaviour: TransactionBehavior,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if !self.0.is_autocommit() {
            return work();
        }
        let transaction = Transaction::new_unchecked(&self.0, behaviour)?;
        let outcome: T = work()?;
        transaction.commit()?;
        Ok(outcome)
    }
}

impl Drop for Store {
    /// Leaves the ledger whole in its one file where that needs no waiting.
    fn drop(&mut self) {
        let _ = self.0.execute_batch("PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE);");
    }
}

fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(damaged)
}

/// From a column of text.
fn parsed<T: FromStr<Err = String>>(row: &Row, column: usize) -> Result<T> {
    row.get::<_, String>(column)?.parse().map_err(damaged)
}

fn parsed_if_any<T: FromStr<Err = String>>(row: &Row, column: usize) -> Result<Option<T>> {
    let text = row.get::<_, Option<String>>(column)?.filter(|text| !text.is_empty());
    text.map(|text| text.parse().map_err(damaged)).transpose()
}

fn to_json(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(value).cannot("encode a value")
}

#[cfg(any(test, fuzzing))]
pub(crate) use self::pack::unpack;
