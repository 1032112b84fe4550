//! What an offence costs, by when it is paid and what the passenger can show.

use chrono::{Days, NaiveDate};

use super::{Calendar, Money, Product, Tariff};
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Bilingual, listed, say};

/// The word in a rule's `shown` list that stands for the proof of any right to travel free.
pub(super) const FREE_TRAVEL: &str = "free-travel";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Offence {
    pub id: String,
    pub name: Bilingual,
    /// The first rule whose conditions all hold applies.
    pub(super) rules: Vec<(Conditions, Fine)>,
    pub(super) otherwise: Fine,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fine {
    pub amount: Money,
    pub clause: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Conditions {
    pub within_days: Option<u16>,
    pub within_working_days: Option<u16>,
    /// Product ids, product classes or [`FREE_TRAVEL`]; one of them must be shown afterwards.
    pub shown: Vec<String>,
    pub unless_shown_pass_began_that_day: bool,
    pub unless_confiscated: bool,
    pub under_age: Option<u8>,
    pub times_a_year: Option<u8>,
}

/// All that decides the penalty for an offence that was committed `on` one day.
#[derive(Clone, Debug, Default)]
pub(crate) struct PenaltyCase {
    pub on: NaiveDate,
    pub paid: NaiveDate,
    pub confiscated: bool,
    pub mitigation: Mitigation,
}

/// What a passenger can bring to the counter that may lower a penalty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mitigation {
    /// The product or free-travel category that was shown afterwards.
    pub shown: Option<String>,
    pub shown_start: Option<NaiveDate>,
    /// How often the passenger has already shown something afterwards this year.
    pub shown_before: u8,
    pub age: Option<u8>,
}

impl Offence {
    /// Returns the last day of the longest deadline, after which a penalty notice is overdue.
    pub fn last_day(&self, on: NaiveDate, calendar: &Calendar) -> NaiveDate {
        let deadlines = self.rules.iter().flat_map(|(conditions, _)| {
            let working =
                conditions.within_working_days.map(|it| calendar.working_days_after(on, it));
            working.into_iter().chain(conditions.within_days.map(|it| on + Days::new(it.into())))
        });
        deadlines.max().unwrap_or(on)
    }
}

impl Fine {
    pub fn explanation(&self) -> Bilingual {
        say!("penalty-due", amount = self.amount.spelled(), clause = self.clause)
    }
}

impl PenaltyCase {
    /// Warns if a deadline was counted in a year that the calendar does not have.
    pub fn calendar_warning(&self, calendar: &Calendar) -> Option<Bilingual> {
        let warning = calendar.warning_for(self.on).or(calendar.warning_for(self.paid));
        warning.filter(|_| self.paid > self.on)
    }

    pub fn on_the_spot(day: NaiveDate) -> Self {
        Self { on: day, paid: day, ..Self::default() }
    }
}

impl Tariff {
    pub fn offence(&self, id: &str) -> Result<&Offence> {
        let is_it = |offence: &&Offence| offence.id.eq_ignore_ascii_case(id.trim());
        self.offences.iter().find(is_it).ok_or_else(|| {
            let known = listed(self.offences.iter().map(|offence| &offence.id));
            Error::bad_input(Code::UnknownOffence, say!("unknown-offence", id = id, known = known))
        })
    }

    /// Whether a pass with that start is valid at some time on `day`.
    fn covers(&self, product: &Product, start: NaiveDate, day: NaiveDate) -> bool {
        self.window(product, self.clock.start_of(start), None).is_ok_and(|window| {
            self.clock.day(window.from) <= day && window.until > Some(self.clock.start_of(day))
        })
    }

    pub fn penalty(&self, offence: &str, case: &PenaltyCase, calendar: &Calendar) -> Result<Fine> {
        let offence = self.offence(offence)?;
        if case.paid < case.on {
            return Err(Error::bad_input(Code::PaidBeforeOffence, say!("paid-before-offence")));
        }
        let Mitigation { shown, shown_start, .. } = &case.mitigation;
        let shown = match shown.as_deref() {
            None => Vec::new(),
            Some(id) if id == FREE_TRAVEL || self.free_traveller(id).is_some() => vec![FREE_TRAVEL],
            Some(id) => {
                let product = self.product(id)?;
                let names = product.class.as_deref().into_iter().chain([product.id.as_str()]);
                let was_valid =
                    shown_start.is_none_or(|start| self.covers(product, start, case.on));
                names.filter(|_| was_valid).collect()
            }
        };
        let rule: Option<&(Conditions, Fine)> =
            offence.rules.iter().find(|(conditions, _)| conditions.hold(case, &shown, calendar));
        Ok(rule.map_or(&offence.otherwise, |(_, fine)| fine).clone())
    }
}

impl Conditions {
    fn hold(&self, case: &PenaltyCase, shown: &[&str], calendar: &Calendar) -> bool {
        let Mitigation { shown_start, shown_before, age, .. } = case.mitigation;
        let working_deadline = |count: u16| calendar.working_days_after(case.on, count);
        self.within_days.is_none_or(|count| case.paid <= case.on + Days::new(count.into()))
            && self.within_working_days.is_none_or(|count| case.paid <= working_deadline(count))
            && (self.shown.is_empty()
                || self.shown.iter().any(|name| shown.contains(&name.as_str())))
            && !(self.unless_shown_pass_began_that_day && shown_start == Some(case.on))
            && !(self.unless_confiscated && case.confiscated)
            && self.under_age.is_none_or(|limit| age.is_some_and(|age| age < limit))
            && self.times_a_year.is_none_or(|limit| shown_before < limit)
    }
}
