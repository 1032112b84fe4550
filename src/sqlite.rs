//! What the journal, the bundle store and the ledger share: opening, versions and error codes.

use std::path::Path;
use std::time::Duration;

use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags, Row, ToSql, TransactionBehavior};

use crate::error::{Error, Result};
use crate::exchange::Edition;
use crate::fare::{LineName, Money, ProductId};
use crate::record::{DriverId, Hash, Link, Marks};
use crate::ticket::{PublicKey, Serial, Series, Tag, UnitId};

const DAMAGED: &str = "damaged";
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

/// One kind of database.
pub(crate) struct Schema {
    /// Stands in the file's header, with the version.
    pub application_id: [u8; 4],
    /// The version is the count of these that have been applied. Never edit one; add another.
    pub migrations: &'static [&'static str],
}

impl Schema {
    /// Opens or creates the database for durable writes, and brings it up to date. A newer one is
    /// refused before anything is written to it.
    pub fn open(&self, path: &Path) -> Result<Connection> {
        let mut connection: Connection = connect(path, OpenFlags::default())?;
        // Closing must not write to a file that turns out to be damaged or newer.
        connection
            .set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        let version: usize = self.version(&connection, path)?;
        connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")?;
        if version < self.migrations.len() {
            let transaction =
                connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            for migration in &self.migrations[self.version(&transaction, path)?..] {
                transaction.execute_batch(migration)?;
            }
            transaction.pragma_update(
                None,
                "application_id",
                i32::from_be_bytes(self.application_id),
            )?;
            transaction.pragma_update(None, "user_version", self.migrations.len() as i64)?;
            transaction.commit()?;
        }
        Ok(connection)
    }

    /// `None` if the database has not been made yet.
    pub fn open_to_read(&self, path: &Path) -> Result<Option<Connection>> {
        if !path.try_exists().unwrap_or(true) {
            return Ok(None);
        }
        let connection: Connection = connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        Ok((self.version(&connection, path)? > 0).then_some(connection))
    }

    fn version(&self, connection: &Connection, path: &Path) -> Result<usize> {
        let pragma =
            |name: &str| connection.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
        match (pragma("application_id")?.to_be_bytes(), pragma("user_version")? as usize) {
            ([0, 0, 0, 0], 0) if pragma("schema_version")? == 0 => Ok(0),
            (id, _) if id != self.application_id => {
                Err(damaged(format_args!("{} is not this kind of kalauz database", path.display())))
            }
            (_, version) if version > self.migrations.len() => Err(Error::bad_input(
                "newer-version",
                format!(
                    "{} has format version {version}, which needs a newer kalauz",
                    path.display()
                ),
            )),
            (_, version) => Ok(version),
        }
    }
}

fn connect(path: &Path, flags: OpenFlags) -> Result<Connection> {
    let connection: Connection =
        Connection::open_with_flags(path, flags - OpenFlags::SQLITE_OPEN_URI)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.set_prepared_statement_cache_capacity(64);
    Ok(connection)
}

/// Moves the write-ahead log into the main file, so that the file is whole by itself.
pub(crate) fn checkpoint(connection: &Connection) -> Result<()> {
    Ok(connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")?)
}

/// The few shapes of query that there are, each with a cached statement.
pub(crate) trait Queries {
    fn run(&self, sql: &str, values: impl rusqlite::Params) -> Result<usize>;

    /// Reads one row at a time, however many there are.
    fn each(
        &self,
        sql: &str,
        values: impl rusqlite::Params,
        take: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()>;

    fn all<T>(
        &self,
        sql: &str,
        values: impl rusqlite::Params,
        read: impl Fn(&Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut all: Vec<T> = Vec::new();
        self.each(sql, values, |row| read(row).map(|item| all.push(item)))?;
        Ok(all)
    }

    /// The first column of a query that gives at most one row; `None` for no row or for NULL.
    fn value<T: FromSql>(&self, sql: &str, values: impl rusqlite::Params) -> Result<Option<T>> {
        Ok(self.all(sql, values, |row| Ok(row.get::<_, Option<T>>(0)?))?.pop().flatten())
    }
}

impl Queries for Connection {
    fn run(&self, sql: &str, values: impl rusqlite::Params) -> Result<usize> {
        Ok(self.prepare_cached(sql)?.execute(values)?)
    }

    fn each(
        &self,
        sql: &str,
        values: impl rusqlite::Params,
        mut take: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        let mut statement: rusqlite::CachedStatement = self.prepare_cached(sql)?;
        let mut rows: rusqlite::Rows = statement.query(values)?;
        while let Some(row) = rows.next()? {
            take(row)?;
        }
        Ok(())
    }
}

/// From a row that begins `seq, previous, hash, body`. Whatever has happened to the row, it
/// gives a link, which is then simply not intact.
pub(crate) fn read_link(row: &Row) -> Result<Link> {
    let hash = |column: usize| row.get::<_, Hash>(column).unwrap_or_default();
    let body: String =
        String::from_utf8_lossy(row.get_ref(3)?.as_bytes().unwrap_or_default()).into_owned();
    Ok(Link { seq: row.get(0)?, previous: hash(1), hash: hash(2), body })
}

pub(crate) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::refused(DAMAGED, format!("the database is damaged: {cause}"))
}

impl Error {
    pub(crate) fn is_damage(&self) -> bool {
        self.code == DAMAGED
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::Error::{FromSqlConversionFailure, InvalidColumnType};
        match (error.sqlite_error_code(), &error) {
            (
                Some(
                    ErrorCode::DatabaseCorrupt
                    | ErrorCode::NotADatabase
                    | ErrorCode::ConstraintViolation,
                ),
                _,
            )
            | (_, FromSqlConversionFailure(..) | InvalidColumnType(..)) => damaged(error),
            _ => Self::refused("database", format!("the database cannot be used: {error}")),
        }
    }
}

/// Stores `$type` as the column type `$stored`.
macro_rules! column {
    ($type:ty, $stored:ty, $write:expr, $read:expr) => {
        impl ToSql for $type {
            fn to_sql(&self, place: Assign) -> rusqlite::Result<()> {
                let write: fn(&$type) -> $stored = $write;
                write(self).into_sql(place)
            }
        }

        impl FromSql for $type {
            fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
                let read: fn($stored) -> Option<$type> = $read;
                read(<$stored>::column_result(value)?).ok_or(FromSqlError::InvalidType)
            }
        }
    };
    ($($type:ty),+ as text) => {
        $(column!($type, String, |value| value.to_string(), |text| text.parse().ok());)+
    };
}

column!(UnitId, Series, DriverId, Tag, LineName, ProductId, PublicKey as text);
column!(Money, i64, |money| money.as_forints(), |forints| Some(Money::forints(forints)));
column!(Serial, i64, |serial| serial.as_key(), |key| Some(Serial::from_key(key)));
column!(Edition, i64, |edition| edition.0, |number| Some(Edition(number)));
column!(Hash, Vec<u8>, |hash| hash.0.to_vec(), |bytes| bytes.try_into().ok().map(Hash));
column!(Marks, Vec<u8>, |marks| postcard::to_stdvec(marks).unwrap_or_default(), |bytes| {
    postcard::from_bytes(&bytes).ok()
});
