//! What the stampers and the signs are told over IBIS (VDV 300), the vehicle's data line.

use chrono::{NaiveDateTime, Timelike};

use crate::bus::unit::Unit;
use crate::bus::unit::clock::Reading;
use crate::bus::unit::state::Trip;
use crate::fare::LineName;
use crate::record::StamperSetting;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct IbisData {
    pub setting: StamperSetting,
    pub stop_number: u32,
    /// The local time, to the minute.
    pub time: NaiveDateTime,
    /// What the signs show, or `None` between trips.
    pub signs: Option<SignData>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SignData {
    pub line: LineName,
    pub headsign: String,
    /// The next stop, or the last once the bus is there.
    pub stop: String,
}

impl Unit {
    pub fn ibis_data(&self, reading: Reading) -> Option<IbisData> {
        let (setting, now) = (self.state.stampers?, self.time(reading).now);
        let trip = self.state.trip();
        let signs = |trip: &Trip| {
            let next = trip.ahead().first().map(|call| &call.stop).or(trip.stop());
            SignData {
                line: trip.line.clone(),
                headsign: trip.course.as_ref().map(|it| it.headsign.clone()).unwrap_or_default(),
                stop: next.map(|stop| stop.name.clone()).unwrap_or_default(),
            }
        };
        Some(IbisData {
            setting,
            stop_number: trip.and_then(Trip::stop).map_or(0, |stop| stop.number),
            time: self.setup.reference.clock(now).local(now).naive_local().with_second(0)?,
            signs: trip.map(signs),
        })
    }
}
