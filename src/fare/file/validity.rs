//! `[validity.NAME]`: one kind of period, and only the keys that go with it.

use std::num::NonZeroU16;

use chrono::{Datelike, NaiveDate, NaiveTime};
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use super::ParsedFile;
use super::fault::TariffFault;
use crate::fare::validity::{
    DayOfYear, Minutes, PLAIN_YEAR, Stamped, Term, Transfers, Validity, ValidityPeriod,
};
use crate::support::error::Flaw;
use crate::support::input::parse_date;
use crate::support::textual::{from_text, keywords};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ValidityEntry {
    clause: String,
    days: Option<NonZeroU16>,
    months: Option<NonZeroU16>,
    years: Option<NonZeroU16>,
    hours: Option<NonZeroU16>,
    calendar: Option<CalendarPeriod>,
    terms: Option<Vec<TermEntry>>,
    stamps: Option<u8>,
    ends_at: Option<ClockTime>,
    count: Option<NonZeroU16>,
    extra_days: Option<u16>,
    end_of_february_to_end_of_february: Option<bool>,
    ride_may_be_finished: Option<bool>,
    minutes: Option<NonZeroU16>,
    night_minutes: Option<NonZeroU16>,
    transfer_minutes: Option<NonZeroU16>,
    transfer_night_minutes: Option<NonZeroU16>,
}

keywords! {
    CalendarPeriod {
        HalfMonth = "half-month",
        Month = "month",
        Quarter = "quarter",
        HalfYear = "half-year",
        Year = "year",
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TermEntry {
    #[serde(deserialize_with = "month_and_day")]
    first: NaiveDate,
    #[serde(deserialize_with = "month_and_day")]
    last: NaiveDate,
}

fn month_and_day<'de, D: Deserializer<'de>>(deserializer: D) -> Result<NaiveDate, D::Error> {
    from_text(deserializer, |text| {
        parse_date(&format!("{PLAIN_YEAR}-{text}"))
            .map_err(|_| TariffFault::NotAMonthAndDay(text.into()))
    })
}

struct ClockTime(NaiveTime);

impl<'de> Deserialize<'de> for ClockTime {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, |text| {
            let mut forms = ["%H:%M", "%H:%M:%S", "%H.%M"].into_iter();
            let time = forms.find_map(|form| NaiveTime::parse_from_str(text.trim(), form).ok());
            time.map(Self).ok_or_else(|| TariffFault::NotATimeOfDay(text.into()))
        })
    }
}

impl ParsedFile {
    pub(super) fn validity(&self, entry: &Spanned<ValidityEntry>) -> Result<Validity, Flaw> {
        let rule = entry.get_ref();
        let period = rule.period().map_err(|cause| self.flaw(entry, cause))?;
        if let Some(key) = rule.misplaced_key(&period) {
            return Err(self.flaw(entry, TariffFault::MisplacedKey(key)));
        }
        let ends_at = rule.ends_at.as_ref().map_or(NaiveTime::MIN, |time| time.0);
        Ok(Validity { period, ends_at, clause: rule.clause.clone() })
    }
}

impl ValidityEntry {
    fn period(&self) -> Result<ValidityPeriod, TariffFault> {
        let end_of_february_to_end_of_february =
            self.end_of_february_to_end_of_february == Some(true);
        let months =
            |count: u16| ValidityPeriod::Months { count, end_of_february_to_end_of_february };
        let terms = |terms: Vec<Term>| ValidityPeriod::Terms {
            terms,
            count: self.count.map_or(1, NonZeroU16::get),
            extra_days: self.extra_days.unwrap_or(0),
        };
        let ride_may_be_finished = self.ride_may_be_finished == Some(true);
        let is_stamped = self.stamps.is_some() || self.minutes.is_some();
        let given = [
            self.days.map(|count| ValidityPeriod::Days(count.get())),
            self.months.map(|count| months(count.get())),
            self.years.map(|count| months(count.get().saturating_mul(12))),
            self.hours
                .map(|count| ValidityPeriod::Hours { count: count.get(), ride_may_be_finished }),
            self.calendar.map(|period| terms(period.terms())),
            self.terms.as_deref().map(listed_terms).transpose()?.map(terms),
            is_stamped.then(|| self.stamped()).transpose()?.map(ValidityPeriod::Stamped),
        ];
        let mut given = given.into_iter().flatten();
        given.next().filter(|_| given.next().is_none()).ok_or(TariffFault::NotOnePeriod)
    }

