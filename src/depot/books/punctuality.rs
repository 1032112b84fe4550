//! How near to their times the buses serve their stops.

use derive_more::{Add, AddAssign, Sum};

use crate::record::{Arrival, Reached};

/// The delays that count as on time. A minute early strands a passenger; three late do not.
const ON_TIME_S: std::ops::RangeInclusive<i64> = -59..=180;
/// A larger delay means that the driver started the wrong journey, and would swamp the mean.
const BELIEVABLE_S: u64 = 2 * 3_600;

#[derive(Clone, Copy, Debug, Default, PartialEq, Add, AddAssign, Sum)]
pub(crate) struct Punctuality {
    pub early: i64,
    pub on_time: i64,
    pub late: i64,
    /// The sum of the delays at all these stops.
    pub delay_s: i64,
}

impl Punctuality {
    /// Rates one stop: by the departure if GPS follows the bus, or else by the driver's key press.
    pub fn of(arrival: &Arrival) -> Option<Self> {
        let keyed = arrival.delay_s.filter(|_| arrival.how == Reached::Keyed);
        let delay_s = arrival.left.map_or(keyed, |left| left.delay_s)?;
        (delay_s.unsigned_abs() < BELIEVABLE_S).then(|| Self {
            early: (delay_s < *ON_TIME_S.start()).into(),
            on_time: ON_TIME_S.contains(&delay_s).into(),
            late: (delay_s > *ON_TIME_S.end()).into(),
            delay_s,
        })
    }

    pub fn stops(self) -> i64 {
        self.early + self.on_time + self.late
    }
}
