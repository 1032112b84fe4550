//! What the operator sets up. [`Supply`] has what goes to the buses: tariffs, the calendar,
//! timetables, drivers and units. [`Staff`] has the accounts for the depot's own pages.

mod driver_list;
mod drivers;
mod staff;
mod tariffs;
mod timetables;
mod units;

use std::path::Path;

pub(crate) use self::driver_list::{DRIVER_LIST_LIMIT, Pin};
pub(crate) use self::staff::{Member, Staff};
pub(crate) use self::tariffs::TariffPreview;
pub(super) use self::timetables::timetable_warning;
use crate::depot::intake::Bundles;
use crate::depot::store::{
    ChangeLog, Drivers, Identity, Ledger, Passes, Store, StoredTariffs, Timetables, Units, Writable,
};
use crate::ticket::{PublicKey, SecretKey};

pub(crate) struct Supply<'a> {
    ledger: Ledger<'a, Writable>,
    log: ChangeLog<'a, Writable>,
    tariffs: StoredTariffs<'a, Writable>,
    timetables: Timetables<'a, Writable>,
    drivers: Drivers<'a, Writable>,
    units: Units<'a, Writable>,
    passes: Passes<'a>,
    identity: Identity<'a>,
    bundles: Bundles<'a>,
    public_key: PublicKey,
    folder: &'a Path,
}

impl<'a> Supply<'a> {
    pub(in crate::depot) fn new(store: &'a Store, key: &'a SecretKey, folder: &'a Path) -> Self {
        Self {
            ledger: store.tables(),
            log: store.tables(),
            tariffs: store.tables(),
            timetables: store.tables(),
            drivers: store.tables(),
            units: store.tables(),
            passes: store.tables(),
            identity: store.tables(),
            bundles: Bundles::new(store, key),
            public_key: key.public(),
            folder,
        }
    }
}
