//! The few shapes of query that there are, each with a cached statement.

use rusqlite::types::FromSql;
use rusqlite::{Connection, Params, Row};

use crate::support::error::Result;

pub(crate) trait Queries {
    fn connection(&self) -> &Connection;

    fn run(&self, sql: &str, values: impl Params) -> Result<usize> {
        Ok(self.connection().prepare_cached(sql)?.execute(values)?)
    }

    /// Passes the rows to `take` one at a time, so that a large result is never held in memory.
    fn each(
        &self,
        sql: &str,
        values: impl Params,
        mut take: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.connection().prepare_cached(sql)?;
        let mut rows = statement.query(values)?;
        while let Some(row) = rows.next()? {
            take(row)?;
        }
        Ok(())
    }

    fn all<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl Fn(&Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut all: Vec<T> = Vec::new();
        self.each(sql, values, |row| read(row).map(|item| all.push(item)))?;
        Ok(all)
    }

    /// Returns the first column of a query of at most one row, or `None` for no row or for NULL.
    fn value<T: FromSql>(&self, sql: &str, values: impl Params) -> Result<Option<T>> {
        Ok(self.all(sql, values, |row| Ok(row.get::<_, Option<T>>(0)?))?.pop().flatten())
    }

    /// Returns a value that a sound database always has. Its absence counts as damage.
    fn required<T: FromSql>(&self, sql: &str, values: impl Params) -> Result<T> {
        self.value(sql, values)?.ok_or_else(|| super::damaged(format!("`{sql}` gives nothing")))
    }

    /// Checks the database for damage, which reads every page of it.
    fn check_structure(&self) -> Result<()> {
        let finding: String = self.required("PRAGMA quick_check(1)", [])?;
        if finding == "ok" { Ok(()) } else { Err(super::damaged(finding)) }
    }

    /// Moves the write-ahead log into the main file, so that the file is whole by itself.
    fn empty_write_ahead_log(&self) -> Result<()> {
        Ok(self.connection().execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")?)
    }
}

impl Queries for Connection {
    fn connection(&self) -> &Connection {
        self
    }
}
