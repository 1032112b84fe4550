//! Whether a period's figures are complete: which buses may still hold records of it.

use std::collections::BTreeSet;

use chrono::{Days, NaiveDate, TimeDelta};

use super::{Period, Reports};
use crate::depot::store::{Contact, SeriesRow};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::text::{Bilingual, listed, say};
use crate::ticket::UnitId;

/// A bus that has called in within this long is not worth a warning, though it may have sold since.
const UP_TO_DATE_FOR: TimeDelta = TimeDelta::minutes(15);
const MOST_NAMED: usize = 12;

impl Reports<'_> {
    pub(super) fn waiting_for(&self, period: Period, now: Moment) -> Result<Vec<UnitId>> {
        let (from, until) = self.bounds_of(period, now)?;
        let mut units = self.units.contacts()?;
        units.retain(|unit| !unit.revoked && from <= now);
        self.lacking(units, from, until, until)
    }

    /// Returns the warnings to show beside any total of `period` that may still lack records.
    pub fn incompleteness(&self, period: Period, now: Moment) -> Result<Vec<Bilingual>> {
        let (from, until) = self.bounds_of(period, now)?;
        if from > now {
            return Ok(Vec::new());
        }
        let (revoked, units): (Vec<Contact>, Vec<Contact>) =
            self.units.contacts()?.into_iter().partition(|unit| unit.revoked);
        let late = self.lacking(units, from, until, until.min(now - UP_TO_DATE_FOR))?;
        let mut held: Vec<UnitId> = Vec::new();
        for unit in revoked.into_iter().filter(|unit| unit.last < Some(until)) {
            held.extend((self.held_apart.count(&unit.id)? > 0).then_some(unit.id));
        }
        let named = |units: &[UnitId]| {
            listed(units.iter().take(MOST_NAMED))
                + if units.len() > MOST_NAMED { ", …" } else { "" }
        };
        let late = (!late.is_empty()).then(|| say!("waiting-for", units = named(&late)));
        let held = (!held.is_empty()).then(|| say!("held-apart-from", units = named(&held)));
        Ok(late.into_iter().chain(held).collect())
    }

    pub fn doubts_on_closing(&self, day: NaiveDate, now: Moment) -> Result<Vec<Bilingual>> {
        let mut doubts = self.incompleteness(Period::of_day(day), now)?;
        doubts.extend((day == self.tariffs.today(now)?).then(|| say!("closed-today")));
        Ok(doubts)
    }

    fn bounds_of(&self, period: Period, now: Moment) -> Result<(Moment, Moment)> {
        let clock = self.tariffs.clock(now)?;
        Ok((clock.start_of(period.from), clock.start_of(period.to + Days::new(1))))
    }

    /// Returns the units that have been silent since `heard_since`, or have a gap in the period.
    fn lacking(
        &self,
        mut units: Vec<Contact>,
        from: Moment,
        until: Moment,
        heard_since: Moment,
    ) -> Result<Vec<UnitId>> {
        let mut with_gaps: BTreeSet<UnitId> = BTreeSet::new();
        for series in self.records.flawed_series()? {
            with_gaps.extend(self.has_a_gap(&series, from, until)?.then_some(series.unit));
        }
        units.retain(|it| {
            it.enrolled < until && (it.last < Some(heard_since) || with_gaps.contains(&it.id))
        });
        Ok(units.into_iter().map(|unit| unit.id).collect())
    }

    fn has_a_gap(&self, series: &SeriesRow, from: Moment, until: Moment) -> Result<bool> {
        for gap in self.records.gaps(series.id, series.last_made)? {
            let [before, after] = self.records.times_around(series.id, gap)?;
            if before < Some(until) && after.is_none_or(|after| after >= from) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
