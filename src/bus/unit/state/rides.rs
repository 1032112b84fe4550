//! Who is on board: the trip's passengers, and those of the trips just before it.

use std::collections::VecDeque;
use std::sync::Arc;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use crate::bus::unit::clock::Steady;
use crate::fare::{LineName, Moment, Reason, Verdict};
use crate::network::{Call, Course, DatedJourney, ScheduledTimes, Stop};
use crate::record::{Correction, Event, Reached, Record};
use crate::ticket::{Serial, Tag};

/// Nobody rides a city bus for longer than this.
pub(crate) const LONGEST_RIDE: TimeDelta = TimeDelta::hours(3);
/// A sale during an inspection stays marked so if another begins this soon, at the same stop.
const SAME_INSPECTION: TimeDelta = TimeDelta::minutes(5);
/// This is more than any bus carries on one trip. It bounds a trip that nobody ends.
const BOARDINGS_KEPT: usize = 1_000;
const EARLIER_BOARDINGS_KEPT: usize = 250;

/// Boardings, newest first. Every decision copies the state, so a list is shared until it changes.
type Boardings = Arc<VecDeque<Boarded>>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Rides {
    pub trip: Option<Trip>,
    /// The last trip that ended, and when.
    pub ended: Option<(Trip, Steady)>,
    /// The tickets of the trips before that, and those shown between trips.
    earlier: Boardings,
    /// The journey that was begun last, and the value to restore if this trip is undone.
    pub driven: [Option<Driven>; 2],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Driven {
    pub run: DatedJourney,
    pub block: Option<String>,
    /// When the trip began, by the bus's clock.
    pub began: Moment,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trip {
    pub tag: Tag,
    pub line: LineName,
    pub direction: Option<usize>,
    pub position: usize,
    pub boarded: Boardings,
    #[serde(default)]
    pub began: Option<Steady>,
    /// The timetable's journey that this trip drives, if any.
    #[serde(default)]
    pub run: Option<DatedJourney>,
    /// The trip's stops. No record holds them, so the journal takes a snapshot with each trip.
    #[serde(default)]
    pub course: Option<Arc<Course>>,
    /// How late the bus was on reaching its present stop.
    #[serde(default)]
    pub delay_s: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Boarded {
    pub serial: Serial,
    pub at: Steady,
    /// The bus's time at the boarding, if it was trusted.
    #[serde(default)]
    pub clock: Option<Moment>,
    #[serde(default)]
    pub stop: Option<Arc<str>>,
    #[serde(default)]
    pub how: BoardingKind,
    /// The passenger got on before this trip was keyed in, and stayed on.
    #[serde(default)]
    pub is_carried_over: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum BoardingKind {
    #[default]
    Shown,
    Stamped,
    Sold,
    SoldInInspection,
    /// The ticket was held to the reader while no trip was running.
    TooEarly,
}

impl Rides {
    pub fn apply(&mut self, record: &Record, at: Steady, is_locked: bool) {
        let boarded = |serial: Serial, how: BoardingKind| Boarded::by(record, serial, at, how);
        match (&record.event, &mut self.trip) {
            (&Event::Trip { direction, position, riders, ref plan }, _) => {
                self.end(at);
                let run = || {
                    Some(DatedJourney {
                        journey: record.journey.clone()?,
                        service_date: record.service_date?,
                        departs: plan.as_ref()?.departs.to_utc(),
                    })
                };
                let (run, began) = (run(), record.at.to_utc());
                let block = plan.as_ref().and_then(|it| it.block.clone());
                let driven = run.clone().map(|run| Driven { run, block, began });
                let [last, _] = std::mem::take(&mut self.driven);
                self.driven = [driven.or(last.clone()), last];
                let last = self.ended.iter().flat_map(|(trip, _)| trip.boarded.iter());
                let boarded = Arc::new(last.take(riders).map(Boarded::carried_over).collect());
                let named = record.trip.zip(record.line.clone());
                self.trip = named.map(|(tag, line)| Trip {
                    tag,
                    line,
                    direction,
                    position,
                    boarded,
                    began: Some(at),
                    delay_s: run.as_ref().map(|run| run.lateness(began).num_seconds()),
                    run,
                    course: None,
                });
            }
            (Event::TripEnd | Event::SignOff { relief: false, .. }, _) => self.end(at),
            (Event::TripResume { .. }, _) => self.resume(),
            (Event::Lock, Some(trip)) => {
                for it in Arc::make_mut(&mut trip.boarded) {
                    let is_past = at.since(it.at) > SAME_INSPECTION
                        || it.stop.as_deref() != record.stop.as_deref();
                    if it.how == BoardingKind::SoldInInspection && is_past {
                        it.how = BoardingKind::Sold;
                    }
                }
            }
            (Event::Stop(arrival), Some(trip)) => {
                trip.position = arrival.position;
                // A stop that was passed unseen was passed some time ago.
                trip.delay_s =
                    arrival.delay_s.filter(|_| arrival.how != Reached::Unseen).or(trip.delay_s);
            }
            (Event::Sale(sale), Some(trip)) => {
                let how =
                    if is_locked { BoardingKind::SoldInInspection } else { BoardingKind::Sold };
                for it in &sale.tickets {
                    trip.add(boarded(Serial::of_receipt(&it.receipt), how));
                }
            }
            (Event::Validation(it), _) if it.reason == Some(Reason::NoTrip) => {
                self.keep_earlier(it.serial.map(|serial| boarded(serial, BoardingKind::TooEarly)));
            }
            (Event::Validation(it), Some(trip)) if !it.inspection => {
                let Some(serial) = it.serial.filter(|_| it.verdict != Verdict::Refuse) else {
                    return;
                };
                let is_known =
                    trip.boarded_with(serial).is_some_and(|it| it.how != BoardingKind::Shown);
                match it.stamp {
                    Some(_) => trip.add(boarded(serial, BoardingKind::Stamped)),
                    None if is_known && it.boardings == 0 => {}
                    None => trip.add(boarded(serial, BoardingKind::Shown)),
                }
            }
            // The driver turned its bearer away, so its owner must not be refused for a passback.
            (Event::Rejection(Correction { serial: Some(serial), .. }), Some(trip)) => {
                Arc::make_mut(&mut trip.boarded).retain(|boarded| boarded.serial != *serial);
            }
            _ => {}
        }
    }

    /// Returns the trip that is running, or else the one that ended last.
    pub fn latest_trip(&self) -> Option<&Trip> {
        self.trip.as_ref().or(self.ended.as_ref().map(|(trip, _)| trip))
    }

    /// Returns the ticket's last boarding of a wanted kind on an earlier trip, or between trips.
    pub fn earlier_with(
        &self,
        serial: Serial,
        is_wanted: impl Fn(BoardingKind) -> bool,
    ) -> Option<&Boarded> {
        let last = self.ended.iter().flat_map(|(trip, _)| trip.boarded.iter());
        last.chain(self.earlier.iter()).find(|it| it.serial == serial && is_wanted(it.how))
    }

    fn end(&mut self, at: Steady) {
        if let Some(trip) = self.trip.take()
            && let Some((before, _)) = self.ended.replace((trip, at))
        {
            let tickets = before.boarded.iter().rev().filter(|it| it.how != BoardingKind::Shown);
            self.keep_earlier(tickets.cloned());
        }
    }

    /// Resumes the last trip, with whoever got on one that was begun by mistake in its place.
    fn resume(&mut self) {
        let Some((mut trip, _)) = self.ended.take() else { return };
        if self.trip.is_some() {
            self.driven.swap(0, 1);
        }
        let mistaken: Boardings = self.trip.take().map(|it| it.boarded).unwrap_or_default();
        for boarded in mistaken.iter().rev().filter(|it| !it.is_carried_over) {
            trip.add(boarded.clone());
        }
        self.trip = Some(trip);
    }

    fn keep_earlier(&mut self, oldest_first: impl IntoIterator<Item = Boarded>) {
        let earlier = Arc::make_mut(&mut self.earlier);
        for boarded in oldest_first {
            earlier.push_front(boarded);
        }
        earlier.truncate(EARLIER_BOARDINGS_KEPT);
    }
}

impl Trip {
    pub fn calls(&self) -> &[Call] {
        self.course.as_ref().map_or(&[], |course| &course.calls)
    }

    pub fn ahead(&self) -> &[Call] {
        self.calls().get(self.position + 1..).unwrap_or_default()
    }

    pub fn stop(&self) -> Option<&Stop> {
        Some(&self.calls().get(self.position)?.stop)
    }

    pub fn zone(&self) -> Option<&str> {
        self.stop()?.zone.as_deref()
    }

    pub fn due(&self, position: usize) -> Option<ScheduledTimes> {
        self.calls().get(position)?.due
    }

    pub fn place(&self) -> (Tag, usize) {
        (self.tag, self.position)
    }

    pub fn is_at_terminus(&self) -> bool {
        self.course.is_some() && self.ahead().is_empty()
    }

    /// Whether the bus is past the trip's first stop and not yet at its last.
    pub fn is_under_way(&self) -> bool {
        self.position > 0 && !self.is_at_terminus()
    }

    pub fn name_in(&self, record: &mut Record) {
        (record.trip, record.line) = (Some(self.tag), Some(self.line.clone()));
        record.stop = self.stop().map(|stop| stop.id.clone());
        record.set_journey(self.run.as_ref());
    }

    /// Returns the last boarding with this ticket or pass on this trip.
    pub fn boarded_with(&self, serial: Serial) -> Option<&Boarded> {
        self.boarded.iter().find(|boarded| boarded.serial == serial)
    }

    fn add(&mut self, boarded: Boarded) {
        let all = Arc::make_mut(&mut self.boarded);
        all.push_front(boarded);
        all.truncate(BOARDINGS_KEPT);
    }
}

impl Boarded {
    pub fn by(record: &Record, serial: Serial, at: Steady, how: BoardingKind) -> Self {
        let clock = (!record.clock_in_doubt).then(|| record.at.to_utc());
        let stop = record.stop.as_deref().map(Arc::from);
        Self { serial, at, clock, stop, how, is_carried_over: false }
    }

    fn carried_over(&self) -> Self {
        Self { is_carried_over: true, ..self.clone() }
    }
}
