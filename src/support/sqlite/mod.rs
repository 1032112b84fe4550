//! What the journal, the bundle store and the ledger share: opening, versions and error codes.

mod queries;

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

pub(crate) use self::queries::Queries;
use crate::support::error::{Code, Error, Result};
use crate::support::text::AnyError;

const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

/// One kind of database.
pub(crate) struct Schema {
    /// The four bytes in the file's header that tell which kind of database it is.
    pub application_id: [u8; 4],
    /// The SQL that builds the schema. A file's version is how many of these it has had. Never edit
    /// a released one; add another.
    pub migrations: &'static [&'static str],
}

impl Schema {
    /// Opens or creates the database for durable writes, and brings it up to date. A newer one is
    /// refused before anything is written to it.
    pub fn open(&self, path: &Path) -> Result<Connection> {
        self.upgrade(connect(path, OpenFlags::default())?, path)
    }

    /// Does what [`Self::open`] does, unless [`Self::check_columns`] finds damage.
    pub fn open_checked(&self, path: &Path) -> Result<Connection> {
        let connection = connect(path, OpenFlags::default())?;
        self.check_columns(&connection)?;
        self.upgrade(connection, path)
    }

    /// Fails with damage if a column that the migrations made is missing, or has left or joined its
    /// table's key. SQLite's own check passes a flipped bit that turns `expires` into `dxpires`.
    /// A change that stops no query, such as a letter's case, is not worth losing the database for.
    pub fn check_columns(&self, connection: &Connection) -> Result<()> {
        let version = self.version(connection, Path::new(connection.path().unwrap_or_default()))?;
        let sound = Connection::open_in_memory()?;
        sound.execute_batch(&self.migrations[..version].join(";"))?;
        let present: Vec<Column> = columns(connection)?;
        let lost: Option<Column> = columns(&sound)?.into_iter().find(|it| !present.contains(it));
        lost.map_or(Ok(()), |it| Err(damaged(format!("the column {} is lost or altered", it.name))))
    }

    fn upgrade(&self, mut connection: Connection, path: &Path) -> Result<Connection> {
        let version = self.version(&connection, path)?;
        connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")?;
        if version < self.migrations.len() {
            let transaction =
                connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            for migration in &self.migrations[self.version(&transaction, path)?..] {
                let outcome = transaction.execute_batch(migration).map_err(Error::from);
                outcome.map_err(|it| if version > 0 { not_upgraded(it, path) } else { it })?;
            }
            let id = i32::from_be_bytes(self.application_id);
            transaction.pragma_update(None, "application_id", id)?;
            transaction.pragma_update(None, "user_version", self.migrations.len() as i64)?;
            transaction.commit()?;
        }
        Ok(connection)
    }

    /// Opens a connection through which SQLite refuses every write, so it migrates nothing either.
    /// Returns `None` if the database has not been made yet.
    pub fn open_to_read(&self, path: &Path) -> Result<Option<Connection>> {
        if !path.try_exists().unwrap_or(true) {
            return Ok(None);
        }
        let connection = connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        Ok((self.version(&connection, path)? > 0).then_some(connection))
    }

    fn version(&self, connection: &Connection, path: &Path) -> Result<usize> {
        let pragma =
            |name: &str| connection.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
        match (pragma("application_id")?.to_be_bytes(), pragma("user_version")? as usize) {
            ([0, 0, 0, 0], 0) if pragma("schema_version")? == 0 => Ok(0),
            (id, version) if id != self.application_id || version == 0 => {
                Err(damaged(format!("{} is not this kind of kalauz database", path.display())))
            }
            (_, version) if version > self.migrations.len() => {
                let file = path.display();
                let message =
                    format!("{file} has format version {version}, which needs a newer kalauz");
                Err(Error::bad_input(Code::NewerVersion, message))
            }
            (_, version) => Ok(version),
        }
    }
}

