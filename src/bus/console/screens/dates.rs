//! Days and times as a driver types them, with the year or the month left out.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveDateTime, TimeDelta};

/// A pass may well be shown this long before it starts.
const SOON: Days = Days::new(62);
const SOON_WITHOUT_A_MONTH: Days = Days::new(7);

/// Returns the days on which a pass may start, the likeliest first. If there are several, the
/// driver has to be asked.
pub(super) fn starts(digits: &str, today: NaiveDate, needs_year: bool) -> Vec<NaiveDate> {
    let Some(past) = latest(digits, today) else { return Vec::new() };
    let soon = today + if digits.len() <= 2 { SOON_WITHOUT_A_MONTH } else { SOON };
    let coming = latest(digits, soon).filter(|day| *day != past);
    let days = match digits.len() {
        5.. => [Some(past), None, None],
        _ if needs_year => [Some(past), past.checked_sub_months(Months::new(12)), coming],
        ..=2 => [Some(past), coming, None],
        _ => [coming.or(Some(past)), None, None],
    };
    days.into_iter().flatten().collect()
}

/// Reads `HHMM`, with or without a date before it. A missing part is the latest up to `limit`.
fn time_up_to(digits: &str, limit: NaiveDateTime) -> Option<NaiveDateTime> {
    let (date, clock) = digits.split_at_checked(digits.len().checked_sub(4)?)?;
    let clock: u32 = clock.parse().ok()?;
    let day = if date.is_empty() { limit.date() } else { latest(date, limit.date())? };
    let time = day.and_hms_opt(clock / 100, clock % 100, 0)?;
    Some(if date.is_empty() && time > limit { time - TimeDelta::days(1) } else { time })
}

/// Reads the start of a ticket that is valid by the minute. The start may be a little ahead.
pub(super) fn start_time(digits: &str, now: NaiveDateTime) -> Option<NaiveDateTime> {
    match digits.len() {
        ..=6 => time_up_to(digits, now + TimeDelta::minutes(10)),
        _ => time_up_to(digits, now + SOON),
    }
}

/// Reads a time to set the clock to. No date means today, and a partial date the nearest match.
pub(super) fn clock_time(digits: &str, today: NaiveDate) -> Option<NaiveDateTime> {
    let ahead = match digits.len() {
        ..=4 => 0,
        5 | 6 => 15,
        _ => 183,
    };
    time_up_to(digits, (today + Days::new(ahead)).and_hms_opt(23, 59, 59)?)
}

/// Reads `DD`, `MMDD`, `YYMMDD` or `YYYYMMDD`. A missing part is the latest up to `limit`.
fn latest(digits: &str, limit: NaiveDate) -> Option<NaiveDate> {
    let number: u32 = digits.parse().ok()?;
    let (year, month, day) = ((number / 10_000) as i32, number / 100 % 100, number % 100);
    let mut past = std::iter::successors(Some(limit), NaiveDate::pred_opt).take(4 * 366);
    match digits.len() {
        1 | 2 => past.find(|it| it.day() == day),
        3 | 4 => past.find(|it| (it.month(), it.day()) == (month, day)),
        6 => NaiveDate::from_ymd_opt(2000 + year, month, day),
        8 => NaiveDate::from_ymd_opt(year, month, day),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::text::listed;

    #[test]
    fn a_short_start_is_asked_about_where_it_could_be_either() {
        let today = "2027-01-05".parse().unwrap();
        for (digits, needs_year, days) in [
            ("5", false, "2027-01-05"),
            ("20", false, "2026-12-20"),
            ("7", false, "2026-12-07, 2027-01-07"),
            ("1220", false, "2026-12-20"),
            ("0105", false, "2027-01-05"),
            ("0107", false, "2027-01-07"),
            ("0610", true, "2026-06-10, 2025-06-10"),
            ("0107", true, "2026-01-07, 2025-01-07, 2027-01-07"),
            ("270110", true, "2027-01-10"),
            ("0230", false, ""),
        ] {
            assert_eq!(listed(starts(digits, today, needs_year)), days, "{digits}");
        }
    }

    #[test]
    fn a_short_time_is_the_nearest_that_makes_sense() {
        let now: NaiveDateTime = "2027-01-05T08:00:00".parse().unwrap();
        let spelled = |time: Option<NaiveDateTime>| time.unwrap().to_string();
        assert_eq!(spelled(start_time("2000", now)), "2027-01-04 20:00:00");
        assert_eq!(spelled(start_time("01070900", now)), "2027-01-07 09:00:00");
        assert_eq!(spelled(clock_time("2000", now.date())), "2027-01-05 20:00:00");
        assert_eq!(spelled(clock_time("01060730", now.date())), "2027-01-06 07:30:00");
        assert_eq!(spelled(clock_time("2612180745", now.date())), "2026-12-18 07:45:00");
    }
}
