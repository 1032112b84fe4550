//! Journeys: as a timetable holds them, and on a day. The order of the fields is the wire format.

use std::sync::Arc;

use chrono::{NaiveDate, TimeDelta};
use serde::{Deserialize, Serialize};

use super::{Pattern, Timetable};
use crate::fare::{LineName, Moment};

/// A GTFS trip. One that runs by frequency is a journey for each departure, all with its id.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Journey {
    pub id: Arc<str>,
    pub block: Option<Arc<str>>,
    /// `pattern`, `timing` and `service` are indexes into the timetable's lists.
    pub pattern: u32,
    pub timing: u32,
    pub service: u32,
    /// The departure, from the start of the service day. It may be more than 24 hours.
    pub departs_s: u32,
}

/// When a journey is at each of its stops, packed. Many journeys share one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Timing(#[serde(with = "serde_bytes")] pub Vec<u8>);

/// The drive from one stop to the next, and the wait there.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Leg {
    /// How much the feed's `stop_sequence` rises.
    pub sequence_step: u32,
    pub drive_s: u32,
    pub wait_s: u32,
}

/// The identity of one journey on one day.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DatedJourney {
    pub journey: Arc<str>,
    pub service_date: NaiveDate,
    pub departs: Moment,
}

/// A journey on a day, with all that the timetable says of it.
#[derive(Clone, Debug)]
pub(crate) struct Departure<'a> {
    pub run: DatedJourney,
    pub journey: Journey,
    pub pattern: &'a Pattern,
    pub line: &'a LineName,
    pub timetable: &'a Timetable,
}

impl Timing {
    /// Packs a journey's legs. The first leg leads to the first stop, and takes no time.
    pub(super) fn of(legs: &[Leg]) -> postcard::Result<Self> {
        postcard::to_stdvec(legs).map(Self)
    }

    pub(super) fn legs(&self) -> Vec<Leg> {
        postcard::from_bytes(&self.0).unwrap_or_default()
    }
}

impl DatedJourney {
    /// Returns how long after its departure `now` is, which is negative before it.
    pub fn lateness(&self, now: Moment) -> TimeDelta {
        now - self.departs
    }

    /// Returns a key that sorts journeys by departure.
    pub fn order(&self) -> (Moment, Arc<str>) {
        (self.departs, Arc::clone(&self.journey))
    }
}
