//! From when, and until when, a ticket or pass is good.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveTime, TimeDelta};
use serde::{Deserialize, Serialize};

use super::{Moment, TownClock};
use crate::support::text::{Bilingual, Phrase, phrase, say};

/// Terms are written and checked in a year with no 29 February.
pub(super) const PLAIN_YEAR: i32 = 2001;

/// A span of validity. `until` is the first instant after it; a ticket for one trip has none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    pub from: Moment,
    pub until: Option<Moment>,
}

/// One use of a ticket that is stamped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Stamp {
    #[serde(with = "chrono::serde::ts_seconds")]
    pub at: Moment,
    pub night_line: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Validity {
    pub period: ValidityPeriod,
    /// The time at which a period of whole days ends, on the day after its last.
    pub ends_at: NaiveTime,
    pub clause: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum ValidityPeriod {
    Days(u16),
    Months {
        count: u16,
        end_of_february_to_end_of_february: bool,
    },
    Hours {
        count: u16,
        ride_may_be_finished: bool,
    },
    /// `count` fixed parts of the year in a row, such as calendar months or semesters.
    Terms {
        terms: Vec<Term>,
        count: u16,
        extra_days: u16,
    },
    Stamped(Stamped),
}

/// A part of the year: from `first` to the day before `next`, over New Year if need be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Term {
    pub first: DayOfYear,
    pub next: DayOfYear,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct DayOfYear {
    pub month: u32,
    pub day: u32,
}

/// How long a ticket is good from its stamp. Barcodes carry this, so its fields' order is fixed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stamped {
    /// The time allowed from the first stamp. With none, the ticket is good to the end of the trip.
    pub(super) limit: Option<Minutes>,
    pub(super) transfers: Transfers,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Transfers {
    None,
    /// The ticket takes a second stamp, and is good for this long after it.
    One(Minutes),
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Minutes {
    pub by_day: u16,
    pub on_night_lines: u16,
}

impl Validity {
    /// Returns the window that `start` opens, or `None` between two terms, as July is for
    /// semesters.
    pub fn window(&self, start: Stamp, clock: TownClock) -> Option<Window> {
        let day = clock.day(start.at);
        let (first, end) = match &self.period {
            ValidityPeriod::Days(count) => (day, day + Days::new((*count).into())),
            ValidityPeriod::Months { count, end_of_february_to_end_of_february: keep_end } => {
                (day, add_months(day, *count, *keep_end))
            }
            ValidityPeriod::Terms { extra_days, .. } => {
                let (first, next) = self.terms_from(day)?;
                (first, next + Days::new((*extra_days).into()))
            }
            ValidityPeriod::Hours { count, .. } => {
                let length = TimeDelta::hours((*count).into());
                let by_wall = clock.latest(clock.local(start.at).naive_local() + length);
                let until = Some(by_wall.max(start.at + length));
                return Some(Window { from: start.at, until });
            }
            ValidityPeriod::Stamped(stamped) => return Some(stamped.window(start, None)),
        };
        let until = clock.latest(end.and_time(self.ends_at));
        Some(Window { from: clock.start_of(first), until: Some(until) })
    }

    pub fn in_words(&self) -> Bilingual {
        let length = self.length_in_words();
        match self.ends_at {
            NaiveTime::MIN => length,
            time => say!("period-ending", length = length, time = time.format("%H:%M")),
        }
    }

    fn length_in_words(&self) -> Bilingual {
        match &self.period {
            ValidityPeriod::Days(count) => say!("period-days", count = count),
            ValidityPeriod::Months { count, .. } => say!("period-months", count = count),
            ValidityPeriod::Hours { count, .. } => say!("period-hours", count = count),
            ValidityPeriod::Terms { terms, count, extra_days } => {
                let mut parts = vec![say!(Term::kind_of(terms))];
                if *count > 1 {
                    parts.push(format!("× {count}").into());
                }
                if *extra_days > 0 {
                    parts.push(say!("period-extra-days", count = extra_days));
                }
                Bilingual::join(&parts, " ")
            }
            ValidityPeriod::Stamped(Stamped { limit, transfers }) => match (limit, transfers) {
                (None, _) => say!("period-trip"),
                (Some(limit), Transfers::Any) => say!("period-minutes-any", count = limit.by_day),
                (Some(limit), _) => say!("period-minutes", count = limit.by_day),
            },
        }
    }

    /// Returns the period's length, if it is a fixed number of minutes, hours or days.
    pub fn length(&self) -> Option<TimeDelta> {
        match &self.period {
            ValidityPeriod::Days(count) => {
                Some(TimeDelta::days((*count).into()) + (self.ends_at - NaiveTime::MIN))
            }
            ValidityPeriod::Hours { count, .. } => Some(TimeDelta::hours((*count).into())),
            ValidityPeriod::Stamped(stamped) => stamped.longest(),
            ValidityPeriod::Months { .. } | ValidityPeriod::Terms { .. } => None,
        }
    }

    pub fn outlasts_a_quarter(&self) -> bool {
        match &self.period {
            ValidityPeriod::Months { count, .. } => *count > 3,
            ValidityPeriod::Terms { terms, count, .. } => {
                terms.iter().any(|term| term.months() * u32::from(*count) > 3)
            }
            _ => self.length().is_some_and(|length| length.num_days() > 93),
        }
    }

    pub fn is_newer_than_the_first_release(&self) -> bool {
        match &self.period {
            ValidityPeriod::Stamped(stamped) => stamped.allows_any_transfer(),
            ValidityPeriod::Terms { terms, .. } => {
                let holding =
                    |day: NaiveDate| terms.iter().filter(|term| term.around(day).is_some()).count();
                let mut firsts = terms.iter().filter_map(|term| term.first.in_year(PLAIN_YEAR));
                firsts.any(|day| holding(day) > 1)
            }
            _ => false,
        }
    }

    /// For a period of terms, returns the day after its end when it starts in the term of `day`.
    pub fn term_end(&self, day: NaiveDate) -> Option<NaiveDate> {
        self.terms_from(day).map(|(_, next)| next)
    }

    fn terms_from(&self, day: NaiveDate) -> Option<(NaiveDate, NaiveDate)> {
        let ValidityPeriod::Terms { terms, count, .. } = &self.period else { return None };
        // Where terms overlap, the one that began last is taken.
        let around = |day: NaiveDate| terms.iter().filter_map(|term| term.around(day)).max();
        (1..*count).try_fold(around(day)?, |(first, next), _| Some((first, around(next)?.1)))
    }
}

impl Stamped {
    pub fn stamps_allowed(self) -> usize {
        1 + usize::from(matches!(self.transfers, Transfers::One(_)))
    }

    pub fn allows_any_transfer(self) -> bool {
        self.transfers == Transfers::Any
    }

    /// Returns the window that these stamps give. They must be in order of time.
    pub fn window_after(self, stamps: &[Stamp]) -> Option<Window> {
        Some(self.window(*stamps.first()?, stamps.get(1).copied()))
    }

    /// Returns the longest time that any stamps can give, or `None` for a ticket for one trip.
    pub fn longest(self) -> Option<TimeDelta> {
        let second = match self.transfers {
            Transfers::One(transfer) => transfer.longest(),
            _ => TimeDelta::zero(),
        };
        Some(self.limit?.longest() + second)
    }

    fn window(self, first: Stamp, second: Option<Stamp>) -> Window {
        let overall = self.limit.map(|limit| limit.after(first));
        // A second stamp that comes too late gives nothing.
        let second: Option<Stamp> =
            second.filter(|second| overall.is_none_or(|limit| second.at < limit));
        let until = match (second, self.transfers) {
            (Some(second), Transfers::One(transfer)) if second.night_line => {
                Some(transfer.after(second))
            }
            (Some(second), Transfers::One(transfer)) => overall.min(Some(transfer.after(second))),
            _ => overall,
        };
        Window { from: first.at, until }
    }
}

impl Minutes {
    fn longest(self) -> TimeDelta {
        TimeDelta::minutes(self.by_day.max(self.on_night_lines).into())
    }

    fn after(self, stamp: Stamp) -> Moment {
        let minutes = if stamp.night_line { self.on_night_lines } else { self.by_day };
        stamp.at + TimeDelta::minutes(minutes.into())
    }
}

impl Term {
    fn kind_of(terms: &[Self]) -> Phrase {
        match terms.len() {
            24 => phrase!("period-terms-half-month"),
            12 => phrase!("period-terms-month"),
            1 if terms[0].first == terms[0].next => phrase!("period-terms-year"),
            _ => phrase!("period-terms-other"),
        }
    }

    fn months(self) -> u32 {
        let whole = (self.next.month + 12 - self.first.month) % 12;
        if whole == 0 && self.next.day <= self.first.day { 12 } else { whole }
    }

    /// Returns the term's first day and the day after its last, if `day` is in the term.
    pub fn around(self, day: NaiveDate) -> Option<(NaiveDate, NaiveDate)> {
        let years_spanned: i32 = (self.next <= self.first).into();
        [day.year(), day.year() - 1].into_iter().find_map(|year| {
            let first = self.first.in_year(year)?;
            let next = self.next.in_year(year + years_spanned)?;
            (first..next).contains(&day).then_some((first, next))
        })
    }
}

impl DayOfYear {
    fn in_year(self, year: i32) -> Option<NaiveDate> {
        NaiveDate::from_ymd_opt(year, self.month, self.day)
    }
}

/// Returns the day on which a period of months ends. Where the end month lacks the start's day,
/// that is the 1st after it.
fn add_months(start: NaiveDate, count: u16, keep_end_of_february: bool) -> NaiveDate {
    let clamped = start + Months::new(count.into());
    let is_end_of_february = |day: NaiveDate| day.month() == 2 && (day + Days::new(1)).month() == 3;
    if keep_end_of_february && is_end_of_february(start) && clamped.month() == 2 {
        clamped.with_day(29).unwrap_or(clamped)
    } else if clamped.day() < start.day() {
        clamped + Days::new(1)
    } else {
        clamped
    }
}
