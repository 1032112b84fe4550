//! Each shift's account, and the emergency tickets that were sold in it.

use chrono::NaiveDate;
use rusqlite::params;

use crate::depot::books::paper::PaperTicket;
use crate::depot::books::{Period, ShiftAccount};
use crate::depot::store::rows::{from_json, from_row, insert, to_json};
use crate::depot::store::{ShiftAccounts, Writable};
use crate::record::DriverId;
use crate::support::error::{Result, refused};
use crate::support::sqlite::Queries;
use crate::ticket::{Tag, UnitId};

/// Which shifts to list for a period.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shifts<'a> {
    Begun,
    /// The shifts begun in the period, and those whose misdated records arrived during it.
    BegunOrMisdated,
    /// The shifts of `BegunOrMisdated` that may need a look. The caller judges each.
    Odd,
    OfUnit(&'a UnitId),
    OfDriver(&'a DriverId),
}

impl<Access> ShiftAccounts<'_, Access> {
    pub fn get(&self, tag: Tag) -> Result<Option<ShiftAccount>> {
        let sql = "SELECT account FROM accounts WHERE tag = ?1";
        self.db.value::<String>(sql, [tag])?.as_deref().map(from_json).transpose()
    }

    pub fn known(&self, tag: Tag) -> Result<ShiftAccount> {
        self.get(tag)?.ok_or_else(|| refused!(UnknownShift, "no-such-shift", shift = tag))
    }

    /// Passes each shift begun on these days to `take`, unsorted: sorting costs more than reading.
    pub fn each_unsorted(
        &self,
        days: Period,
        mut take: impl FnMut(Tag, ShiftAccount) -> Result<()>,
    ) -> Result<()> {
        let sql = "SELECT tag, account FROM accounts WHERE day BETWEEN ?1 AND ?2";
        self.db.each(sql, [days.from, days.to], |row| {
            take(row.get(0)?, from_json(&row.get::<_, String>(1)?)?)
        })
    }

    /// Passes the shifts of these days to `take`, the latest day first, until it returns false.
    pub fn each(
        &self,
        days: Period,
        which: Shifts,
        mut take: impl FnMut(Tag, ShiftAccount) -> Result<bool>,
    ) -> Result<()> {
        const MISDATED: &str =
            "UNION ALL SELECT tag, account, day FROM accounts INDEXED BY accounts_by_misdating
    WHERE misdated BETWEEN ?1 AND ?2 AND day NOT BETWEEN ?1 AND ?2";
        // These shifts are plain by themselves, but their cash is not.
        const ODD_CASH: &str = "UNION ALL SELECT tag, account, accounts.day AS day
            FROM purses CROSS JOIN accounts ON tag = id WHERE odd AND plain
            AND purses.day BETWEEN date(?1, '-1 day') AND ?2 AND accounts.day BETWEEN ?1 AND ?2";
        // `?3 = ''` is always true. It lets every variant bind the same three parameters.
        let (condition, id) = match which {
            Shifts::Begun => ("?3 = ''".to_owned(), ""),
            Shifts::BegunOrMisdated => (format!("?3 = '' {MISDATED}"), ""),
            Shifts::Odd => (format!("?3 = '' AND NOT plain {MISDATED} {ODD_CASH}"), ""),
            Shifts::OfUnit(id) => ("unit = ?3".to_owned(), id.as_str()),
            Shifts::OfDriver(id) => ("driver = ?3".to_owned(), id.as_str()),
        };
        let sql = format!(
            "SELECT tag, account, day FROM accounts WHERE day BETWEEN ?1 AND ?2 AND {condition} ORDER BY day DESC, account"
        );
        let mut statement = self.db.connection.prepare_cached(&sql)?;
        let mut rows = statement.query(params![days.from, days.to, id])?;
        while let Some(row) = rows.next()?
            && take(row.get(0)?, from_json(&row.get::<_, String>(1)?)?)?
        {}
        Ok(())
    }

    /// Returns the whole fleet's emergency tickets, in order of number.
    pub fn paper_tickets(&self) -> Result<Vec<PaperTicket>> {
        let sql = "SELECT number, receipt, shift, day FROM paper_tickets ORDER BY number";
        self.db
            .all(sql, [], |row| Ok(from_row!(row => PaperTicket { number, receipt, shift, day })))
    }
}

impl ShiftAccounts<'_, Writable> {
    pub fn set(&self, tag: Tag, account: &ShiftAccount, misdated: Option<NaiveDate>) -> Result<()> {
        insert!(self.db, "INSERT INTO accounts" {
            tag, day: account.began.date_naive(), account: to_json(account)?, misdated,
            unit: account.unit, driver: account.driver, plain: account.is_plain(),
        } "ON CONFLICT DO UPDATE SET day = :day, account = :account, plain = :plain,
            misdated = coalesce(:misdated, misdated)")
    }

    pub fn add_paper_ticket(&self, ticket: &PaperTicket) -> Result<()> {
        let PaperTicket { number, receipt, shift, day } = ticket;
        insert!(self.db, "INSERT OR IGNORE INTO paper_tickets" { number, receipt, shift, day })
    }
}
