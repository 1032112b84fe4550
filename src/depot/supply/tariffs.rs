//! Tariff versions and the calendar.

use chrono::{Datelike, NaiveDate, TimeDelta};

use super::timetables::mismatches;
use crate::depot::{Author, Depot};
use crate::fare::{Calendar, Moment, Tariff, TariffId};
use crate::support::error::{Code, Error, Result};
use crate::support::files::TextFile;
use crate::support::release::Release;
use crate::support::text::{Bilingual, Dated, listed, say};

const CALENDAR_NOTICE: TimeDelta = TimeDelta::days(60);

/// What adding a tariff would do.
pub(crate) struct Preview {
    pub version: String,
    pub starts: NaiveDate,
    pub changes: Vec<Bilingual>,
    pub warnings: Vec<Bilingual>,
}

impl Depot {
    pub fn calendar(&self) -> Result<Calendar> {
        Calendar::parse(&self.store.calendar_text()?)
            .map_err(|flaw| Error::bad_file("the stored calendar", flaw))
    }

    pub fn preview_tariff(&self, file: &TextFile, now: Moment) -> Result<Preview> {
        let new = file.parse(Tariff::parse)?;
        let mut warnings: Vec<Bilingual> = mismatches(&self.store.network()?, &new).collect();
        let mut changes: Vec<Bilingual> = Vec::new();
        if !self.store.tariff_texts()?.is_empty() {
            let tariffs = self.tariffs()?;
            let replaced = tariffs.in_force(now.max(new.clock.start_of(new.starts)));
            changes = differences(replaced, &new);
            changes.extend(changes.is_empty().then(|| say!("change-none")));
            if replaced.starts > new.starts && replaced.starts <= new.clock.day(now) {
                warnings.push(say!("tariff-never-in-force", version = replaced.version()));
            }
        }
        warnings.extend(self.calendar()?.warning_for(new.clock.day(now).max(new.starts)));
        warnings.extend(self.buses_to_upgrade(new.needs())?);
        Ok(Preview { version: new.version(), starts: new.starts, changes, warnings })
    }

    fn buses_to_upgrade(&self, release: Release) -> Result<Vec<Bilingual>> {
        let units = self.store.units()?;
        let ids = |has: &dyn Fn(Option<Release>) -> bool| {
            let ids =
                listed(units.iter().filter(|it| !it.revoked && has(it.release)).map(|it| &it.id));
            Some(ids).filter(|ids| !ids.is_empty())
        };
        let older = ids(&|own| own.is_some_and(|own| own < release));
        let unheard = ids(&|own| own.is_none() && release > Release::FIRST);
        let older =
            older.map(|units| say!("tariff-needs-upgrade", release = release, units = units));
        let unheard =
            unheard.map(|units| say!("tariff-release-unknown", release = release, units = units));
        Ok(older.into_iter().chain(unheard).collect())
    }

    /// Warns in time of a calendar or a tariff that will be missed.
    pub fn what_runs_out(&self, now: Moment) -> Result<Vec<Bilingual>> {
        let tariffs = self.tariffs()?;
        let today = tariffs.in_force(now).clock.day(now);
        let last_day = self.calendar()?.runs_out(today);
        let calendar = (last_day - today <= CALENDAR_NOTICE)
            .then(|| say!("calendar-runs-out", day = last_day.dated()));
        let year = today.year() + 1;
        let is_missing = today.month() == 12
            && tariffs.in_force(now).needs_a_version_each_year()
            && tariffs.all().iter().all(|it| it.starts.year() != year);
        Ok(calendar
            .into_iter()
            .chain(is_missing.then(|| say!("next-years-tariff-missing", year = year)))
            .collect())
    }

    /// A version with the same start as an earlier one corrects it. Both are kept, since passes
    /// keep the terms that they were sold under.
    pub fn add_tariff(&self, file: &TextFile, author: &Author) -> Result<Preview> {
        self.store.write(|| {
            let preview = self.preview_tariff(file, author.now)?;
            let mut texts = self.store.tariff_texts()?;
            texts.retain(|text| TariffId::of(text) != TariffId::of(&file.text));
            texts.push(file.text.clone());
            self.store.set_tariff_texts(&texts, author.now)?;
            self.log(
                author,
                format_args!("added tariff {} from {}", preview.version, preview.starts),
            )
            .map(|()| preview)
        })
    }

    /// Takes back a version that has not begun and under which nothing has been sold.
    pub fn withdraw_tariff(&self, version: &str, author: &Author) -> Result<()> {
        self.change(author, format_args!("withdrew tariff {version}"), || {
            let tariffs = self.tariffs()?;
            if tariffs.version(version).is_none() {
                return Err(Error::refused(
                    Code::UnknownVersion,
                    say!("unknown-version", version = version),
                ));
            }
            let is_to_come =
                |it: &Tariff| it.version() == version && it.starts > it.clock.day(author.now);
            let position = tariffs.all().iter().position(is_to_come);
            let may_go = tariffs.all().len() > 1 && !self.store.has_sold_under(version)?;
            let position = position.filter(|_| may_go).ok_or_else(|| {
                Error::refused(Code::NotWithdrawable, say!("not-withdrawable", version = version))
            })?;
            let mut texts = self.store.tariff_texts()?;
            texts.remove(position);
            self.store.set_tariff_texts(&texts, author.now)
        })
    }

    pub fn calendar_changes(&self, file: &TextFile) -> Result<Vec<Bilingual>> {
        Ok(self.calendar()?.changes_to(&file.parse(Calendar::parse)?))
    }

    pub fn set_calendar(&self, file: &TextFile, author: &Author) -> Result<()> {
        file.parse(Calendar::parse)?;
        self.change(author, "set the calendar", || {
            self.store.set_calendar_text(&file.text, author.now)
        })
    }
}

fn differences(old: &Tariff, new: &Tariff) -> Vec<Bilingual> {
    let mut changes: Vec<Bilingual> = Vec::new();
    for product in &new.products {
        let Ok(before) = old.product(product.id.as_str()) else {
            changes.push(say!(
                "change-added",
                product = product.name,
                price = product.price.spelled()
            ));
            continue;
        };
        if before.price != product.price {
            changes.push(say!(
                "change-price",
                product = product.name,
                old = before.price.spelled(),
                new = product.price.spelled()
            ));
        }
        if !product.has_the_terms_of(before) {
            changes.push(say!("change-terms", product = product.name));
        }
    }
    let dropped = old.products.iter().filter(|product| new.product(product.id.as_str()).is_err());
    changes.extend(dropped.map(|product| say!("change-dropped", product = product.name)));
    changes
        .extend(new.other_changes_from(old).into_iter().map(|key| say!("change-other", key = key)));
    changes
}
