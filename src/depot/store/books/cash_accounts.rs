//! The cash accounts (the table `purses`): the entries, added up by who has the money.

use chrono::NaiveDate;
use rusqlite::Params;

use crate::depot::books::{
    CashAccount, CashAccountId, EntryKind, Holder, HolderKind, is_till_open,
};
use crate::depot::store::Store;
use crate::depot::store::rows::{from_row, insert, parsed};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::sqlite::Queries;

impl Store {
    /// Adds the figures of `account` to the stored ones. A new cash account keeps the name that its
    /// holder's id had when it was `opened`.
    pub(in crate::depot::store) fn add_to_cash_account(
        &self,
        account: &CashAccount,
        opened: Moment,
    ) -> Result<()> {
        let CashAccount { id, holder, day, due, handed_in, settled, card, terminal, .. } = account;
        // Failing a name given by then, the earliest name is taken.
        let sql = "SELECT name FROM names WHERE driver = ?1
            ORDER BY iif(since <= ?2, -rowid, rowid) LIMIT 1";
        let name: Option<String> = self.0.value(sql, (holder.driver_id(), opened.timestamp()))?;
        insert!(self.0, "INSERT INTO purses" {
            id: id.0, role: holder.post.as_str(), holder: holder.id, name, day, due, handed_in,
            settled, card, terminal, voided_penalties: account.voided_penalties,
        } "ON CONFLICT DO UPDATE SET day = min(day, :day), due = due + :due,
            handed_in = coalesce(handed_in + :handed_in, handed_in, :handed_in),
            settled = settled + :settled, card = card + :card,
            terminal = coalesce(terminal + :terminal, terminal, :terminal),
            voided_penalties = voided_penalties + :voided_penalties")
    }

    pub fn purse(&self, id: &CashAccountId) -> Result<Option<CashAccount>> {
        Ok(self.select_cash_accounts("WHERE id = ?1", [&id.0])?.pop())
    }

    /// Returns the cash accounts that do not balance, the oldest first, by the partial index
    /// `open_purses`. What each of them owes is for [`CashAccount::owed`] to say.
    pub fn open_purses(&self) -> Result<Vec<CashAccount>> {
        let clauses = "WHERE due != coalesce(handed_in, 0) + settled ORDER BY day, id";
        self.select_cash_accounts(clauses, [])
    }

    /// Returns the cash accounts on the holder's last receipt of that kind, the latest first.
    pub fn purses_last_paid_into(&self, holder: &str, kind: EntryKind) -> Result<Vec<CashAccount>> {
        let clauses = "JOIN (SELECT id AS entry, purse FROM entries WHERE record IS NULL
                AND receipt = (SELECT receipt FROM entries WHERE record IS NULL
                    AND kind = ?2 AND holder = ?1 AND amount > 0 ORDER BY id DESC LIMIT 1))
            ON id = purse ORDER BY entry DESC";
        self.select_cash_accounts(clauses, [holder, kind.as_str()])
    }

    /// Applies [`is_till_open`] to a till's entries, none of which is from before `day`.
    pub fn is_till_open(&self, id: &CashAccountId, day: NaiveDate, closed: &str) -> Result<bool> {
        let clauses = "purse = ?1 AND day >= ?2 ORDER BY id";
        Ok(is_till_open(&self.staff_entries_where(clauses, (&id.0, day))?, closed))
    }

    /// Returns the clerks' and the inspectors' cash accounts, the latest day first.
    pub fn tills(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<CashAccount>> {
        // The keyword stands in the text so that SQLite can use the partial index `tills_by_day`.
        let driver = HolderKind::Driver;
        let clauses =
            format!("WHERE role != '{driver}' AND day BETWEEN ?1 AND ?2 ORDER BY day DESC, id");
        self.select_cash_accounts(&clauses, [from, to])
    }

    fn select_cash_accounts(&self, clauses: &str, values: impl Params) -> Result<Vec<CashAccount>> {
        let columns = "id, role, holder, name, day, due, handed_in, settled, card, terminal,
            voided_penalties";
        self.0.all(&format!("SELECT {columns} FROM purses {clauses}"), values, |row| {
            Ok(from_row!(row => CashAccount {
                id: CashAccountId(row.get("id")?),
                holder: Holder { post: parsed(row, "role")?, id: row.get("holder")? },
                name, day, due, handed_in, settled, card, terminal, voided_penalties,
            }))
        })
    }
}
