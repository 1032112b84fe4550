//! Which buses may still hold records of a period.

use chrono::{Days, NaiveDate, TimeDelta};

use super::Period;
use crate::depot::Depot;
use crate::depot::store::UnitRow;
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::text::{Bilingual, listed, say};
use crate::ticket::UnitId;

/// A bus that has called in within this long is not worth a warning, though it may have sold since.
const UP_TO_DATE_FOR: TimeDelta = TimeDelta::minutes(15);
const MOST_NAMED: usize = 12;

impl Depot {
    pub(super) fn waiting_for(&self, period: Period, now: Moment) -> Result<Vec<UnitId>> {
        let (from, until) = self.bounds_of(period, now)?;
        let mut units = self.store.units()?;
        units.retain(|unit| !unit.revoked && from <= now);
        self.lacking(units, from, until, until)
    }

    /// For beside any total of that period.
    pub fn incompleteness(&self, period: Period, now: Moment) -> Result<Vec<Bilingual>> {
        let (from, until) = self.bounds_of(period, now)?;
        let (revoked, units): (Vec<UnitRow>, Vec<UnitRow>) =
            self.store.units()?.into_iter().filter(|_| from <= now).partition(|unit| unit.revoked);
        let late = self.lacking(units, from, until, until.min(now - UP_TO_DATE_FOR))?;
        let mut held: Vec<UnitId> = Vec::new();
        for unit in revoked.into_iter().filter(|unit| unit.last_contact < Some(until)) {
            held.extend((self.store.count_held_apart(&unit.id)? > 0).then_some(unit.id));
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
        let mut doubts = self.incompleteness(Period { from: day, to: day }, now)?;
        doubts.extend((day == self.clock(now)?.day(now)).then(|| say!("closed-today")));
        Ok(doubts)
    }

    fn bounds_of(&self, period: Period, now: Moment) -> Result<(Moment, Moment)> {
        let clock = self.clock(now)?;
        Ok((clock.start_of(period.from), clock.start_of(period.to + Days::new(1))))
    }

    /// Those that have not been heard from since `heard_since`, or that have a gap in the period.
    fn lacking(
        &self,
        units: Vec<UnitRow>,
        from: Moment,
        until: Moment,
        heard_since: Moment,
    ) -> Result<Vec<UnitId>> {
        let mut lacking: Vec<UnitId> = Vec::new();
        for unit in units.into_iter().filter(|unit| unit.enrolled < until) {
            if unit.last_contact < Some(heard_since) || self.has_a_gap(&unit, from, until)? {
                lacking.push(unit.id);
            }
        }
        Ok(lacking)
    }

    fn has_a_gap(&self, unit: &UnitRow, from: Moment, until: Moment) -> Result<bool> {
        for series in self.store.series(Some(&unit.id))? {
            for (first, last) in self.store.gaps(&series, series.last_made)? {
                let (before, after) = (
                    self.store.time_of(&series, first - 1)?,
                    self.store.time_of(&series, last + 1)?,
                );
                if before < Some(until) && after.is_none_or(|after| after >= from) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
