//! Warnings that the calendar, the tariff or the timetable is about to run out.

use chrono::{Datelike, TimeDelta};

use super::Reports;
use crate::depot::supply::timetable_warning;
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::text::{Bilingual, Dated, say};

/// The warning that the calendar runs out begins this long before it does.
const WARN_AHEAD: TimeDelta = TimeDelta::days(60);

impl Reports<'_> {
    /// Warns in good time that the calendar runs out, or that next year's tariff is missing.
    pub fn what_runs_out(&self, now: Moment) -> Result<Vec<Bilingual>> {
        let (tariffs, today) = (self.tariffs.all()?, self.tariffs.today(now)?);
        let mut warnings: Vec<Bilingual> = Vec::new();
        let last_day = self.tariffs.calendar()?.runs_out(today);
        if last_day - today <= WARN_AHEAD {
            warnings.push(say!("calendar-runs-out", day = last_day.dated()));
        }
        let next_year = today.year() + 1;
        if today.month() == 12
            && tariffs.in_force(now).needs_a_version_each_year()
            && tariffs.all().iter().all(|it| it.starts.year() != next_year)
        {
            warnings.push(say!("next-years-tariff-missing", year = next_year));
        }
        Ok(warnings)
    }

    pub fn timetable_warning(&self, now: Moment) -> Result<Option<Bilingual>> {
        Ok(timetable_warning(&self.timetables.all()?, self.tariffs.today(now)?))
    }
}
