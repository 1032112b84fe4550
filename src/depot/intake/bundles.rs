//! Sealing the bundle, which is all that the buses need to know from the depot.

use crate::depot::store::{
    Editions, Ledger, Store, StoredTariffs, TimetableRow, Timetables, Writable,
};
use crate::exchange::{Bundle, Edition, Signed};
use crate::fare::{Moment, Tariff};
use crate::support::error::Result;
use crate::support::release::Release;
use crate::ticket::{CardSecret, PublicKey, SecretKey, UnitId};

pub(crate) struct Bundles<'a> {
    ledger: Ledger<'a, Writable>,
    timetables: Timetables<'a, Writable>,
    editions: Editions<'a>,
    tariffs: StoredTariffs<'a>,
    key: &'a SecretKey,
}

impl<'a> Bundles<'a> {
    pub(in crate::depot) fn new(store: &'a Store, key: &'a SecretKey) -> Self {
        let (ledger, timetables) = (store.tables(), store.tables());
        Self { ledger, timetables, editions: store.tables(), tariffs: store.tables(), key }
    }

    /// Seals the changes after edition `since`, for any bus of any release.
    pub fn for_any_bus(&self, since: Edition, now: Moment) -> Result<Vec<u8>> {
        self.outline_timetable(now)?;
        self.seal(None, Release::THIS, since, now)
    }

    /// Seals what a bus of that release lacks when it has edition `since`. The secret for smart
    /// cards is wrapped for `unit` alone, or else for every unit.
    pub(super) fn seal(
        &self,
        unit: Option<&UnitId>,
        release: Release,
        since: Edition,
        now: Moment,
    ) -> Result<Vec<u8>> {
        let bundle = self.ledger.read(|| {
            let mut changes = self.editions.changes_since(since, release, now)?;
            let secret = CardSecret::for_reading(self.key);
            let wrap = |key: &PublicKey| secret.wrap(self.key, key);
            changes.card_secrets = changes.parts.unit_keys.as_ref().map(|keys| {
                let meant = keys.iter().filter(|(id, _)| unit.is_none_or(|unit| unit == *id));
                meant.filter_map(|(id, key)| Some((id.clone(), wrap(key)?))).collect()
            });
            let needs: Vec<Release> = self.tariffs.all()?.all().iter().map(Tariff::needs).collect();
            Ok(Bundle::new(since, self.editions.current()?, now, changes, &needs))
        })?;
        bundle.seal(self.key)
    }

    /// Keeps the bundle's network equal to the stop lists of the timetable in force. A bus of
    /// release 1.0 knows only that network and no dates, so it has to change on the day.
    pub(in crate::depot) fn outline_timetable(&self, now: Moment) -> Result<()> {
        let (held, today) = (self.timetables.all()?, self.tariffs.today(now)?);
        if let Some(row) = TimetableRow::in_force(&held, today)
            && !row.is_outlined
            && (row.starts <= today || self.timetables.network()?.lines.is_empty())
        {
            self.ledger.write(|| {
                let timetable = self.timetables.packed(row.id)?.unpack()?.timetable;
                self.timetables.set_network(&timetable.usual_outline(today), now)?;
                self.timetables.note_outlined(row.id)
            })?;
        }
        Ok(())
    }
}