    fn stamped(&self) -> Result<Stamped, TariffFault> {
        let minutes = |by_day: Option<NonZeroU16>, by_night: Option<NonZeroU16>| {
            by_day.map(|it| Minutes {
                by_day: it.get(),
                on_night_lines: by_night.unwrap_or(it).get(),
            })
        };
        let limit = minutes(self.minutes, self.night_minutes);
        let transfer = minutes(self.transfer_minutes, self.transfer_night_minutes);
        let transfers = match (self.stamps, limit, transfer) {
            (None, Some(_), None) => Transfers::Any,
            (Some(1), _, None) => Transfers::None,
            (Some(2), Some(_), Some(transfer)) => Transfers::One(transfer),
            _ => return Err(TariffFault::Stamps),
        };
        Ok(Stamped { limit, transfers })
    }

    fn misplaced_key(&self, period: &ValidityPeriod) -> Option<&'static str> {
        let is_stamped = matches!(period, ValidityPeriod::Stamped(_));
        let is_hours = matches!(period, ValidityPeriod::Hours { .. });
        let has_two_stamps = self.stamps == Some(2);
        let keys = [
            ("count", self.count.is_some(), self.calendar.is_some()),
            ("ends_at", self.ends_at.is_some(), !is_stamped && !is_hours),
            (
                "extra_days",
                self.extra_days.is_some(),
                matches!(period, ValidityPeriod::Terms { .. }),
            ),
            ("ride_may_be_finished", self.ride_may_be_finished.is_some(), is_hours),
            ("minutes", self.minutes.is_some(), is_stamped),
            ("night_minutes", self.night_minutes.is_some(), self.minutes.is_some()),
            ("transfer_minutes", self.transfer_minutes.is_some(), is_stamped),
            ("transfer_night_minutes", self.transfer_night_minutes.is_some(), has_two_stamps),
            (
                "end_of_february_to_end_of_february",
                self.end_of_february_to_end_of_february.is_some(),
                matches!(period, ValidityPeriod::Months { .. }),
            ),
        ];
        keys.into_iter().find(|(_, given, fits)| *given && !fits).map(|(key, ..)| key)
    }
}

impl CalendarPeriod {
    fn terms(self) -> Vec<Term> {
        let (months_apart, days): (usize, &[u32]) = match self {
            Self::HalfMonth => (1, &[1, 16]),
            Self::Month => (1, &[1]),
            Self::Quarter => (3, &[1]),
            Self::HalfYear => (6, &[1]),
            Self::Year => (12, &[1]),
        };
        let starts = (1..=12)
            .step_by(months_apart)
            .flat_map(|month| days.iter().map(move |day| DayOfYear { month, day: *day }));
        let nexts = starts.clone().cycle().skip(1);
        starts.zip(nexts).map(|(first, next)| Term { first, next }).collect()
    }
}

fn listed_terms(entries: &[TermEntry]) -> Result<Vec<Term>, TariffFault> {
    let of_year = |date: NaiveDate| DayOfYear { month: date.month(), day: date.day() };
    let term = |entry: &TermEntry| Term {
        first: of_year(entry.first),
        next: of_year(entry.last + chrono::Days::new(1)),
    };
    let terms: Vec<Term> = entries.iter().map(term).collect();
    let starting = |first: NaiveDate| entries.iter().filter(|entry| entry.first == first).count();
    if terms.is_empty() || entries.iter().any(|entry| starting(entry.first) > 1) {
        return Err(TariffFault::Terms);
    }
    Ok(terms)
}
