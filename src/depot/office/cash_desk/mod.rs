//! The cash desk takes in what drivers, inspectors and clerks owe, and closes the days.

mod debts;
mod till;

use chrono::NaiveDate;

pub(crate) use self::debts::HandIn;
pub(crate) use self::till::WhichTill;
use super::bookkeeper::Bookkeeper;
use crate::depot::books::{Author, Change};
use crate::depot::store::{
    CashAccounts, ChangeLog, Drivers, Ledger, Store, StoredTariffs, Writable,
};
use crate::support::error::{Result, refused};
use crate::support::text::Dated;

pub(crate) struct CashDesk<'a> {
    ledger: Ledger<'a, Writable>,
    log: ChangeLog<'a, Writable>,
    bookkeeper: Bookkeeper<'a>,
    cash_accounts: CashAccounts<'a>,
    drivers: Drivers<'a>,
    tariffs: StoredTariffs<'a>,
}

impl<'a> CashDesk<'a> {
    pub(in crate::depot) fn new(store: &'a Store) -> Self {
        Self {
            ledger: store.tables(),
            log: store.tables(),
            bookkeeper: Bookkeeper::new(store),
            cash_accounts: store.tables(),
            drivers: store.tables(),
            tariffs: store.tables(),
        }
    }

    /// Closes the days up to `through`, and returns the last closed day. Whatever arrives for a
    /// closed day counts on a later one.
    pub fn close_days(&self, through: NaiveDate, author: &Author) -> Result<NaiveDate> {
        if through > self.tariffs.today(author.now)? {
            return Err(refused!(TooEarly, "day-to-come", day = through.dated()));
        }
        self.log.make(author, Change::DaysClosed { through }, || {
            self.bookkeeper.entries.close_through(through)?;
            Ok(self.bookkeeper.entries.closed_through()?.unwrap_or(through))
        })
    }
}
