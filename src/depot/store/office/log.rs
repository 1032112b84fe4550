//! The staff, and the log of their changes.

use rusqlite::params;

use crate::depot::store::Store;
use crate::depot::store::rows::{from_row, insert, moment};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::sqlite::{Queries, damaged};

pub(crate) struct StaffRow {
    pub name: String,
    pub role: String,
    pub password_hash: String,
}

impl Store {
    pub fn staff(&self) -> Result<Vec<StaffRow>> {
        self.0.all("SELECT name, role, password_hash FROM staff ORDER BY name", [], |row| {
            Ok(from_row!(row => StaffRow { name, role, password_hash }))
        })
    }

    pub fn set_staff(&self, member: &StaffRow) -> Result<()> {
        let StaffRow { name, role, password_hash } = member;
        insert!(self.0, "REPLACE INTO staff" { name, role, password_hash })
    }

    pub fn remove_staff(&self, name: &str) -> Result<bool> {
        Ok(self.0.run("DELETE FROM staff WHERE name = ?1", [name])? == 1)
    }

    pub fn log(&self, at: Moment, author: &str, change: &str) -> Result<()> {
        insert!(self.0, "INSERT INTO changes" { at: at.timestamp(), author, change })
    }

    /// Returns when the depot was set up, which is the first change in the log.
    pub fn founded(&self) -> Result<Moment> {
        let sql = "SELECT at FROM changes ORDER BY id LIMIT 1";
        let first: Option<Moment> = self.0.all(sql, [], |row| moment(row, "at"))?.pop();
        first.ok_or_else(|| damaged("its log of changes is empty"))
    }

    pub fn last_backup(&self) -> Result<Option<Moment>> {
        let sql = "SELECT at FROM changes WHERE substr(change, 1, 13) = 'made a backup' ORDER BY at DESC LIMIT 1";
        Ok(self.0.all(sql, [], |row| moment(row, "at"))?.pop())
    }

    /// Returns the time, author and text of the changes before `until`, the latest first.
    pub fn changes(&self, until: Moment, most: u32) -> Result<Vec<(Moment, String, String)>> {
        let sql = "SELECT at, author, change FROM changes WHERE at < ?1 ORDER BY id DESC LIMIT ?2";
        self.0.all(sql, params![until.timestamp(), most], |row| {
            Ok((moment(row, "at")?, row.get("author")?, row.get("change")?))
        })
    }
}
