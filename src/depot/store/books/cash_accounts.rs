//! The cash accounts (the table `purses`): the entries, added up by who has the money.

use std::collections::BTreeMap;

use rusqlite::Params;

use crate::depot::books::{
    CashAccount, CashAccountId, Entry, EntryKind, Holder, HolderKind, Period,
};
use crate::depot::store::rows::{from_row, insert, parsed};
use crate::depot::store::{CashAccounts, Drivers, ShiftAccounts, Writable};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::Tag;

impl<Access> CashAccounts<'_, Access> {
    pub fn get(&self, id: &CashAccountId) -> Result<Option<CashAccount>> {
        Ok(self.select("WHERE id = ?1", [&id.0])?.pop())
    }

    /// A shift in which no money has moved gets an empty cash account.
    pub fn of_shift(&self, tag: Tag) -> Result<CashAccount> {
        let id = CashAccountId::of_shift(tag);
        if let Some(account) = self.get(&id)? {
            return Ok(account);
        }
        let shift = self.db.tables::<ShiftAccounts>().known(tag)?;
        let holder = Holder::new(HolderKind::Driver, Some(&shift.driver));
        Ok(CashAccount::empty(id, holder, shift.began.date_naive()))
    }

    /// Returns the cash accounts for which [`CashAccount::owed`] is not zero, the oldest first.
    pub fn owing(&self) -> Result<Vec<CashAccount>> {
        self.select("WHERE owed != 0 ORDER BY day, id", [])
    }

    /// Returns the cash accounts on the holder's last receipt of that kind, the latest first.
    pub fn last_paid_into(&self, holder: &str, kind: EntryKind) -> Result<Vec<CashAccount>> {
        let clauses = "JOIN (SELECT id AS entry, purse FROM entries WHERE record IS NULL
                AND receipt = (SELECT receipt FROM entries WHERE record IS NULL
                    AND kind = ?2 AND holder = ?1 AND amount > 0 ORDER BY id DESC LIMIT 1))
            ON id = purse ORDER BY entry DESC";
        self.select(clauses, [holder, kind.as_str()])
    }

    /// Returns the clerks' and the inspectors' cash accounts, the latest day first.
    pub fn tills(&self, days: Period) -> Result<Vec<CashAccount>> {
        // The keyword stands in the text so that SQLite can use the partial index `tills_by_day`.
        let driver = HolderKind::Driver;
        let clauses =
            format!("WHERE role != '{driver}' AND day BETWEEN ?1 AND ?2 ORDER BY day DESC, id");
        self.select(&clauses, [days.from, days.to])
    }

    fn select(&self, clauses: &str, values: impl Params) -> Result<Vec<CashAccount>> {
        let columns = "id, role, holder, name, day, due, handed_in, settled, card, terminal,
            voided_penalties";
        self.db.all(&format!("SELECT {columns} FROM purses {clauses}"), values, |row| {
            Ok(from_row!(row => CashAccount {
                id: CashAccountId(row.get("id")?),
                holder: Holder { kind: parsed(row, "role")?, id: row.get("holder")? },
                name, day, due, handed_in, settled, card, terminal, voided_penalties,
            }))
        })
    }
}

impl CashAccounts<'_, Writable> {
    /// Adds each entry to its cash account.
    pub(super) fn post(&self, entries: &[Entry]) -> Result<()> {
        let mut accounts: BTreeMap<&CashAccountId, CashAccount> = BTreeMap::new();
        for entry in entries {
            let mut account =
                accounts.remove(&entry.account).map_or_else(|| self.open_for(entry), Ok)?;
            account.add(entry);
            accounts.insert(&entry.account, account);
        }
        accounts.values().try_for_each(|account| self.set(account))
    }

    /// Returns an entry's cash account. A new one keeps the name that its holder has at the time.
    fn open_for(&self, Entry { account, holder, at, .. }: &Entry) -> Result<CashAccount> {
        if let Some(stored) = self.get(account)? {
            return Ok(stored);
        }
        let name = self.db.tables::<Drivers>().name_at(holder.driver_id(), at.to_utc())?;
        Ok(CashAccount {
            name,
            ..CashAccount::empty(account.clone(), holder.clone(), at.date_naive())
        })
    }

    fn set(&self, account: &CashAccount) -> Result<()> {
        let CashAccount { id, holder, name, day, due, handed_in, settled, card, .. } = account;
        insert!(self.db, "REPLACE INTO purses" {
            id: id.0, role: holder.kind.as_str(), holder: holder.id, name, day, due, handed_in,
            settled, card, terminal: account.terminal, voided_penalties: account.voided_penalties,
            owed: account.owed(), odd: account.may_need_a_look(),
        })
    }
}