#[derive(PartialEq)]
struct Column {
    /// The table's name and the column's, in small letters: `marks.expires`.
    name: String,
    is_in_key: bool,
}

fn columns(connection: &Connection) -> Result<Vec<Column>> {
    let sql = "SELECT lower(tbl_name || '.' || info.name) AS name, info.pk AS is_in_key
        FROM sqlite_schema, pragma_table_info(tbl_name) AS info WHERE sqlite_schema.type = 'table'";
    connection
        .all(sql, [], |row| Ok(Column { name: row.get("name")?, is_in_key: row.get("is_in_key")? }))
}

fn not_upgraded(cause: Error, path: &Path) -> Error {
    let message = format!("{} cannot be upgraded, and is left as it was: {cause}", path.display());
    Error::refused(cause.code, message).caused_by(cause.into())
}

fn connect(path: &Path, flags: OpenFlags) -> Result<Connection> {
    let connection = Connection::open_with_flags(path, flags - OpenFlags::SQLITE_OPEN_URI)?;
    // Closing must not write to a file that turns out to be damaged or newer.
    connection.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.set_prepared_statement_cache_capacity(96);
    // The cache is small, since the kernel caches the same pages and can take that memory back.
    connection.execute_batch("PRAGMA cache_size = -256")?;
    Ok(connection)
}

pub(crate) fn damaged(cause: impl Into<AnyError>) -> Error {
    let cause: AnyError = cause.into();
    Error::refused(Code::Damaged, format!("the database is damaged: {cause}")).caused_by(cause)
}

impl Error {
    pub(crate) fn is_damage(&self) -> bool {
        self.code == Code::Damaged
    }

    pub(crate) fn is_a_violated_constraint(&self) -> bool {
        let cause = self.source.as_deref().and_then(|it| it.downcast_ref::<rusqlite::Error>());
        cause.and_then(rusqlite::Error::sqlite_error_code) == Some(ErrorCode::ConstraintViolation)
    }
}

/// Damage is a file that SQLite cannot make sense of, or a value that we cannot have written. A
/// violated constraint is not damage: the database refused a wrong write, and is as it was.
impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::Error::*;
        match (error.sqlite_error_code(), &error) {
            (Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase), _)
            | (_, FromSqlConversionFailure(..) | InvalidColumnType(..))
            | (_, IntegralValueOutOfRange(..) | Utf8Error(..)) => damaged(error),
            _ => Self::refused(Code::Database, format!("the database cannot be used: {error}"))
                .caused_by(error.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::error::Error as _;

    use super::*;

    const SCHEMA: Schema = Schema {
        application_id: *b"TEST",
        migrations: &["CREATE TABLE stops (id INTEGER PRIMARY KEY)"],
    };
    const INSERT: &str = "INSERT INTO stops (id) VALUES (?1)";

    #[test]
    fn a_refused_write_is_no_damage_and_a_corrupt_page_is() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("test.db");
        let writer = SCHEMA.open(&path).unwrap();
        writer.run(INSERT, [1]).unwrap();
        let reader = SCHEMA.open_to_read(&path).unwrap().unwrap();
        for (error, code) in [
            (writer.run(INSERT, [1]).unwrap_err(), ErrorCode::ConstraintViolation),
            (reader.run(INSERT, [2]).unwrap_err(), ErrorCode::ReadOnly),
        ] {
            let source: &rusqlite::Error = error.source().unwrap().downcast_ref().unwrap();
            assert_eq!((error.code, source.sqlite_error_code()), (Code::Database, Some(code)));
        }
        writer.empty_write_ahead_log().unwrap();
        drop((writer, reader));

        let mut bytes = std::fs::read(&path).unwrap();
        bytes[4096..].fill(0xFF);
        std::fs::write(&path, bytes).unwrap();
        let error = SCHEMA.open(&path).unwrap().run(INSERT, [2]).unwrap_err();
        assert!(error.is_damage() && error.source().unwrap().is::<rusqlite::Error>());
    }
}
