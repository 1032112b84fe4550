//! The entries, added up by who has the money.

use chrono::NaiveDate;
use rusqlite::{Row, params};

use super::{Store, parsed};
use crate::depot::books::{Holder, Purse, PurseId};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::sqlite::Queries;

impl Store {
    /// A new one keeps the name that its holder's id had when it was `opened`.
    pub(super) fn add_to_purse(&self, purse: &Purse, opened: Moment) -> Result<()> {
        let sql = "INSERT INTO purses VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9,
                (SELECT name FROM names WHERE driver = ?3 AND ?2 != 'clerk'
                 ORDER BY iif(since <= ?10, -rowid, rowid) LIMIT 1))
            ON CONFLICT DO UPDATE SET day = min(day, ?4), due = due + ?5,
                handed_in = coalesce(handed_in + ?6, handed_in, ?6), settled = settled + ?7,
                card = card + ?8, terminal = coalesce(terminal + ?9, terminal, ?9)";
        let Purse { id, holder, day, due, handed_in, settled, card, terminal, .. } = purse;
        #[rustfmt::skip]
        let row = params![
            id.0, holder.post.as_str(), holder.id, day, due, handed_in, settled, card, terminal,
            opened.timestamp()
        ];
        self.0.run(sql, row).map(drop)
    }

    pub fn purse(&self, id: &PurseId) -> Result<Option<Purse>> {
        Ok(self.0.all("SELECT * FROM purses WHERE id = ?1", [&id.0], read_purse)?.pop())
    }

    /// Those that do not balance, the oldest first.
    pub fn open_purses(&self) -> Result<Vec<Purse>> {
        let sql =
            "SELECT * FROM purses WHERE due != coalesce(handed_in, 0) + settled ORDER BY day, id";
        self.0.all(sql, [], read_purse)
    }

    pub fn purse_last_handed_in(&self, holder: &str) -> Result<Option<Purse>> {
        let sql = "SELECT * FROM purses WHERE id = (SELECT purse FROM entries
            WHERE record IS NULL AND kind = 'hand-in' AND holder = ?1 ORDER BY id DESC LIMIT 1)";
        Ok(self.0.all(sql, [holder], read_purse)?.pop())
    }

    /// For a clerk's purse, none of whose entries is from before `day`.
    pub fn has_takings_since_hand_in(&self, id: &PurseId, day: NaiveDate) -> Result<bool> {
        let sql = "SELECT kind != 'hand-in' FROM entries WHERE record IS NULL AND day >= ?2 AND purse = ?1
            AND kind NOT IN ('terminal-total', 'settlement') ORDER BY id DESC LIMIT 1";
        Ok(self.0.value(sql, params![id.0, day])?.unwrap_or(false))
    }

    /// The clerks' and the inspectors', the latest day first.
    pub fn tills(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<Purse>> {
        let sql = "SELECT * FROM purses WHERE role != 'driver' AND day BETWEEN ?1 AND ?2 ORDER BY day DESC, id";
        self.0.all(sql, [from, to], read_purse)
    }
}

fn read_purse(row: &Row) -> Result<Purse> {
    Ok(Purse {
        id: PurseId(row.get(0)?),
        holder: Holder { post: parsed(row, 1)?, id: row.get(2)? },
        day: row.get(3)?,
        due: row.get(4)?,
        handed_in: row.get(5)?,
        settled: row.get(6)?,
        card: row.get(7)?,
        terminal: row.get(8)?,
        name: row.get(9)?,
    })
}
