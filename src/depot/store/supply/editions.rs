//! The editions of the bundle. Each change to what the buses need begins a new edition, and the
//! part or the denial that changed remembers it. So a bus is sent only what is newer than its own.

use crate::depot::store::rows::{insert, parsed};
use crate::depot::store::{
    DenyList, Drivers, Editions, Ledger, Store, StoredTariffs, Timetables, UnitRow, Units, Writable,
};
use crate::exchange::{BundleContents, Edition, Parts};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::release::Release;
use crate::support::sqlite::Queries;
use crate::support::textual::keywords;

keywords! {
    /// A part of the bundle is sent whole whenever anything in it changes.
    Part {
        Tariffs = "tariffs",
        Calendar = "calendar",
        Network = "network",
        Timetables = "timetables",
        Drivers = "drivers",
        Units = "units",
    }
}

impl<Access> Editions<'_, Access> {
    pub fn current(&self) -> Result<Edition> {
        self.db.required("SELECT edition FROM depot", [])
    }

    /// Returns what a bus lacks that runs `release` and has edition `since` of the bundle.
    pub fn changes_since(
        &self,
        since: Edition,
        release: Release,
        now: Moment,
    ) -> Result<BundleContents> {
        self.db.tables::<Ledger>().read(|| {
            let sql = "SELECT name FROM parts WHERE changed > ?1";
            let changed: Vec<Part> = self.db.all(sql, [since], |row| parsed(row, "name"))?;
            let is_due = |part: Part| since == Edition::NONE || changed.contains(&part);
            let keys = |units: Vec<UnitRow>| {
                units.into_iter().filter(|it| !it.revoked).map(|it| (it.id, it.key)).collect()
            };
            let (tariffs, timetables): (StoredTariffs, Timetables) =
                (self.db.tables(), self.db.tables());
            let (drivers, units): (Drivers, Units) = (self.db.tables(), self.db.tables());
            let parts = Parts {
                tariffs: is_due(Part::Tariffs).then(|| tariffs.texts()).transpose()?,
                calendar: is_due(Part::Calendar).then(|| tariffs.calendar_text()).transpose()?,
                network: is_due(Part::Network).then(|| timetables.network()).transpose()?,
                drivers: is_due(Part::Drivers).then(|| drivers.all()).transpose()?,
                unit_keys: is_due(Part::Units).then(|| units.all().map(keys)).transpose()?,
            };
            let denials = self.db.tables::<DenyList>().changed_after(since, now)?;
            let has_timetables = release > Release::FIRST && is_due(Part::Timetables);
            let timetables = has_timetables.then(|| timetables.listed(since)).transpose()?;
            Ok(BundleContents { parts, denials, timetables, card_secrets: None })
        })
    }

    /// Whether anything but the deny list has changed after edition `since`.
    pub fn has_parts_after(&self, since: Edition) -> Result<bool> {
        self.db.required("SELECT max(changed) > ?1 FROM parts", [since])
    }

    pub(super) fn part_body(&self, part: Part) -> Result<Option<String>> {
        self.db.value("SELECT body FROM parts WHERE name = ?1", [part.as_str()])
    }
}

impl Editions<'_, Writable> {
    /// Begins an edition that is newer than the present one and than `beyond`.
    pub fn begin(&self, beyond: Edition, now: Moment) -> Result<Edition> {
        let edition = self.current()?.max(beyond).next(now);
        self.db.run("UPDATE depot SET edition = ?1", [edition]).map(|_| edition)
    }
}

impl Store {
    /// Marks a part as changed. Only the calendar and the network keep their `body` here.
    pub(super) fn change_part(&self, part: Part, body: Option<&str>, now: Moment) -> Result<()> {
        let changed = self.tables::<Editions<Writable>>().begin(Edition::NONE, now)?;
        insert!(self, "REPLACE INTO parts" { name: part.as_str(), changed, body })
    }
}
