//! What the stampers and the signs are told.

use chrono::{NaiveDateTime, Timelike};

use crate::bus::unit::Unit;
use crate::bus::unit::clock::Reading;
use crate::bus::unit::state::Trip;
use crate::bus::unit::turn::Turn;
use crate::fare::LineName;
use crate::record::{Event, StamperSetting};
use crate::support::error::Result;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WagonData {
    pub setting: StamperSetting,
    pub stop_number: u32,
    /// To the minute.
    pub time: NaiveDateTime,
    /// Absent between trips.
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
    pub fn wagon_data(&self, reading: Reading) -> Option<WagonData> {
        let (setting, now) = (self.state.stampers?, self.time(reading).now);
        let trip = self.state.rides.trip.as_ref();
        let signs = |trip: &Trip| SignData {
            line: trip.line.clone(),
            headsign: trip.course.as_ref().map(|it| it.headsign.clone()).unwrap_or_default(),
            stop: trip
                .ahead()
                .first()
                .map(|it| &it.stop)
                .or(trip.stop())
                .map(|it| it.name.clone())
                .unwrap_or_default(),
        };
        Some(WagonData {
            setting,
            stop_number: trip.and_then(Trip::stop).map_or(0, |stop| stop.number),
            time: self.setup.reference.clock(now).local(now).naive_local().with_second(0)?,
            signs: trip.map(signs),
        })
    }
}

/// Records what the stampers are set to whenever that changes, so that a paper stamp can be
/// traced to its bus and trip.
pub(crate) fn note_stampers(turn: &mut Turn) -> Result<()> {
    let Some(numbers) = &turn.setup.rules.stampers else { return Ok(()) };
    let trip = turn.state().rides.trip.as_ref();
    let zone = trip.and_then(|trip| trip.stop()?.zone.as_deref());
    let setting = StamperSetting {
        line_number: trip.and_then(|trip| numbers.of_line(&trip.line)).unwrap_or(0),
        zone_number: zone.and_then(|zone| numbers.of_zone(zone)).unwrap_or(0),
        direction_number: trip
            .and_then(|trip| trip.direction)
            .map_or(0, |way| way.min(998) as u16 + 1),
        locked: turn.state().locked || trip.is_none(),
    };
    if turn.state().stampers != Some(setting) {
        turn.record(Event::Stampers(setting))?;
    }
    Ok(())
}
