//! What is worked out from records as they arrive. Every step gives the same result in whatever
//! order they come.

use std::collections::BTreeMap;

use chrono::{NaiveDate, Timelike};

use super::{Dimension, Figures};
use crate::fare::Moment;
use crate::record::{Denial, DriverId, Event, Record};
use crate::ticket::Tag;

/// One segment's part of a trip.
pub(crate) struct TripSeen<'a> {
    pub first: &'a Record,
    pub began: Moment,
    pub last_seen: Moment,
    pub stamper_number: Option<u16>,
    pub ended: bool,
}

/// Gathers one segment's sums in memory, so that each is written once.
#[derive(Default)]
pub(crate) struct Digest<'a> {
    /// By day, hour, line and product, from which each dimension is summed.
    tallies: BTreeMap<(NaiveDate, u32, &'a str, &'a str), Figures>,
    pub shifts: BTreeMap<(Tag, &'a DriverId), Vec<&'a Record>>,
    pub trips: BTreeMap<Tag, TripSeen<'a>>,
    pub denials: Vec<Denial>,
}

impl<'a> Digest<'a> {
    pub fn add(&mut self, record: &'a Record) {
        self.tally(record);
        self.follow_trip(record);
        if let Some(shift) = record.shift.zip(record.driver.as_ref()) {
            self.shifts.entry(shift).or_default().push(record);
        }
        self.denials.extend(record.denial());
    }

    /// What is to be added to each key of each dimension on each day.
    pub fn sums(&self) -> BTreeMap<(Dimension, NaiveDate, String), Figures> {
        let mut sums = BTreeMap::new();
        for (&(day, hour, line, product), figures) in &self.tallies {
            for (dimension, key) in [
                (Dimension::Day, day.to_string()),
                (Dimension::Hour, format!("{hour:02}")),
                (Dimension::Line, line.to_owned()),
                (Dimension::Product, product.to_owned()),
                (Dimension::ProductOnLine, format!("{product} {line}")),
            ] {
                *sums.entry((dimension, day, key)).or_default() += *figures;
            }
        }
        sums
    }

    fn tally(&mut self, record: &'a Record) {
        let figures = Figures::of(&record.event);
        if figures != Figures::default() {
            let line = record.line.as_ref().map_or("", |line| line.as_str());
            let product = record.event.product().map_or("", |product| product.as_str());
            let key = (record.at.date_naive(), record.at.hour(), line, product);
            *self.tallies.entry(key).or_default() += figures;
        }
    }

    fn follow_trip(&mut self, record: &'a Record) {
        // A void names the trip of its sale, which may be over.
        let Some(tag) = record.trip.filter(|_| !matches!(record.event, Event::Void(_))) else {
            return;
        };
        let at = record.at.to_utc();
        let trip = self.trips.entry(tag).or_insert(TripSeen {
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
            _ => {}
        }
    }
}
