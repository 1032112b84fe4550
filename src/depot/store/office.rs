//! The staff, and the log of their changes.

use rusqlite::params;

use super::Store;
use crate::columns::read_moment;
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
            Ok(StaffRow { name: row.get(0)?, role: row.get(1)?, password_hash: row.get(2)? })
        })
    }

    pub fn set_staff(&self, member: &StaffRow) -> Result<()> {
        self.0
            .run(
                "INSERT OR REPLACE INTO staff VALUES (?1, ?2, ?3)",
                [&member.name, &member.role, &member.password_hash],
            )
            .map(drop)
    }

    pub fn remove_staff(&self, name: &str) -> Result<bool> {
        Ok(self.0.run("DELETE FROM staff WHERE name = ?1", [name])? == 1)
    }

    pub fn log(&self, at: Moment, author: &str, change: &str) -> Result<()> {
        self.0
            .run(
                "INSERT INTO changes VALUES (NULL, ?1, ?2, ?3)",
                params![at.timestamp(), author, change],
            )
            .map(drop)
    }

    /// The first change is the depot's setting up.
    pub fn founded(&self) -> Result<Moment> {
        let first = self
            .0
            .all("SELECT at FROM changes ORDER BY id LIMIT 1", [], |row| read_moment(row, 0))?;
        first.first().copied().ok_or_else(|| damaged("its log of changes is empty"))
    }

    pub fn last_backup(&self) -> Result<Option<Moment>> {
        let sql = "SELECT at FROM changes WHERE substr(change, 1, 13) = 'made a backup' ORDER BY at DESC LIMIT 1";
        Ok(self.0.all(sql, [], |row| read_moment(row, 0))?.pop())
    }

    /// When, by whom and what, the latest first.
    pub fn changes(&self, until: Moment, most: u32) -> Result<Vec<(Moment, String, String)>> {
        let sql = "SELECT at, author, change FROM changes WHERE at < ?1 ORDER BY id DESC LIMIT ?2";
        self.0.all(sql, params![until.timestamp(), most], |row| {
            Ok((read_moment(row, 0)?, row.get(1)?, row.get(2)?))
        })
    }
}
