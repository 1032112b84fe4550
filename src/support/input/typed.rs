//! Dates, times, numbers and names in the spellings that people use.

use std::str::FromStr;

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveTime};
use rust_decimal::Decimal;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::support::text::{Quoted, faults};

faults! {
    #[derive(PartialEq)]
    DateFault {
        NotADate(text: Quoted) = "fault-not-a-date",
        NoSuchDay(text: Quoted) = "fault-no-such-day",
    }
}

faults! {
    #[derive(PartialEq)]
    WhenFault {
        NotADay(#[source] cause: DateFault) = "fault-not-a-day-or-time",
        DayOfATime(#[from] cause: DateFault) = "fault-cause",
        NotATime(text: Quoted) = "fault-not-a-time",
        NoDate(text: Quoted) = "fault-time-without-date",
    }
}

/// A day, a time on the town's clocks, or an instant with its offset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum When {
    Day(NaiveDate),
    Local(NaiveDate, NaiveTime),
    Exact(DateTime<FixedOffset>),
}

impl FromStr for When {
    type Err = WhenFault;

    fn from_str(text: &str) -> Result<Self, WhenFault> {
        let text = text.trim();
        let Some(colon) = text.find(':') else {
            return parse_date(text).map(Self::Day).map_err(WhenFault::NotADay);
        };
        let bad = || WhenFault::NotATime(text.into());
        let day = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let rest = &text[day.len()..];
        let (clock, offset) = rest.split_at(rest.find(['+', '-', 'Z', 'z']).unwrap_or(rest.len()));

        if day.is_empty() {
            return Err(WhenFault::NoDate(text.into()));
        }
        let day = parse_date(day.trim_end_matches(['T', 't']))?;
        let parse = |format: &str| NaiveTime::parse_from_str(clock.trim(), format).ok();
        let time = parse("%H:%M").or(parse("%H:%M:%S%.f")).ok_or_else(bad)?;
        let offset = match offset {
            "" => return Ok(Self::Local(day, time)),
            "Z" | "z" => "+00:00".parse(),
            offset => offset.parse(),
        }
        .map_err(|_| bad())?;
        day.and_time(time).and_local_timezone(offset).single().map(Self::Exact).ok_or_else(bad)
    }
}

/// Reads a date. The year must come first, since `06/10/2021` could be June or October.
pub(crate) fn parse_date(text: &str) -> Result<NaiveDate, DateFault> {
    let text = text.trim();
    let is_separator = |c: char| c.is_whitespace() || ".-/".contains(c);
    let parts = match text.len() {
        8 if text.bytes().all(|b| b.is_ascii_digit()) => vec![&text[..4], &text[4..6], &text[6..]],
        _ => text.split(is_separator).filter(|part| !part.is_empty()).collect(),
    };
    let numbers: Option<Vec<u16>> =
        parts.iter().map(|part| part.parse().ok().or_else(|| month_named(part))).collect();
    match numbers.as_deref() {
        Some(&[year @ 1970..=2199, month, day]) => {
            NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())
                .ok_or_else(|| DateFault::NoSuchDay(text.into()))
        }
        _ => Err(DateFault::NotADate(text.into())),
    }
}

/// Returns the number of a Hungarian month, whole or shortened: `június` or `jún`.
fn month_named(word: &str) -> Option<u16> {
    const MONTHS: &str = "januar februar marcius aprilis majus junius julius augusztus szeptember oktober november december";
    let word = fold(word);
    let mut months = (1..).zip(MONTHS.split(' '));
    months.find(|(_, month)| word.len() >= 3 && month.starts_with(&word)).map(|(number, _)| number)
}

/// Reads a number that may have a decimal comma or point, and spaces between its thousands.
pub(crate) fn parse_decimal(text: &str) -> Option<Decimal> {
    let text = text.trim().replace(',', ".").replace('−', "-");
    let groups: Vec<&str> = text.split('.').next()?.split_whitespace().collect();
    let grouped_by_three = groups.iter().skip(1).all(|group| group.len() == 3);
    let digits: String = text.split_whitespace().collect();
    let number = Decimal::from_str_exact(&digits).ok()?;
    (grouped_by_three && number.abs() < Decimal::from(1_000_000_000_000_i64)).then_some(number)
}

pub(crate) fn unaccented(text: &str) -> impl Iterator<Item = char> {
    text.nfkd().filter(|c| !is_combining_mark(*c))
}

/// Reduces a name to its words in lower case, without accents or punctuation, for comparing.
pub(crate) fn fold(text: &str) -> String {
    let plain: String = unaccented(text).flat_map(char::to_lowercase).collect();
    let words = plain.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<&str>>().join(" ")
}

/// Returns the known name that a mistyped one most likely meant.
pub(crate) fn closest<'a>(typed: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let distances = known.map(|name| (strsim::damerau_levenshtein(typed, name), name));
    distances.min().filter(|(distance, _)| *distance <= 2).map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hungarian_dates_and_times_read_as_iso_ones() {
        for (typed, clean) in [
            ("2021.06.10.", "2021-06-10"),
            ("2021. 06. 10.", "2021-06-10"),
            ("2021/6/10", "2021-06-10"),
            ("20210610", "2021-06-10"),
            ("2021. június 10.", "2021-06-10"),
            ("2021. 06. 10. 7:30", "2021-06-10T07:30"),
            ("2021-06-10 07:30:00", "2021-06-10T07:30"),
            ("2021-06-10T05:30Z", "2021-06-10T07:30:00+02:00"),
        ] {
            assert_eq!(typed.parse::<When>().unwrap(), clean.parse().unwrap(), "{typed}");
        }
    }

    #[test]
    fn ambiguous_and_impossible_dates_are_refused() {
        for typed in ["06/10/2021", "21.06.10.", "2021-02-30", "2021-06-10T25:00", "7:30", ""] {
            assert!(typed.parse::<When>().is_err(), "{typed}");
        }
    }
}
