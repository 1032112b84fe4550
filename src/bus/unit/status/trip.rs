//! The trip as screens and scripts see it.

use std::sync::Arc;

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use crate::bus::unit::clock::Reading;
use crate::bus::unit::state::Trip;
use crate::bus::unit::{Transient, Unit};
use crate::exchange::Progress;
use crate::fare::LineName;
use crate::network::{Call, Pattern};

const STOPS_AHEAD_SHOWN: usize = 4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TripStatus {
    pub line: LineName,
    pub journey: Option<Arc<str>>,
    pub headsign: Option<String>,
    /// The stop that the bus reached last.
    pub stop: Option<StopStatus>,
    pub is_stop_sure: bool,
    pub next_stops: Vec<StopStatus>,
    /// How late the bus is, or how early if negative.
    pub delay_s: Option<i64>,
    /// The bus is early, and must not leave its stop before this.
    pub wait_until: Option<DateTime<FixedOffset>>,
    pub is_at_first_stop: bool,
    pub is_at_terminus: bool,
    /// At the terminus, the direction and headsign of the way back.
    pub way_back: Option<(usize, String)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StopStatus {
    pub id: String,
    pub name: String,
    pub due: Option<DateTime<FixedOffset>>,
}

impl Unit {
    pub fn trip_status(&self, reading: Reading) -> Option<TripStatus> {
        let (trip, time) = (self.state.trip()?, self.time(reading));
        let (tracker, town) = (&self.transient.tracker, self.setup.reference.clock(time.likely));
        let stop = |call: &Call| StopStatus {
            id: call.stop.id.clone(),
            name: call.stop.name.clone(),
            due: call.due.map(|due| town.local(due.arrives)),
        };
        Some(TripStatus {
            line: trip.line.clone(),
            journey: trip.run.as_ref().map(|run| run.journey.clone()),
            headsign: trip.course.as_ref().map(|course| course.headsign.clone()),
            stop: trip.calls().get(trip.position).map(stop),
            is_stop_sure: self.is_stop_sure(reading),
            next_stops: trip.ahead().iter().take(STOPS_AHEAD_SHOWN).map(stop).collect(),
            delay_s: tracker.delay(trip, reading.uptime, time.now).map(|it| it.num_seconds()),
            wait_until: tracker.wait_until(trip, reading.uptime, time.now).map(|it| town.local(it)),
            is_at_first_stop: trip.position == 0,
            is_at_terminus: trip.is_at_terminus(),
            way_back: trip.is_at_terminus().then(|| self.way_back(trip, reading)).flatten(),
        })
    }

    /// Returns the trip's progress for the depot, or `None` between trips.
    pub fn progress(&self, reading: Reading) -> Option<Progress> {
        let (trip, time) = (self.state.trip()?, self.time(reading));
        let (tracker, uptime) = (&self.transient.tracker, reading.uptime);
        let is_at_the_stop = tracker.is_at_the_stop(trip, uptime);
        let delay = tracker.delay(trip, uptime, time.now).filter(|_| time.doubt.is_none());
        // A bus that waits at its first stop will leave on time, so it is not early.
        let earliest_s = if is_at_the_stop && trip.position == 0 { 0 } else { i64::MIN };
        Some(Progress {
            line: trip.line.clone(),
            headsign: trip.course.as_ref().map(|course| course.headsign.clone()),
            run: trip.run.clone(),
            fix: tracker.recent_fix(uptime),
            call: trip.calls().get(trip.position + usize::from(!is_at_the_stop)).cloned(),
            is_at_the_stop,
            delay_s: delay.and_then(|it| it.num_seconds().max(earliest_s).try_into().ok()),
        })
    }

    pub fn is_stop_sure(&self, reading: Reading) -> bool {
        let (Transient { tracker, health, .. }, now) = (&self.transient, self.time(reading).now);
        self.state.trip().is_none_or(|trip| tracker.is_sure(trip, health, reading.uptime, now))
    }

    /// Picks the most usual direction that begins at this terminus, or else that ends elsewhere.
    fn way_back(&self, trip: &Trip, reading: Reading) -> Option<(usize, String)> {
        let day = self.setup.reference.day(self.time(reading).likely);
        let (timetable, here) = (self.setup.reference.timetables.on(day), &trip.stop()?.name);
        let rank = |(_, pattern): &(usize, &Pattern)| {
            let mut names = timetable.stops_of(pattern).map(|stop| &stop.name);
            (names.next() != Some(here), names.next_back() == Some(here))
        };
        let directions = timetable.directions(&trip.line, day).into_iter().enumerate();
        directions.min_by_key(rank).map(|(number, pattern)| (number, pattern.headsign.clone()))
    }
}
