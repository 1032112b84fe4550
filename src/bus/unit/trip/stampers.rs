//! What the stampers are set to.

use crate::bus::unit::state::Trip;
use crate::bus::unit::turn::Turn;
use crate::record::{Event, StamperSetting};
use crate::support::error::Result;

/// Records what the stampers are set to whenever that changes, so that a paper stamp can be
/// traced to its bus and trip.
pub(crate) fn note_stampers(turn: &mut Turn) -> Result<()> {
    let Some(numbers) = &turn.setup.rules.stampers else { return Ok(()) };
    let trip = turn.state().trip();
    let (zone, direction) = (trip.and_then(Trip::zone), trip.and_then(|trip| trip.direction));
    let setting = StamperSetting {
        line_number: trip.and_then(|trip| numbers.of_line(&trip.line)).unwrap_or(0),
        zone_number: zone.and_then(|zone| numbers.of_zone(zone)).unwrap_or(0),
        direction_number: direction.map_or(0, |way| way.min(998) as u16 + 1),
        locked: turn.state().locked || trip.is_none(),
    };
    if turn.state().stampers != Some(setting) {
        turn.record(Event::Stampers(setting))?;
    }
    Ok(())
}
