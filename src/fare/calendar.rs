//! Working days: Monday to Friday, except as the operator's calendar says.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Datelike, NaiveDate, Weekday};

use super::fault::FareFault;
use crate::support::error::Flaw;
use crate::support::input::{Row, SizeLimit, Table, When, fold};
use crate::support::text::{Bilingual, Dated, phrase, say};

/// Whether each listed day is a working day.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Calendar(BTreeMap<NaiveDate, bool>);

impl Calendar {
    pub const LIMIT: SizeLimit = SizeLimit::kib(phrase!("limit-calendar"), 256);
    /// The name of the calendar file that is looked for beside a tariff file.
    pub const FILE_NAME: &str = "calendar-hu.csv";
    pub const SHIPPED: &str = include_str!("../../config/tariffs/calendar-hu.csv");

    pub fn parse(text: &str) -> Result<Self, Flaw> {
        let Table(rows) = Table::parse(text, [&["date", "datum"], &["kind", "tipus"]])?;
        let mut days: BTreeMap<NaiveDate, bool> = BTreeMap::new();
        for Row { line, cells: [date, kind] } in rows {
            // A spreadsheet may give a date a time of day.
            let day = match date.parse().map_err(|fault| Flaw::on_line(line, fault))? {
                When::Day(day) | When::Local(day, _) => day,
                When::Exact(moment) => moment.date_naive(),
            };
            let is_working = match fold(&kind).as_str() {
                "working" | "munkanap" => true,
                "off" | "szunnap" | "pihenonap" | "munkaszuneti nap" | "unnepnap" => false,
                _ => return Err(Flaw::on_line(line, FareFault::KindOfDay(kind.as_str().into()))),
            };
            if days.insert(day, is_working) == Some(!is_working) {
                return Err(Flaw::on_line(line, FareFault::OffAndWorking(day.dated())));
            }
        }
        Ok(Self(days))
    }

    /// Warns if the calendar lists no day in the year of `day`: every year has holidays, so that
    /// year has not been filled in.
    pub fn warning_for(&self, day: NaiveDate) -> Option<Bilingual> {
        self.lacks(day.year()).then(|| say!("calendar-lacks-year", year = day.year()))
    }

    fn lacks(&self, year: i32) -> bool {
        self.0.keys().all(|known| known.year() != year)
    }

    /// Returns the last day before the first year, from that of `day` on, that is not filled in.
    pub fn runs_out(&self, day: NaiveDate) -> NaiveDate {
        let lacking = (day.year()..).find(|year| self.lacks(*year));
        lacking.and_then(|year| NaiveDate::from_ymd_opt(year - 1, 12, 31)).unwrap_or(day)
    }

    /// Describes each year in which `new` differs, by how many listed days it drops and adds.
    pub fn changes_to(&self, new: &Self) -> Vec<Bilingual> {
        let years: BTreeSet<i32> = self.0.keys().chain(new.0.keys()).map(Datelike::year).collect();
        let change = |year: i32| {
            let [old, new] = [self, new].map(|calendar| {
                calendar.0.iter().filter(|(day, _)| day.year() == year).collect::<BTreeSet<_>>()
            });
            let (lost, added) = (old.difference(&new).count(), new.difference(&old).count());
            (old != new).then(|| match new.len() {
                0 => say!("calendar-year-lost", year = year, count = lost),
                _ => say!("calendar-year-changes", year = year, lost = lost, added = added),
            })
        };
        years.into_iter().filter_map(change).collect()
    }

    pub fn is_working(&self, day: NaiveDate) -> bool {
        let is_weekday = !matches!(day.weekday(), Weekday::Sat | Weekday::Sun);
        self.0.get(&day).copied().unwrap_or(is_weekday)
    }

    /// Returns the last day of a deadline of `count` working days that begins after `day`.
    pub fn working_days_after(&self, day: NaiveDate, count: u16) -> NaiveDate {
        let working = day.iter_days().skip(1).filter(|later| self.is_working(*later));
        working.take(count.into()).last().unwrap_or(day)
    }
}
