//! Where a bus is on its trip. It is sent only to a depot that asks, names no driver, and is never
//! stored. The order of the fields is the wire format.

use serde::{Deserialize, Serialize};

use crate::fare::LineName;
use crate::network::{Call, DatedJourney, Position};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Progress {
    pub line: LineName,
    pub headsign: Option<String>,
    /// Absent on a trip outside the timetable.
    pub run: Option<DatedJourney>,
    /// With its age in seconds. Absent while there is no recent one.
    pub fix: Option<(Position, u8)>,
    /// The stop that it stands at, or else the next.
    pub call: Option<Call>,
    pub is_at_the_stop: bool,
    /// Late is positive.
    pub delay_s: Option<i32>,
}
