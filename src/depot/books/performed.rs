//! A trip as it was driven: its service date, its stops, and who really got on.

use chrono::{DateTime, FixedOffset, NaiveDate, TimeDelta};

use crate::fare::Moment;
use crate::record::{Arrival, Event, Plan, Reached, Record};
use crate::ticket::ReceiptNumber;

type Time = DateTime<FixedOffset>;

/// Returns a record's service date: its journey's date, or else the day on which its trip `began`.
/// If both are over a day from the record's own date (a wrong clock, or a trip that nobody ended),
/// it is that own date.
pub(crate) fn service_date(record: &Record, began: Option<Moment>) -> NaiveDate {
    let own = record.at.date_naive();
    let began = began.map(|at| at.with_timezone(record.at.offset()).date_naive());
    let mut dates = record.service_date.into_iter().chain(began);
    dates.find(|date| (own - *date).num_days().abs() <= 1).unwrap_or(own)
}

/// One trip's records of one service date, in order.
#[derive(Clone, Copy)]
pub(crate) struct PerformedTrip<'a>(pub &'a [Record]);

#[derive(Debug, Default, PartialEq)]
pub(crate) struct StopVisit<'a> {
    position: usize,
    pub stop: Option<&'a str>,
    pub due_to_arrive: Option<Time>,
    pub due_to_depart: Option<Time>,
    pub arrived: Option<Time>,
    pub departed: Option<Time>,
    pub boardings: i64,
}

impl<'a> PerformedTrip<'a> {
    pub fn plan(self) -> Option<&'a Plan> {
        self.0.iter().find_map(|record| match &record.event {
            Event::Trip { plan, .. } => plan.as_ref(),
            _ => None,
        })
    }

    pub fn has_passengers(self) -> bool {
        let mut events = self.0.iter().map(|record| &record.event);
        events.any(|event| event.boardings() != 0 || !event.new_receipts().is_empty())
    }

    pub fn is_voided(self, receipt: &ReceiptNumber) -> bool {
        self.0.iter().any(|record| record.event.voided() == Some(receipt))
    }

    /// Whether the driver turned away the passenger whom this record let on.
    pub fn is_rejected(self, validation: &Record) -> bool {
        let mut same_series = self.0.iter().filter(|it| it.series == validation.series);
        same_series.any(|it| matches!(&it.event, Event::Rejection(it) if it.of == validation.seq))
    }

    /// Returns the last time that the bus was on the trip. A void may come later, and is ignored.
    pub fn last_seen(self) -> Option<Time> {
        self.0.iter().rfind(|it| !matches!(it.event, Event::Void(_))).map(|it| it.at)
    }

    pub fn visits(self) -> Vec<StopVisit<'a>> {
        let (mut visits, mut position) = (Vec::<StopVisit>::new(), None);
        for record in self.0.iter().filter(|record| record.stop.is_some()) {
            let stop = record.stop.as_deref();
            match &record.event {
                Event::Stop(arrival) => {
                    let is_onward = position.replace(arrival.position) < Some(arrival.position);
                    add_arrival(&mut visits, record, arrival, is_onward);
                }
                &Event::Trip { position, ref plan, .. } if visits.is_empty() => {
                    let due_to_depart = plan.as_ref().map(|it| it.departs);
                    let first = StopVisit { position, stop, due_to_depart, ..StopVisit::default() };
                    visits.push(StopVisit { arrived: Some(record.at), ..first });
                }
                // The trip's first record is missing, or has another service date.
                _ if visits.is_empty() => visits.push(StopVisit { stop, ..StopVisit::default() }),
                _ => {}
            }
            position = position.or(visits.first().map(|it| it.position));
            let boardings = record.event.boardings();
            let here = visits.iter().position(|it| Some(it.position) == position);
            let place = match &record.event {
                Event::Void(_) => visits.iter().rposition(|it| it.stop == stop && it.boardings > 0),
                Event::Rejection(_) => visits.iter().rposition(|it| it.boardings > 0),
                _ => here,
            };
            visits[place.or(here).unwrap_or(0)].boardings += boardings;
        }
        // A stop that was taken back was not served, unless someone got on there.
        visits.retain(|it| Some(it.position) <= position || it.boardings > 0);
        visits
    }
}

fn add_arrival<'a>(
    visits: &mut Vec<StopVisit<'a>>,
    record: &'a Record,
    arrival: &Arrival,
    is_onward: bool,
) {
    let before = |seconds: i64| record.at.checked_sub_signed(TimeDelta::try_seconds(seconds)?);
    let place = visits.partition_point(|it| it.position < arrival.position);
    if let (Some(last), Some(left)) = (visits[..place].last_mut(), arrival.left) {
        last.departed = before(left.ago_s.into()).max(last.arrived);
    }
    let visit = StopVisit {
        position: arrival.position,
        stop: record.stop.as_deref(),
        due_to_arrive: arrival.delay_s.and_then(before),
        due_to_depart: arrival
            .delay_s
            .and_then(|delay_s| before(delay_s.checked_sub(arrival.wait_s)?)),
        arrived: (arrival.how != Reached::Unseen).then_some(record.at),
        ..StopVisit::default()
    };
    match visits.get_mut(place).filter(|it| it.position == arrival.position) {
        Some(known) if is_onward => *known = StopVisit { boardings: known.boardings, ..visit },
        Some(_) => {}
        None => visits.insert(place, visit),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stop_that_is_taken_back_keeps_its_passengers_and_is_otherwise_forgotten() {
        let record = |(stop, event): (&str, &str)| {
            let head =
                r#""v":1,"unit":"1","series":"A000","seq":1,"at":"2026-12-18T08:00:00+01:00""#;
            Record::parse(&format!(r#"{{{head},"stop":"{stop}","kind":{event}}}"#)).unwrap()
        };
        let count = r#""count","product":null,"free_travel":null,"boardings":1"#;
        let records = [
            ("A", r#""trip","direction":0,"position":0"#),
            ("B", r#""stop","position":1,"number":0"#),
            ("B", count),
            ("A", r#""stop","position":0,"number":0"#),
            ("B", r#""stop","position":1,"number":0,"delay_s":60,"wait_s":120"#),
            ("B", count),
            ("C", r#""stop","position":2,"number":0"#),
            ("B", r#""stop","position":1,"number":0"#),
        ]
        .map(record);
        let visits = PerformedTrip(&records).visits();
        let counts: Vec<_> = visits.iter().map(|it| (it.stop.unwrap(), it.boardings)).collect();
        assert_eq!(counts, [("A", 0), ("B", 2)]);
        assert_eq!(visits[1].due_to_depart.unwrap().time().to_string(), "08:01:00");
    }
}
