//! Line, direction and stop, and what the stampers are told of them.

use chrono::TimeDelta;

use super::carry_over::{Departure, riders_staying_on};
use super::clock::Time;
use super::door::Door;
use super::inspection::set_lock;
use super::refusal::Refusal;
use super::ride::Trip;
use super::turn::Turn;
use super::{Fix, State};
use crate::fare::LineName;
use crate::network::{Direction, Line, Network, Position, Stop};
use crate::record::{Event, StamperSetting};
use crate::support::error::{Error, Result};

const RESUMABLE_FOR: TimeDelta = TimeDelta::minutes(30);
const AT_A_STOP_METRES: f64 = 60.0;
/// A route may pass close to one of its much later stops, so those count only if the bus stands.
const STOPS_IN_SIGHT: usize = 3;

pub(super) fn begin_trip(
    turn: &mut Turn,
    door: &mut Door,
    typed: &str,
    direction: Option<usize>,
    position: Option<usize>,
) -> Result<()> {
    turn.shift()?;
    let network: &Network = &turn.setup.reference.network;
    let (name, directions): (LineName, &[Direction]) = match network.line(typed) {
        Some(Line { name, directions, .. }) => (name.clone(), directions),
        None if network.lines.is_empty() => (typed.parse().map_err(Error::bad_value)?, &[]),
        None => return Err(Refusal::UnknownLine(typed.to_owned()).into()),
    };
    let way = directions.get(direction.unwrap_or(0));
    if way.is_none() && direction.is_some() {
        return Err(Refusal::UnknownDirection.into());
    }
    let stop = way.and_then(|way| network.stops_of(way).nth(position.unwrap_or(0)));
    if stop.is_none() && position.is_some() {
        return Err(Refusal::NoSuchStop.into());
    }

    if turn.state().rides.trip.is_some() {
        end_trip(turn, door)?;
    }
    set_lock(turn, door, false)?;
    let tag = turn.fresh_tag()?;
    let (direction, position) = (way.map(|_| direction.unwrap_or(0)), position.unwrap_or(0));
    let riders = riders_staying_on(turn, &Departure { line: &name, direction, position, stop });
    turn.record_with(Event::Trip { direction, position, riders }, |record| {
        (record.trip, record.line) = (Some(tag), Some(name));
        record.stop = stop.map(|stop| stop.id.clone());
    })?;
    door.begin_afresh();
    Ok(())
}

/// An inspection ends with its trip.
pub(super) fn end_trip(turn: &mut Turn, door: &mut Door) -> Result<()> {
    turn.trip()?;
    set_lock(turn, door, false)?;
    turn.record(Event::TripEnd)?;
    door.begin_afresh();
    Ok(())
}

/// The trip that has just been ended, by itself or by beginning another.
pub(super) fn resumable(state: &State, time: Time) -> Option<&Trip> {
    let (trip, ended) = state.rides.ended.as_ref()?;
    state.timeline.age(*ended, time).is_some_and(|age| age < RESUMABLE_FOR).then_some(trip)
}

pub(super) fn resume_trip(turn: &mut Turn, door: &mut Door) -> Result<()> {
    turn.shift()?;
    let trip = resumable(turn.state(), turn.time).ok_or(Refusal::NothingToResume)?;
    let (tag, line, stop) = (trip.tag, trip.line.clone(), turn.setup.reference.stop_of(trip));
    let instead_of = turn.state().rides.trip.as_ref().map(|mistaken| mistaken.tag);
    turn.record_with(Event::TripResume { instead_of }, |record| {
        (record.trip, record.line) = (Some(tag), Some(line));
        record.stop = stop.map(|stop| stop.id.clone());
    })?;
    door.begin_afresh();
    Ok(())
}

pub(super) fn move_stop(turn: &mut Turn, by: isize) -> Result<()> {
    let position = turn.trip()?.position.checked_add_signed(by);
    let (position, stop) =
        stops(turn).find(|(at, _)| Some(*at) == position).ok_or(Refusal::NoSuchStop)?;
    arrive(turn, position, stop)
}

/// Moves on to the stop that the bus is at. It never moves back.
pub(super) fn follow(turn: &mut Turn, fix: &Fix) -> Result<()> {
    let (Some(here), Some(trip)) = (fix.position, &turn.state().rides.trip) else { return Ok(()) };
    let current = trip.position;
    let metres =
        |stop: &Stop| stop.position.map_or(f64::MAX, |there: Position| here.metres_to(there));
    let in_sight = if fix.is_standing { usize::MAX } else { STOPS_IN_SIGHT + 1 };
    // Only the first run of near stops counts, since a circular line ends where it began.
    let near = (stops(turn).skip(current).take(in_sight))
        .skip_while(|(_, stop)| metres(stop) > AT_A_STOP_METRES)
        .take_while(|(_, stop)| metres(stop) <= AT_A_STOP_METRES);
    let nearest: Option<(usize, &Stop)> =
        near.min_by(|one, other| metres(one.1).total_cmp(&metres(other.1)));
    if let Some((position, stop)) = nearest.filter(|(position, _)| *position > current) {
        arrive(turn, position, stop)?;
    }
    Ok(())
}

/// Records what the stampers are set to whenever that changes, so that a paper stamp can be
/// traced to its bus and trip.
pub(super) fn note_stampers(turn: &mut Turn) -> Result<()> {
    let Some(numbers) = &turn.setup.rules.stampers else {
        return Ok(());
    };
    let trip = turn.state().rides.trip.as_ref();
    let setting = StamperSetting {
        line_number: trip.and_then(|trip| numbers.of_line(&trip.line)).unwrap_or(0),
        zone_number: turn.zone().and_then(|zone| numbers.of_zone(zone)).unwrap_or(0),
        direction_number: trip.and_then(|trip| trip.direction).map_or(0, |way| way as u16 + 1),
        locked: turn.state().locked || trip.is_none(),
    };
    if turn.state().stampers != Some(setting) {
        turn.record(Event::Stampers(setting))?;
    }
    Ok(())
}

fn stops<'a>(turn: &Turn<'a>) -> impl Iterator<Item = (usize, &'a Stop)> + use<'a> {
    let reference = &turn.setup.reference;
    let direction = turn.state().rides.trip.as_ref().and_then(|trip| reference.direction_of(trip));
    direction.into_iter().flat_map(|direction| reference.network.stops_of(direction)).enumerate()
}

fn arrive(turn: &mut Turn, position: usize, stop: &Stop) -> Result<()> {
    let event = Event::Stop { position, number: stop.number };
    turn.record_with(event, |record| record.stop = Some(stop.id.clone())).map(drop)
}
