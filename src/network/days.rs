//! The days on which a service runs. The order of the fields is the wire format.

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

/// A range of days, both ends included. They are counted from the year 1, which is quick to decode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct DaySpan {
    first: i32,
    last: i32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct ServiceDays {
    pub span: DaySpan,
    weekly: Option<Weekly>,
    /// One bit for each day from the first, set where the weekly rule is wrong.
    exceptions: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Weekly {
    pub span: DaySpan,
    /// Whether the service runs on each day of the week, from Monday.
    pub weekdays: [bool; 7],
}

impl DaySpan {
    pub fn new(first: NaiveDate, last: NaiveDate) -> Self {
        Self { first: first.num_days_from_ce(), last: last.num_days_from_ce() }
    }

    pub fn first(self) -> NaiveDate {
        NaiveDate::from_num_days_from_ce_opt(self.first).unwrap_or_default()
    }

    pub fn last(self) -> NaiveDate {
        NaiveDate::from_num_days_from_ce_opt(self.last).unwrap_or_default()
    }

    pub fn with(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    fn contains(self, day: NaiveDate) -> bool {
        (self.first..=self.last).contains(&day.num_days_from_ce())
    }

    fn place_of(self, day: NaiveDate) -> Option<usize> {
        self.contains(day).then(|| (day.num_days_from_ce() - self.first) as usize)
    }
}

impl Weekly {
    fn includes(self, day: NaiveDate) -> bool {
        self.span.contains(day) && self.weekdays[day.weekday().num_days_from_monday() as usize]
    }
}

impl ServiceDays {
    /// Each exception says whether the service runs on its day. Returns `None` if it never runs.
    pub fn new(weekly: Option<Weekly>, exceptions: &[(NaiveDate, bool)]) -> Option<Self> {
        let weekly =
            weekly.filter(|it| it.weekdays.contains(&true) && it.span.first <= it.span.last);
        let added =
            exceptions.iter().filter(|(_, runs)| *runs).map(|(day, _)| DaySpan::new(*day, *day));
        let span = added.chain(weekly.map(|it| it.span)).reduce(DaySpan::with)?;
        let mut days = Self { span, weekly, exceptions: Vec::new() };
        for &(day, runs) in exceptions {
            if let Some(place) = span.place_of(day).filter(|_| days.includes(day) != runs) {
                days.exceptions.resize(days.exceptions.len().max(place / 8 + 1), 0);
                days.exceptions[place / 8] ^= 1 << (place % 8);
            }
        }
        Some(days)
    }

    pub fn includes(&self, day: NaiveDate) -> bool {
        let bit = |place: usize| Some(self.exceptions.get(place / 8)? >> (place % 8) & 1);
        let is_exception = self.span.place_of(day).and_then(bit) == Some(1);
        self.weekly.is_some_and(|weekly| weekly.includes(day)) != is_exception
    }
}
