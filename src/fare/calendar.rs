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
    /// The calendar that is looked for beside a tariff file.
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

    /// A year with no entry at all has not been filled in, since every year has holidays.
    pub fn warning_for(&self, day: NaiveDate) -> Option<Bilingual> {
        self.0
            .keys()
            .all(|known| known.year() != day.year())
            .then(|| say!("calendar-lacks-year", year = day.year()))
    }

    /// The last day of the unbroken run of years that are filled in, from that of `day`.
    pub fn runs_out(&self, day: NaiveDate) -> NaiveDate {
        let lacking = (day.year()..).find(|year| self.0.keys().all(|known| known.year() != *year));
        lacking.and_then(|year| NaiveDate::from_ymd_opt(year - 1, 12, 31)).unwrap_or(day)
    }

    /// For each year of which `new` says something else: how many days each lists.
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

    /// The last day of a deadline of `count` working days, which begins on the day after `day`.
    pub fn working_days_after(&self, day: NaiveDate, count: u16) -> NaiveDate {
        let working = day.iter_days().skip(1).filter(|later| self.is_working(*later));
        working.take(count.into()).last().unwrap_or(day)
    }
}
