//! The few shapes of query that there are, each with a cached statement.

use rusqlite::types::FromSql;
use rusqlite::{Connection, Row};

use crate::support::error::Result;

pub(crate) trait Queries {
    fn run(&self, sql: &str, values: impl rusqlite::Params) -> Result<usize>;

    /// Passes the rows to `take` one at a time, so that a large result is never held in memory.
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

    /// Returns the first column of a query of at most one row, or `None` for no row or for NULL.
    fn value<T: FromSql>(&self, sql: &str, values: impl rusqlite::Params) -> Result<Option<T>> {
        Ok(self.all(sql, values, |row| Ok(row.get::<_, Option<T>>(0)?))?.pop().flatten())
    }

    /// Returns a value that a sound database always has. Its absence counts as damage.
    fn required<T: FromSql>(&self, sql: &str, values: impl rusqlite::Params) -> Result<T> {
        self.value(sql, values)?.ok_or_else(|| super::damaged(format!("`{sql}` gives nothing")))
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
        let mut statement = self.prepare_cached(sql)?;
        let mut rows = statement.query(values)?;
        while let Some(row) = rows.next()? {
            take(row)?;
        }
        Ok(())
    }
}
