//! What is worked out from records as they arrive. Every step gives the same result in whatever
//! order they come.

use std::collections::BTreeMap;

use chrono::{DateTime, FixedOffset, NaiveDate};

use super::dating::Dating;
use crate::fare::Moment;
use crate::record::{Denial, Event, Marks, Record, Sale, SoldTicket};
use crate::support::release::Release;
use crate::ticket::{Serial, Tag};

/// A record with the time at which it counts.
#[derive(Clone, Copy)]
pub(crate) struct Booked<'a> {
    pub record: &'a Record,
    pub at: DateTime<FixedOffset>,
    /// The day on which the record counts: the day of `at`, unless that had been closed.
    pub day: NaiveDate,
    pub dating: Dating,
}

impl Booked<'_> {
    /// Returns what the record puts on the deny list. If the clock was in doubt, all that is known
    /// of a ticket's start is that it was no later than `arrived`.
    pub fn denials(&self, arrived: Moment) -> Vec<Denial> {
        let is_doubtful = self.dating != Dating::AsStated || self.record.clock_in_doubt;
        let begun_by = is_doubtful.then_some(arrived);
        match (&self.record.event, self.record.denial()) {
            (Event::Sale(Sale { timed: Some(_), tickets, .. }), _) if is_doubtful => {
                let denial = |ticket: &SoldTicket| Denial {
                    serial: Serial::of_receipt(&ticket.receipt),
                    expires: arrived + Denial::OF_A_SALE_LISTED_FOR,
                    marks: Marks { begun_by, ..Marks::default() },
                };
                tickets.iter().map(denial).collect()
            }
            (Event::Void(_), Some(denial)) => {
                vec![Denial { expires: self.at.to_utc() + Denial::OF_A_SALE_LISTED_FOR, ..denial }]
            }
            (_, Some(denial)) => {
                vec![Denial { marks: Marks { begun_by, ..denial.marks }, ..denial }]
            }
            (_, None) => Vec::new(),
        }
    }
}

/// The part of a trip that one segment's records show.
pub(crate) struct TripPart<'a> {
    pub first: &'a Record,
    pub began: Moment,
    pub last_seen: Moment,
    pub stamper_number: Option<u16>,
    pub ended: bool,
}

/// A segment's trips and starts, gathered in memory so that each is written once.
#[derive(Default)]
pub(crate) struct SegmentSummary<'a> {
    pub trips: BTreeMap<Tag, TripPart<'a>>,
    /// The trips that were begun by mistake, and when that was undone.
    pub abandoned: Vec<(Tag, Moment)>,
    /// The latest start, and the release that made it.
    pub started: Option<(Moment, Release)>,
    /// Whether any record of a shift has a time that cannot be believed.
    pub is_misdated: bool,
}

impl<'a> SegmentSummary<'a> {
    pub fn add(&mut self, booked: Booked<'a>) {
        let record = booked.record;
        self.follow_trip(booked);
        self.is_misdated |= record.shift.is_some() && booked.dating != Dating::AsStated;
        if let Event::Start { version, .. } = &record.event
            && let Ok(release) = version.parse()
        {
            self.started = Some((booked.at.to_utc(), release));
        }
    }

    fn follow_trip(&mut self, Booked { record, at, .. }: Booked<'a>) {
        // A void names the trip of its sale, which may be over.
        let Some(tag) = record.trip.filter(|_| !matches!(record.event, Event::Void(_))) else {
            return;
        };
        let at = at.to_utc();
        let trip = self.trips.entry(tag).or_insert(TripPart {
            first: record,
            began: at,
            last_seen: at,
            stamper_number: None,
            ended: false,
        });
        (trip.began, trip.last_seen) = (trip.began.min(at), trip.last_seen.max(at));
        match record.event {
            Event::Stampers(setting) => trip.stamper_number = Some(setting.line_number),
            Event::TripEnd | Event::SignOff { relief: false, .. } => trip.ended = true,
            Event::TripResume { instead_of: Some(other) } => self.abandoned.push((other, at)),
            _ => {}
        }
    }
}
