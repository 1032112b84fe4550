//! The ledger's database. All of the depot's SQL is in this folder.
//!
//! Only upkeep works on the [`Store`] as a whole. Any other job asks it for the groups of tables
//! that it needs, each of which is a type of its own: `Passes<'_>` can only read the passes, while
//! `Passes<'_, Writable>` can also change them.

mod books;
mod office;
mod records;
mod rows;
mod supply;
mod transactions;
mod upkeep;

use std::cell::Cell;
use std::marker::PhantomData;
use std::path::Path;

use rusqlite::Connection;

pub(crate) use self::books::shifts::Shifts;
pub(crate) use self::office::log::Logged;
pub(crate) use self::office::members::Member;
pub(crate) use self::office::nav::NavRow;
pub(crate) use self::office::notices::{NoticeOutcome, NoticeRow};
pub(crate) use self::office::passes::{Ending, Pass};
#[cfg(any(test, fuzzing))]
pub(crate) use self::records::pack::unpack;
pub(crate) use self::records::pack::{Booking, PackedRecord, RecordId, RecordSpan};
pub(crate) use self::records::serial_index::{SerialUse, Suspect};
pub(crate) use self::records::series::{SeriesId, SeriesRow};
pub(crate) use self::records::trips::TripRow;
pub(crate) use self::supply::timetables::TimetableRow;
pub(crate) use self::supply::units::{Contact, UnitRow};
pub(crate) use self::transactions::let_others_write;
pub(crate) use self::upkeep::copies::CopyRelation;
use crate::fare::Tariffs;
use crate::support::error::Result;
use crate::support::sqlite::{Queries, Schema};

const SCHEMA: Schema = Schema {
    application_id: *b"KZld",
    migrations: &[
        include_str!("migrations/1.sql"),
        include_str!("migrations/2.sql"),
        include_str!("migrations/3.sql"),
        include_str!("migrations/4.sql"),
    ],
};

/// Marks tables that can only be read.
pub(crate) enum ReadOnly {}
/// Marks tables that can also be changed.
pub(crate) enum Writable {}

macro_rules! tables {
    ($($(#[$doc:meta])* $name:ident,)+) => {$(
        $(#[$doc])*
        pub(crate) struct $name<'a, Access = ReadOnly> {
            db: &'a Store,
            access: PhantomData<Access>,
        }

        impl<'a, Access> From<&'a Store> for $name<'a, Access> {
            fn from(db: &'a Store) -> Self {
                Self { db, access: PhantomData }
            }
        }
    )+};
}

tables! {
    /// The ledger as a whole, which has the transactions and no table.
    Ledger,
    // In `records/`: what the buses have sent.
    Records,
    HeldApart,
    SerialIndex,
    Trips,
    // In `books/`: the money, and the sums that the reports show.
    Entries,
    CashAccounts,
    ShiftAccounts,
    Statistics,
    // In `office/`: what the staff's work leaves besides entries.
    Passes,
    Notices,
    NavReports,
    Members,
    ChangeLog,
    // In `supply/`: what the bundle is made from.
    Editions,
    StoredTariffs,
    Timetables,
    Drivers,
    Units,
    DenyList,
    // In `upkeep/`.
    Identity,
    FailedBackups,
}

/// One connection to a ledger.
pub(crate) struct Store {
    connection: Connection,
    /// Nearly every job needs the tariffs, so they are parsed again only when their texts change.
    parsed_tariffs: Cell<Option<(Vec<String>, Tariffs)>>,
}

impl Store {
    pub fn open(path: &Path) -> Result<Self> {
        let mut connection = SCHEMA.open(path)?;
        connection.execute_batch(
            "PRAGMA cache_size = -4096; PRAGMA wal_autocheckpoint = 8000;
             PRAGMA journal_size_limit = 268435456;",
        )?;
        connection.busy_handler(Some(transactions::wait_for_a_turn))?;
        let store = Self { connection, parsed_tariffs: Cell::new(None) };
        store.tables::<Records<Writable>>().pack_older_records()?;
        Ok(store)
    }

    /// Opens an empty ledger in a temporary file, which is deleted when the store is dropped.
    pub fn scratch() -> Result<Self> {
        Self::open(Path::new(""))
    }

    /// Returns the group of tables that the caller's type asks for.
    pub fn tables<'a, T: From<&'a Self>>(&'a self) -> T {
        T::from(self)
    }

    pub fn ledger(&self) -> Ledger<'_, Writable> {
        self.tables()
    }

    pub fn tariffs(&self) -> StoredTariffs<'_> {
        self.tables()
    }
}

impl Queries for Store {
    fn connection(&self) -> &Connection {
        &self.connection
    }
}

impl Drop for Store {
    /// Empties the write-ahead log into the ledger's file, if that needs no waiting.
    fn drop(&mut self) {
        let sql = "PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE);";
        let _others_may_be_using_it = self.connection.execute_batch(sql);
    }
}
