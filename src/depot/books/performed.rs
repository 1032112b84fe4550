//! A trip as it was driven: its service date, its stops, and who really got on.

use chrono::{DateTime, FixedOffset, NaiveDate, TimeDelta};

use crate::fare::Moment;
use crate::record::{Arrival, Event, Plan, Reached, Record};
use crate::ticket::ReceiptNumber;

type Time = DateTime<FixedOffset>;

/// The date of a record's journey, or else the day on which its trip `began`. One that is days from
/// that, on a wrong clock or a trip that nobody ended, has its own.
pub(crate) fn service_date(record: &Record, began: Option<Moment>) -> NaiveDate {
    let own = record.at.date_naive();
    let began = began.map(|at| at.with_timezone(record.at.offset()).date_naive());
    let mut dates = record.service_date.into_iter().chain(began);
    dates.find(|date| (own - *date).num_days().abs() <= 1).unwrap_or(own)
}

/// One trip's records of one service date, in order.
#[derive(Clone, Copy)]
pub(crate) struct Performed<'a>(pub &'a [Record]);

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Visit<'a> {
    position: usize,
    pub stop: Option<&'a str>,
    pub due_to_arrive: Option<Time>,
    pub due_to_depart: Option<Time>,
    pub arrived: Option<Time>,
    pub departed: Option<Time>,
    pub boardings: i64,
}

impl<'a> Performed<'a> {
    pub fn plan(self) -> Option<&'a Plan> {
        self.0.iter().find_map(|record| match &record.event {
            Event::Trip { plan, .. } => plan.as_ref(),
            _ => None,
        })
    }

    pub fn has_passengers(self) -> bool {
        self.0
            .iter()
            .any(|record| record.event.boardings() != 0 || !record.event.new_receipts().is_empty())
    }

    pub fn is_voided(self, receipt: &ReceiptNumber) -> bool {
        self.0.iter().any(|record| record.event.voided() == Some(receipt))
    }

    /// Whether the driver turned away the passenger whom this record let on.
    pub fn is_rejected(self, validation: &Record) -> bool {
        let same_series = self.0.iter().filter(|it| it.series == validation.series);
        same_series
            .into_iter()
            .any(|it| matches!(&it.event, Event::Rejection(it) if it.of == validation.seq))
    }

    /// The last time that the bus was on the trip. A void may come later.
    pub fn last_seen(self) -> Option<Time> {
        self.0.iter().rfind(|it| !matches!(it.event, Event::Void(_))).map(|it| it.at)
    }

    pub fn visits(self) -> Vec<Visit<'a>> {
        let mut visits: Vec<Visit> = Vec::new();
        for record in self.0.iter().filter(|record| record.stop.is_some()) {
            let stop = record.stop.as_deref();
            match &record.event {
                Event::Stop(arrival) => add_arrival(&mut visits, record, arrival),
                &Event::Trip { position, ref plan, .. } if visits.is_empty() => {
                    let (due_to_depart, arrived) =
                        (plan.as_ref().map(|it| it.departs), Some(record.at));
                    visits.push(Visit {
                        position,
                        stop,
                        due_to_depart,
                        arrived,
                        ..Visit::default()
                    });
                }
                // Its start is missing, or is on another date.
                _ if visits.is_empty() => visits.push(Visit { stop, ..Visit::default() }),
                _ => {}
            }
            let place = match &record.event {
                Event::Rejection(_) => visits.iter().rposition(|it| it.boardings > 0),
                _ => visits.iter().rposition(|it| it.stop == stop),
            };
            let last = visits.len() - 1;
            visits[place.unwrap_or(last)].boardings += record.event.boardings();
        }
        visits
    }
}

fn add_arrival<'a>(visits: &mut Vec<Visit<'a>>, record: &'a Record, arrival: &Arrival) {
    let before = |seconds: i64| record.at.checked_sub_signed(TimeDelta::try_seconds(seconds)?);
    let taken_back = visits.split_off(visits.partition_point(|it| it.position <= arrival.position));
    let boardings: i64 = taken_back.iter().map(|it| it.boardings).sum();
    match (visits.last_mut(), arrival.left) {
        (Some(last), _) if last.position == arrival.position => return last.boardings += boardings,
        (Some(last), Some(left)) => {
            last.departed = before(left.ago_s.into());
            let due =
                left.delay_s.and_then(|delay_s| before(delay_s.checked_add(left.ago_s.into())?));
            last.due_to_depart = last.due_to_depart.or(due);
        }
        _ => {}
    }
    visits.push(Visit {
        position: arrival.position,
        stop: record.stop.as_deref(),
        due_to_arrive: arrival.delay_s.and_then(before),
        arrived: (arrival.how != Reached::Unseen).then_some(record.at),
        boardings,
        ..Visit::default()
    });
}
