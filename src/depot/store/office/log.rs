//! The log of changes: who did what, and when.

use rusqlite::params;

use crate::columns::read_moment;
use crate::depot::books::{Author, Change};
use crate::depot::store::rows::{insert, json_if_any, to_json};
use crate::depot::store::{ChangeLog, Writable};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::sqlite::{Queries, damaged};

/// What a line of the log says.
pub(crate) enum Logged {
    Change(Change),
    /// Releases up to 1.2 stored an English sentence.
    Sentence(String),
}

impl<Access> ChangeLog<'_, Access> {
    /// Returns when the depot was set up, which is the first change in the log.
    pub fn founded(&self) -> Result<Moment> {
        let sql = "SELECT at FROM changes ORDER BY id LIMIT 1";
        let first: Option<Moment> = self.db.all(sql, [], |row| read_moment(row, "at"))?.pop();
        first.ok_or_else(|| damaged("its log of changes is empty"))
    }

    pub fn last_backup(&self) -> Result<Option<Moment>> {
        let sql = "SELECT at FROM changes WHERE change ->> 'kind' = 'backup-made' ORDER BY at DESC LIMIT 1";
        Ok(self.db.all(sql, [], |row| read_moment(row, "at"))?.pop())
    }

    /// Returns the lines before `until`, the latest first.
    pub fn latest(&self, until: Moment, most: u32) -> Result<Vec<(Author, Logged)>> {
        let sql = "SELECT at, author, change, sentence FROM changes WHERE at < ?1
            ORDER BY id DESC LIMIT ?2";
        self.db.all(sql, params![until.timestamp(), most], |row| {
            let logged = match json_if_any(row, "change")? {
                Some(change) => Logged::Change(change),
                None => Logged::Sentence(row.get("sentence")?),
            };
            Ok((Author { name: row.get("author")?, now: read_moment(row, "at")? }, logged))
        })
    }
}

impl ChangeLog<'_, Writable> {
    pub fn add(&self, author: &Author, change: Change) -> Result<()> {
        let (at, change) = (author.now.timestamp(), to_json(&change)?);
        insert!(self.db, "INSERT INTO changes" { at, author: author.name, change })
    }

    /// Does `work` and logs it as `change`, both or neither.
    pub fn make<T>(
        &self,
        author: &Author,
        change: Change,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.db.ledger().write(|| {
            let outcome: T = work()?;
            self.add(author, change).map(|()| outcome)
        })
    }
}
