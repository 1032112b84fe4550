//! The depot's database. All of its SQL is in this folder.

mod books;
mod office;
mod records;
mod rows;
mod supply;
mod upkeep;

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, Transaction, TransactionBehavior};

pub(crate) use self::books::shifts::{Shifts, TripRow};
pub(crate) use self::office::log::StaffRow;
pub(crate) use self::office::nav::NavRow;
pub(crate) use self::office::notices::{NoticeOutcome, NoticeRow};
pub(crate) use self::office::passes::{Ending, Pass};
pub(crate) use self::records::pack::{Booking, Filed, RecordId, RecordSpan};
pub(crate) use self::records::serial_index::{SerialUse, Suspect};
pub(crate) use self::records::series::{SeriesId, SeriesRow};
pub(crate) use self::supply::editions::{Contact, UnitRow};
pub(crate) use self::supply::timetables::TimetableRow;
pub(crate) use self::upkeep::copies::Kinship;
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
/// A waiting writer retries this often, and so finds the pause between two large commits.
const RETRY_EVERY: Duration = Duration::from_millis(1);
const MOST_RETRIES: i32 = 30_000;

pub(crate) struct Store(Connection);

impl Store {
    pub fn open(path: &Path) -> Result<Self> {
        let mut connection = SCHEMA.open(path)?;
        connection.execute_batch("PRAGMA cache_size = -4096; PRAGMA wal_autocheckpoint = 8000; PRAGMA journal_size_limit = 268435456;")?;
        connection.busy_handler(Some(|retries| {
            std::thread::sleep(RETRY_EVERY);
            retries < MOST_RETRIES
        }))?;
        let store = Self(connection);
        store.pack_older_records().map(|()| store)
    }

    /// Pauses between the commits of a long job, so that a waiting writer gets its turn.
    pub fn let_others_write() {
        std::thread::sleep(2 * RETRY_EVERY);
    }

    /// Opens an empty ledger in a temporary file, which is deleted when the store is dropped.
    pub fn scratch() -> Result<Self> {
        Self::open(Path::new(""))
    }

    /// Prepares for a large intake: a 64 MiB page cache, and 128 MiB of write-ahead log.
    pub fn expect_bulk(&self) -> Result<()> {
        let sql = "PRAGMA cache_size = -65536; PRAGMA wal_autocheckpoint = 32768;";
        Ok(self.0.execute_batch(sql)?)
    }

    /// Copies what it can of the write-ahead log into the ledger's file, blocking nobody.
    pub fn checkpoint(&self) -> Result<()> {
        Ok(self.0.execute_batch("PRAGMA wal_checkpoint(PASSIVE)")?)
    }

    /// Checks the file for damage, which reads every page of it.
    pub fn check_structure(&self) -> Result<()> {
        let finding: String = self.0.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
        if finding == "ok" { Ok(()) } else { Err(damaged(finding)) }
    }

    /// Does all of `work` or none of it, and lets no other writer in meanwhile.
    pub fn write<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.within(TransactionBehavior::Immediate, work)
    }

    /// Runs `work` in a transaction and rolls it back, for a dry run.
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
    /// Empties the write-ahead log into the ledger's file, if that needs no waiting.
    fn drop(&mut self) {
        let _ = self.0.execute_batch("PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE);");
    }
}

fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(damaged)
}

fn to_json(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(value).cannot("encode a value")
}

#[cfg(any(test, fuzzing))]
pub(crate) use self::records::pack::unpack;
