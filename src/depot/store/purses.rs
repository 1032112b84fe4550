//! The entries, added up by who has the money.

use chrono::NaiveDate;
use rusqlite::{Row, params};

use super::{Store, parsed};
use crate::depot::books::{CashAccount, CashAccountId, EntryKind, Holder};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::sqlite::Queries;

impl Store {
    /// A new one keeps the name that its holder's id had when it was `opened`.
    pub(super) fn add_to_purse(&self, purse: &CashAccount, opened: Moment) -> Result<()> {
        let sql = "INSERT INTO purses VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?11,
                (SELECT name FROM names WHERE driver = ?3 AND ?2 != 'clerk'
                 ORDER BY iif(since <= ?10, -rowid, rowid) LIMIT 1))
            ON CONFLICT DO UPDATE SET day = min(day, ?4), due = due + ?5,
                handed_in = coalesce(handed_in + ?6, handed_in, ?6), settled = settled + ?7,
                card = card + ?8, terminal = coalesce(terminal + ?9, terminal, ?9),
                voided_penalties = voided_penalties + ?11";
        let CashAccount { id, holder, day, due, handed_in, settled, card, terminal, .. } = purse;
        #[rustfmt::skip]
        let row = params![
            id.0, holder.post.as_str(), holder.id, day, due, handed_in, settled, card, terminal,
            opened.timestamp(), purse.voided_penalties
        ];
        self.0.run(sql, row).map(drop)
    }

    pub fn purse(&self, id: &CashAccountId) -> Result<Option<CashAccount>> {
        Ok(self.0.all("SELECT * FROM purses WHERE id = ?1", [&id.0], read_purse)?.pop())
    }

    /// Those that do not balance, the oldest first.
    pub fn open_purses(&self) -> Result<Vec<CashAccount>> {
        let sql =
            "SELECT * FROM purses WHERE due != coalesce(handed_in, 0) + settled ORDER BY day, id";
        self.0.all(sql, [], read_purse)
    }

    /// Those of the holder's last receipt of that kind, the latest first.
    pub fn purses_last_paid_into(&self, holder: &str, kind: EntryKind) -> Result<Vec<CashAccount>> {
        let sql = "SELECT purses.* FROM entries JOIN purses ON purses.id = purse
            WHERE record IS NULL AND receipt = (SELECT receipt FROM entries WHERE record IS NULL
                AND kind = ?2 AND holder = ?1 AND amount > 0 ORDER BY id DESC LIMIT 1)
            ORDER BY entries.id DESC";
        self.0.all(sql, [holder, kind.as_str()], read_purse)
    }

    /// Whether a clerk has taken or paid anything since the last hand-in with the reason `closed`.
    /// None of that is from before `day`.
    pub fn is_till_open(&self, id: &CashAccountId, day: NaiveDate, closed: &str) -> Result<bool> {
        let sql = "SELECT kind != 'hand-in' FROM entries WHERE record IS NULL AND day >= ?2 AND purse = ?1
            AND (kind NOT IN ('terminal-total', 'settlement', 'hand-in') OR reason = ?3)
            ORDER BY id DESC LIMIT 1";
        Ok(self.0.value(sql, params![id.0, day, closed])?.unwrap_or(false))
    }

    /// The clerks' and the inspectors', the latest day first.
    pub fn tills(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<CashAccount>> {
        let sql = "SELECT * FROM purses WHERE role != 'driver' AND day BETWEEN ?1 AND ?2 ORDER BY day DESC, id";
        self.0.all(sql, [from, to], read_purse)
    }
}

fn read_purse(row: &Row) -> Result<CashAccount> {
    Ok(CashAccount {
        id: CashAccountId(row.get(0)?),
        holder: Holder { post: parsed(row, 1)?, id: row.get(2)? },
        day: row.get(3)?,
        due: row.get(4)?,
        handed_in: row.get(5)?,
        settled: row.get(6)?,
        card: row.get(7)?,
        terminal: row.get(8)?,
        voided_penalties: row.get(9)?,
        name: row.get(10)?,
    })
}
