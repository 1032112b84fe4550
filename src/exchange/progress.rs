//! Where a bus is on its trip. It is sent only to a depot that asks, names no driver, and is never
//! stored. The order of the fields is the wire format.

use serde::{Deserialize, Serialize};

use crate::fare::LineName;
use crate::network::{Call, DatedJourney, Position};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Progress {
    pub line: LineName,
    pub headsign: Option<String>,
    /// The journey that the bus is driving. A trip outside the timetable has none.
    pub run: Option<DatedJourney>,
    /// The last GPS fix with its age in seconds, if it is recent.
    pub fix: Option<(Position, u8)>,
    /// The stop that the bus stands at, or else the next.
    pub call: Option<Call>,
    pub is_at_the_stop: bool,
    /// The seconds behind the timetable, negative when the bus is early.
    pub delay_s: Option<i32>,
}
