//! The counter serves passengers: it sells, replaces, refunds and blocks passes, and takes
//! payment for penalty notices.
//!
//! Whatever takes money does three things in one transaction: it changes the pass or the notice,
//! adds an entry to the books, and adds a line to the log of changes. `Counter::exchange`, which
//! takes a fee, is a short example.

mod blocks;
mod card_reader;
mod cards;
mod issuing;
mod notices;
mod replacing;
mod returns;
mod selling;

use std::path::Path;

pub(in crate::depot) use self::cards::unwritten_warning;
pub(crate) use self::issuing::{Face, FareMedium, IssuedTicket, OfficeSale};
pub(crate) use self::returns::Repayment;
pub(crate) use self::selling::SaleRequest;
use super::bookkeeper::Bookkeeper;
use crate::depot::store::{
    ChangeLog, DenyList, Ledger, Notices, Passes, SerialIndex, Store, StoredTariffs, Timetables,
    Writable,
};
use crate::ticket::SecretKey;

pub(crate) struct Counter<'a> {
    ledger: Ledger<'a, Writable>,
    log: ChangeLog<'a, Writable>,
    bookkeeper: Bookkeeper<'a>,
    passes: Passes<'a, Writable>,
    notices: Notices<'a, Writable>,
    deny_list: DenyList<'a, Writable>,
    serial_index: SerialIndex<'a>,
    tariffs: StoredTariffs<'a>,
    timetables: Timetables<'a>,
    key: &'a SecretKey,
    folder: &'a Path,
}

impl<'a> Counter<'a> {
    pub(in crate::depot) fn new(store: &'a Store, key: &'a SecretKey, folder: &'a Path) -> Self {
        Self {
            ledger: store.tables(),
            log: store.tables(),
            bookkeeper: Bookkeeper::new(store),
            passes: store.tables(),
            notices: store.tables(),
            deny_list: store.tables(),
            serial_index: store.tables(),
            tariffs: store.tables(),
            timetables: store.tables(),
            key,
            folder,
        }
    }
}
