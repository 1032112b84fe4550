//! `calendar.txt`, `calendar_dates.txt` and `feed_info.txt`.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::Feed;
use super::ids::{Distinct, Ids};
use super::omissions::{Omission, Omissions};
use crate::network::days::{DaySpan, ServiceDays, Weekly};
use crate::support::input::parse_date;

/// Some feeds write 99991231 for a service that never ends.
const FAR_OFF: NaiveDate = NaiveDate::from_ymd_opt(2199, 12, 31).unwrap();

pub(super) struct Calendars {
    pub all: Vec<ServiceDays>,
    /// The index in `all` of each service. A service that never runs is left out.
    pub ids: Ids<u32>,
    /// The first and last day that the publisher vouches for.
    stated_period: [Option<NaiveDate>; 2],
}

#[derive(Default)]
struct ServiceRules {
    weekly: Option<Weekly>,
    exceptions: Vec<(NaiveDate, bool)>,
}

impl Calendars {
    pub fn read(feed: &mut Feed, omissions: &mut Omissions) -> Self {
        let mut services: BTreeMap<String, ServiceRules> = BTreeMap::new();
        let mut faulty = |id: &str| omissions.note(Omission::BadCalendar, id);
        #[rustfmt::skip]
        let columns = [
            "service_id", "start_date", "end_date",
            "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday",
        ];
        let weeks = feed.read_optional("calendar.txt", (columns, columns.len()), |row| {
            let [id, first, last, weekdays @ ..] = row;
            match weekly(first, last, weekdays) {
                Some(weekly) => services.entry(id.to_owned()).or_default().weekly = Some(weekly),
                None => faulty(id),
            }
            Ok(())
        });
        let columns = ["service_id", "date", "exception_type"];
        let dates = feed.read_optional("calendar_dates.txt", (columns, 3), |[id, day, kind]| {
            match (date(day), kind) {
                (Some(day), "1" | "2") => {
                    services.entry(id.to_owned()).or_default().exceptions.push((day, kind == "1"));
                }
                _ => faulty(id),
            }
            Ok(())
        });
        let mut stated_period = [None; 2];
        let columns = ["feed_start_date", "feed_end_date"];
        let about = feed.read_optional("feed_info.txt", (columns, 0), |ends| {
            stated_period = ends.map(date);
            Ok(())
        });
        for reading in [weeks, dates, about] {
            omissions.note_if_unreadable(reading);
        }

        let (mut all, mut ids) = (Distinct::default(), Ids::of("service_id"));
        for (id, ServiceRules { weekly, exceptions }) in services {
            if let Some(days) = ServiceDays::new(weekly, &exceptions) {
                ids.set(&id, all.place_of(days));
            }
        }
        Self { all: all.into_list(), ids, stated_period }
    }

    pub fn narrowed(&self, span: DaySpan) -> DaySpan {
        let days = span.first()..=span.last();
        let [first, last] = self.stated_period.map(|day| day.filter(|it| days.contains(it)));
        DaySpan::new(first.unwrap_or(span.first()), last.unwrap_or(span.last()))
    }
}

fn weekly(first: &str, last: &str, weekdays: [&str; 7]) -> Option<Weekly> {
    let (first, last) = (date(first)?, date(last)?);
    let is_sound = first <= last && weekdays.iter().all(|it| matches!(*it, "" | "0" | "1"));
    is_sound
        .then(|| Weekly { span: DaySpan::new(first, last), weekdays: weekdays.map(|it| it == "1") })
}

fn date(text: &str) -> Option<NaiveDate> {
    let any_year = || NaiveDate::parse_from_str(text, "%Y%m%d").ok().filter(|_| text.len() == 8);
    parse_date(text).ok().or_else(|| Some(any_year()?.clamp(NaiveDate::default(), FAR_OFF)))
}
