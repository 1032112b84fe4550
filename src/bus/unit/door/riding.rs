//! Whether a ticket was stamped or sold for the ride that the bus is on.

use chrono::TimeDelta;

use crate::bus::unit::state::{Boarded, BoardingKind, LONGEST_RIDE, Trip};
use crate::bus::unit::turn::{HistoryKey, Turn};
use crate::fare::Moment;
use crate::record::Doubt;
use crate::support::error::Result;
use crate::support::text::{Bilingual, say};
use crate::ticket::{Onboard, Serial};

pub(super) enum Riding {
    Yes(Boarded),
    /// The ticket's holder got on this bus not long ago, but perhaps for another ride.
    Perhaps(Boarded),
    No,
}

impl Riding {
    pub fn of(turn: &Turn, trip: &Trip, serial: Serial) -> Self {
        if let Some(boarded) = trip.boarded_with(serial) {
            return Self::by_age(turn, boarded.clone());
        }
        let earlier = turn.state().rides.earlier_with(serial, |how| how != BoardingKind::TooEarly);
        match earlier.map(|boarded| Self::by_age(turn, boarded.clone())) {
            Some(Self::Yes(boarded) | Self::Perhaps(boarded)) => Self::Perhaps(boarded),
            _ => Self::No,
        }
    }

    /// Like [`Self::of`], for a ticket that this bus sold. A sale that is no longer among the
    /// trip's boardings is looked up in the journal.
    pub fn of_sold(turn: &Turn, trip: &Trip, sale: &Onboard) -> Result<Self> {
        let serial = Serial::of_receipt(&sale.receipt);
        if sale.trip != trip.tag || trip.boarded_with(serial).is_some() {
            return Ok(Self::of(turn, trip, serial));
        }
        let history = turn.lookup.history(&HistoryKey::receipt(&sale.receipt))?;
        Ok(history.first().map_or(Self::No, |record| {
            let at = turn.state().timeline.steady_at(record);
            Self::by_age(turn, Boarded::by(record, serial, at, BoardingKind::Sold))
        }))
    }

    /// Judges a boarding by its age in steady time. The clock decides after an outage of unknown
    /// length, and a clock that has leapt ahead turns a yes into a perhaps.
    pub fn by_age(turn: &Turn, boarded: Boarded) -> Self {
        let is_typed = turn.time.doubt == Some(Doubt::Guess);
        let is_old_by_clock = boarded.clock.map(|then| (turn.now() - then).abs() > LONGEST_RIDE);
        let least_age = turn.state().timeline.least_age(boarded.at, turn.time);
        match (turn.age(boarded.at), is_old_by_clock) {
            (Some(age), _) if age > LONGEST_RIDE => Self::No,
            (Some(_), Some(true)) if !is_typed => Self::Perhaps(boarded),
            (Some(_), _) => Self::Yes(boarded),
            (None, Some(false)) if is_typed || turn.time.doubt.is_none() => Self::Yes(boarded),
            (None, Some(true)) if turn.time.doubt.is_none() => Self::No,
            (None, None) if least_age > LONGEST_RIDE => Self::No,
            (None, _) => Self::Perhaps(boarded),
        }
    }

    /// Returns the boarding if it was on this trip itself, and not carried over from the last.
    pub fn on_this_trip(&self) -> Option<&Boarded> {
        self.surely().filter(|boarded| !boarded.is_carried_over)
    }

    pub fn surely(&self) -> Option<&Boarded> {
        if let Self::Yes(boarded) = self { Some(boarded) } else { None }
    }
}

/// Returns the time of a boarding by the bus's present clock, which may have been corrected since.
pub(super) fn time_of(turn: &Turn, boarded: &Boarded) -> Moment {
    let by_uptime = turn.now() - turn.state().timeline.least_age(boarded.at, turn.time);
    let is_known = turn.time.doubt.is_none() && turn.age(boarded.at).is_some();
    let agrees = |then: &Moment| (*then - by_uptime).abs() < TimeDelta::minutes(1);
    boarded.clock.filter(|then| !is_known || agrees(then)).unwrap_or(by_uptime)
}

/// Describes a boarding: "Stamped at 2021-06-10 07:31, Színház."
pub(super) fn describe(turn: &Turn, boarded: &Boarded) -> Bilingual {
    let mut when = turn.tariff().clock.spelled(time_of(turn, boarded));
    if let Some(id) = boarded.stop.as_deref() {
        let stop = turn.setup.reference.timetable(turn.time.likely).stop(id);
        when = Bilingual::join(&[when, stop.map_or(id, |stop| &stop.name).into()], ", ");
    }
    match boarded.how {
        BoardingKind::Shown | BoardingKind::Stamped => say!("stamped-at", when = when),
        BoardingKind::Sold => say!("sold-at", when = when),
        BoardingKind::SoldInInspection => say!("sold-in-inspection-at", when = when),
        BoardingKind::TooEarly => say!("shown-too-early-at", when = when),
    }
}
