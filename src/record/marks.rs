//! What is known against a serial: the same facts on a bus, in the depot and on the deny list.

use chrono::TimeDelta;
use chrono::serde::ts_seconds;
use serde::{Deserialize, Serialize};

use super::{Event, Record, Validation};
use crate::fare::{Moment, Stamp};
use crate::ticket::Serial;

/// No ticket has more than two stamps, so later ones add nothing to a verdict.
const STAMPS_KEPT: usize = 2;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Marks {
    pub blocked: bool,
    pub voided: bool,
    /// The ticket's stamps, in order of time.
    pub stamps: Vec<Stamp>,
    /// The latest time at which a ticket stamped or sold on a doubtful clock can have begun. The
    /// encoding of release 1.0 has no place for it, so it is stored and sent after the rest.
    #[serde(skip)]
    pub begun_by: Option<Moment>,
}

impl Marks {
    /// Combines two sets of marks. The result is the same in any order, and with any repeats.
    pub fn merged(mut self, other: Self) -> Self {
        self.stamps.extend(other.stamps);
        self.stamps.sort_unstable();
        self.stamps.dedup();
        self.stamps.truncate(STAMPS_KEPT);
        Self {
            blocked: self.blocked || other.blocked,
            voided: self.voided || other.voided,
            begun_by: self.begun_by.into_iter().chain(other.begun_by).min(),
            ..self
        }
    }
}

/// A serial on the deny list.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Denial {
    pub serial: Serial,
    /// After this time the ticket is refused anyway, and leaves the list.
    #[serde(with = "ts_seconds")]
    pub expires: Moment,
    pub marks: Marks,
}

impl Denial {
    /// How long a driver's ticket stays on the list. After that it is still refused, as expired or
    /// as being for another trip.
    pub const OF_A_SALE_LISTED_FOR: TimeDelta = TimeDelta::days(90);
}

impl Record {
    /// Whether the record should reach the depot at once: other buses must hear of it, the cashier
    /// will want it, or the bus needs to be told the time.
    pub fn is_urgent(&self) -> bool {
        match &self.event {
            Event::SignOff { .. } | Event::Clock(_) => true,
            Event::Sale(sale) => sale.timed.is_some() && self.clock_in_doubt,
            _ => self.denial().is_some(),
        }
    }

    pub fn denial(&self) -> Option<Denial> {
        match &self.event {
            Event::Void(void) => Some(Denial {
                serial: Serial::of_receipt(&void.receipt),
                expires: self.at.to_utc() + Denial::OF_A_SALE_LISTED_FOR,
                marks: Marks { voided: true, ..Marks::default() },
            }),
            Event::Validation(Validation { serial: Some(serial), stamp: Some(used), .. }) => {
                let stamp = Stamp { at: self.at.to_utc(), night_line: used.night_line };
                let begun_by = self.clock_in_doubt.then_some(used.use_by);
                let marks = Marks { stamps: vec![stamp], begun_by, ..Marks::default() };
                Some(Denial { serial: *serial, expires: used.use_by, marks })
            }
            _ => None,
        }
    }
}
