//! What records say of the timetable and the stops.

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use super::is_default;

/// What the timetable says of a journey, so that the depot need not keep the timetable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub route_id: String,
    #[serde(skip_serializing_if = "is_default")]
    pub direction_id: Option<u8>,
    #[serde(skip_serializing_if = "is_default")]
    pub block: Option<String>,
    pub departs: DateTime<FixedOffset>,
    pub arrives: DateTime<FixedOffset>,
}

/// An arrival at a stop. If the trip has been at this position before, the arrivals since then are
/// taken back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Arrival {
    pub position: usize,
    pub number: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub how: Reached,
    /// How many seconds behind the timetable the bus was when this was recorded.
    #[serde(skip_serializing_if = "is_default")]
    pub delay_s: Option<i64>,
    /// How long the timetable has the bus wait here.
    #[serde(default, skip_serializing_if = "is_default")]
    pub wait_s: i64,
    /// The departure from the stop before.
    #[serde(skip_serializing_if = "is_default")]
    pub left: Option<Leaving>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Reached {
    #[default]
    Keyed,
    Seen,
    /// GPS found the bus beyond the stop, after a gap or a diversion.
    Unseen,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Leaving {
    pub ago_s: u32,
    #[serde(skip_serializing_if = "is_default")]
    pub delay_s: Option<i64>,
}
