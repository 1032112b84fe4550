//! Intake takes in the buses' records, online or from a stick, and answers each bus with an
//! acknowledgement and the bundle.
//!
//! A batch is checked and unpacked, and then its segments go into the ledger one by one (`batches`,
//! `segment`). The same commit posts each new record to the books (`posting`) and notes the serials
//! that it names (`serials`). Only then is the bus answered (`replies`).

mod batches;
mod bundles;
mod held_apart;
mod outbox;
mod posting;
mod replies;
mod segment;
mod serials;
mod stick;

use std::path::Path;

pub(crate) use self::batches::{Channel, CheckedBatch, TakenBatch};
pub(crate) use self::bundles::Bundles;
pub(crate) use self::outbox::Outbox;
pub(super) use self::posting::BookTables;
use crate::depot::store::{
    ChangeLog, DenyList, Editions, HeldApart, Ledger, Records, SerialIndex, Store, StoredTariffs,
    Trips, Units, Writable,
};
use crate::support::error::Result;
use crate::ticket::{SecretKey, UnitId};

pub(crate) struct Intake<'a> {
    ledger: Ledger<'a, Writable>,
    log: ChangeLog<'a, Writable>,
    records: Records<'a, Writable>,
    held_apart: HeldApart<'a, Writable>,
    books: BookTables<'a>,
    trips: Trips<'a, Writable>,
    serial_index: SerialIndex<'a, Writable>,
    deny_list: DenyList<'a, Writable>,
    units: Units<'a, Writable>,
    editions: Editions<'a, Writable>,
    tariffs: StoredTariffs<'a>,
    bundles: Bundles<'a>,
    key: &'a SecretKey,
    folder: &'a Path,
}

impl<'a> Intake<'a> {
    pub(in crate::depot) fn new(store: &'a Store, key: &'a SecretKey, folder: &'a Path) -> Self {
        Self {
            ledger: store.tables(),
            log: store.tables(),
            records: store.tables(),
            held_apart: store.tables(),
            books: BookTables::new(store),
            trips: store.tables(),
            serial_index: store.tables(),
            deny_list: store.tables(),
            units: store.tables(),
            editions: store.tables(),
            tariffs: store.tables(),
            bundles: Bundles::new(store, key),
            key,
            folder,
        }
    }

    pub fn outbox(&self, unit: &UnitId) -> Outbox {
        Outbox::of(unit, self.folder)
    }

    /// Trades memory for speed, on the connection that takes in a whole fleet's batches.
    pub fn expect_bulk(&self) -> Result<()> {
        self.ledger.expect_bulk()
    }

    /// Empties what it can of the ledger's write-ahead log, and holds up nobody.
    pub fn checkpoint(&self) -> Result<()> {
        self.ledger.checkpoint()
    }
}
