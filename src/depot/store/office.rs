//! Passes that were issued, the staff, and the log of their changes.

use rusqlite::{Row, params};

use super::Store;
use crate::columns::read_moment;
use crate::fare::{Moment, Money, ProductId};
use crate::support::error::Result;
use crate::support::sqlite::{Queries, damaged};
use crate::ticket::Serial;

#[derive(Clone, Debug)]
pub(crate) struct Pass {
    pub serial: Serial,
    pub product: ProductId,
    /// The version that priced it.
    pub tariff: String,
    pub from: Moment,
    pub until: Moment,
    pub price: Money,
    pub issued: Moment,
    pub refund: Option<Money>,
}

pub(crate) struct StaffRow {
    pub name: String,
    pub role: String,
    pub password_hash: String,
}

impl Store {
    /// `false` if the serial is taken.
    pub fn add_pass(&self, pass: &Pass) -> Result<bool> {
        let Pass { serial, product, tariff, from, until, price, issued, refund } = pass;
        let row = params![
            serial,
            product,
            tariff,
            from.timestamp(),
            until.timestamp(),
            price,
            issued.timestamp(),
            refund
        ];
        Ok(self
            .0
            .run("INSERT OR IGNORE INTO passes VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)", row)?
            == 1)
    }

    pub fn pass(&self, serial: Serial) -> Result<Option<Pass>> {
        Ok(self.0.all("SELECT * FROM passes WHERE serial = ?1", [serial], read_pass)?.pop())
    }

    /// The latest first.
    pub fn passes(&self, from: Moment, until: Moment, most: u32) -> Result<Vec<Pass>> {
        let sql =
            "SELECT * FROM passes WHERE issued >= ?1 AND issued < ?2 ORDER BY issued DESC LIMIT ?3";
        self.0.all(sql, params![from.timestamp(), until.timestamp(), most], read_pass)
    }

    pub fn has_sold_under(&self, tariff: &str) -> Result<bool> {
        Ok(self
            .0
            .value::<i64>("SELECT 1 FROM passes WHERE tariff = ?1 LIMIT 1", [tariff])?
            .is_some())
    }

    pub fn set_refund(&self, serial: Serial, amount: Money) -> Result<()> {
        self.0
            .run("UPDATE passes SET refund = ?2 WHERE serial = ?1", params![serial, amount])
            .map(drop)
    }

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

    /// When, by whom and what, the latest first.
    pub fn changes(&self, most: u32) -> Result<Vec<(Moment, String, String)>> {
        let sql = "SELECT at, author, change FROM changes ORDER BY id DESC LIMIT ?1";
        self.0.all(sql, [most], |row| Ok((read_moment(row, 0)?, row.get(1)?, row.get(2)?)))
    }
}

fn read_pass(row: &Row) -> Result<Pass> {
    Ok(Pass {
        serial: row.get(0)?,
        product: row.get(1)?,
        tariff: row.get(2)?,
        from: read_moment(row, 3)?,
        until: read_moment(row, 4)?,
        price: row.get(5)?,
        issued: read_moment(row, 6)?,
        refund: row.get(7)?,
    })
}
