//! Tariff versions and the calendar.

use chrono::NaiveDate;

use super::Supply;
use super::timetables::mismatches;
use crate::depot::books::{Author, Change};
use crate::depot::store::UnitRow;
use crate::fare::{Calendar, Moment, Tariff, TariffId};
use crate::support::error::{Result, refused};
use crate::support::files::TextFile;
use crate::support::release::Release;
use crate::support::text::{Bilingual, listed, say};
use crate::ticket::UnitId;

/// What adding a tariff would do.
pub(crate) struct TariffPreview {
    pub version: String,
    pub starts: NaiveDate,
    pub changes: Vec<Bilingual>,
    pub warnings: Vec<Bilingual>,
}

impl Supply<'_> {
    pub fn preview_tariff(&self, file: &TextFile, now: Moment) -> Result<TariffPreview> {
        let new = file.parse(Tariff::parse)?;
        let mut warnings = mismatches(&self.timetables.network()?, &new);
        let mut changes: Vec<Bilingual> = Vec::new();
        if !self.tariffs.texts()?.is_empty() {
            let tariffs = self.tariffs.all()?;
            let replaced = tariffs.in_force(now.max(new.clock.start_of(new.starts)));
            changes = differences(replaced, &new);
            if replaced.starts > new.starts && replaced.starts <= new.clock.day(now) {
                warnings.push(say!("tariff-never-in-force", version = replaced.version()));
            }
        }
        warnings.extend(self.tariffs.calendar()?.warning_for(new.clock.day(now).max(new.starts)));
        warnings.extend(self.buses_to_upgrade(new.needs())?);
        Ok(TariffPreview { version: new.version(), starts: new.starts, changes, warnings })
    }

    /// A version with the same start as an earlier one corrects it. Both are kept, since passes
    /// keep the terms that they were sold under.
    pub fn add_tariff(&self, file: &TextFile, author: &Author) -> Result<TariffPreview> {
        self.ledger.write(|| {
            let preview = self.preview_tariff(file, author.now)?;
            let mut texts = self.tariffs.texts()?;
            texts.retain(|text| TariffId::of(text) != TariffId::of(&file.text));
            texts.push(file.text.clone());
            self.tariffs.set_texts(&texts, author.now)?;
            let (version, starts) = (preview.version.clone(), preview.starts);
            self.log.add(author, Change::TariffAdded { version, starts })?;
            Ok(preview)
        })
    }

    /// Takes back a version that has not begun and under which nothing has been sold.
    pub fn withdraw_tariff(&self, version: &str, author: &Author) -> Result<()> {
        self.log.make(author, Change::TariffWithdrawn { version: version.to_owned() }, || {
            let (tariffs, mut texts) = (self.tariffs.all()?, self.tariffs.texts()?);
            if tariffs.version(version).is_none() {
                return Err(refused!(UnknownVersion, "unknown-version", version = version));
            }
            let is_to_come =
                |it: &Tariff| it.version() == version && it.starts > it.clock.day(author.now);
            match tariffs.all().iter().position(is_to_come) {
                Some(at) if texts.len() > 1 && !self.passes.any_sold_under(version)? => {
                    texts.remove(at)
                }
                _ => return Err(refused!(NotWithdrawable, "not-withdrawable", version = version)),
            };
            self.tariffs.set_texts(&texts, author.now)
        })
    }

    pub fn calendar_changes(&self, file: &TextFile) -> Result<Vec<Bilingual>> {
        Ok(self.tariffs.calendar()?.changes_to(&file.parse(Calendar::parse)?))
    }

    pub fn set_calendar(&self, file: &TextFile, author: &Author) -> Result<()> {
        file.parse(Calendar::parse)?;
        self.log
            .make(author, Change::CalendarSet, || self.tariffs.set_calendar(&file.text, author.now))
    }

    /// Warns of the buses that cannot read a tariff that needs `release`, or may not be able to.
    fn buses_to_upgrade(&self, release: Release) -> Result<Vec<Bilingual>> {
        let (units, mut warnings) = (self.units.all()?, Vec::new());
        let ids = |is_meant: &dyn Fn(&UnitRow) -> bool| -> Vec<&UnitId> {
            units.iter().filter(|it| !it.revoked && is_meant(it)).map(|it| &it.id).collect()
        };
        let older = ids(&|unit| unit.release.is_some_and(|own| own < release));
        if !older.is_empty() {
            warnings.push(say!("tariff-needs-upgrade", release = release, units = listed(&older)));
        }
        let unheard = ids(&|unit| unit.release.is_none());
        if !unheard.is_empty() && release > Release::FIRST {
            let units = listed(&unheard);
            warnings.push(say!("tariff-release-unknown", release = release, units = units));
        }
        Ok(warnings)
    }
}

fn differences(old: &Tariff, new: &Tariff) -> Vec<Bilingual> {
    let mut changes: Vec<Bilingual> = Vec::new();
    for product in &new.products {
        let (name, price) = (&product.name, product.price.spelled());
        let Ok(before) = old.product(product.id.as_str()) else {
            changes.push(say!("change-added", product = *name, price = price));
            continue;
        };
        if before.price != product.price {
            let old = before.price.spelled();
            changes.push(say!("change-price", product = *name, old = old, new = price));
        }
        if !product.has_the_terms_of(before) {
            changes.push(say!("change-terms", product = *name));
        }
    }
    let dropped = old.products.iter().filter(|product| new.product(product.id.as_str()).is_err());
    changes.extend(dropped.map(|product| say!("change-dropped", product = product.name)));
    changes.extend(new.other_changes_from(old).iter().map(|key| say!("change-other", key = key)));
    if changes.is_empty() { vec![say!("change-none")] } else { changes }
}
