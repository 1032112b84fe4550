//! What records say of the bus's clock.

use serde::{Deserialize, Serialize};

use super::is_default;
use crate::support::textual::keywords;

/// A number that tells one boot of the computer from another.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct BootId(pub u32);

/// The state of the clock from this record on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClockChange {
    pub doubt: Option<Doubt>,
    pub set_by_driver: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub witness: Option<Witness>,
    /// How far the bus's time has just moved. Release 1.0 does not say.
    #[serde(default)]
    pub moved_s: Option<i64>,
    /// How far the bus's time is ahead of the system's clock after this change.
    #[serde(default, skip_serializing_if = "is_default")]
    pub correction_s: i64,
}

impl ClockChange {
    pub fn is_witnessed(&self) -> bool {
        self.witness.is_some() && self.doubt.is_none()
    }
}

keywords! {
    /// Who can vouch for a time.
    Witness {
        Depot = "depot",
        Gps = "gps",
    }
}

keywords! {
    /// Why the clock cannot be trusted.
    Doubt {
        Behind = "behind",
        Ahead = "ahead",
        Jumped = "jumped",
        /// The computer has no battery clock, and was off for a time that nobody knows.
        Stopped = "stopped",
        /// The clock was wrong in the last run, and is taken to be as wrong now.
        Corrected = "corrected",
        /// GPS contradicts the depot, or itself.
        Disputed = "disputed",
        /// The driver gave the time, and no witness backs it.
        Guess = "guess",
    }
}
