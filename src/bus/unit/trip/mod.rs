//! Beginning and ending a trip.

mod carry_over;
pub(super) mod journeys;
pub(super) mod stampers;
pub(super) mod tracking;

use std::sync::Arc;

use chrono::TimeDelta;

use self::carry_over::{NewTrip, riders_staying_on};
use super::clock::Time;
use super::inspection::set_lock;
use super::state::{State, Trip};
use super::turn::{Refusal, Turn};
use crate::fare::LineName;
use crate::network::{Course, DatedJourney, Departure};
use crate::record::{Event, Plan};
use crate::support::error::{Error, Result};

const RESUMABLE_FOR: TimeDelta = TimeDelta::minutes(30);

/// Begins a trip outside the timetable.
pub(super) fn begin_trip(
    turn: &mut Turn,
    typed: &str,
    direction: Option<usize>,
    position: Option<usize>,
) -> Result<()> {
    turn.shift()?;
    let timetable = turn.setup.reference.timetable(turn.time.likely);
    let line: LineName = match timetable.line(typed) {
        Some(name) => name.clone(),
        None if timetable.lines.is_empty() => typed.parse().map_err(Error::bad_value)?,
        None => return Err(Refusal::UnknownLine(typed.to_owned()).into()),
    };
    let course = course_of(turn, &line, direction.unwrap_or(0))?;
    if course.is_none() && direction.is_some() {
        return Err(Refusal::UnknownDirection.into());
    }
    if position.is_some_and(|at| course.as_ref().is_none_or(|it| at >= it.calls.len())) {
        return Err(Refusal::NoSuchStop.into());
    }
    let direction = course.as_ref().map(|_| direction.unwrap_or(0));
    begin(turn, NewTrip { line, direction, position: position.unwrap_or(0), course }, None)
}

pub(super) fn begin_journey(turn: &mut Turn, departure: &Departure) -> Result<()> {
    let Departure { run, journey, pattern, line, timetable } = departure;
    let (course, town) = (departure.course(turn.lookup)?, turn.tariff().clock);
    let directions = timetable.directions(line, run.service_date);
    let arrives = course.calls.last().and_then(|it| it.due).map_or(run.departs, |it| it.arrives);
    let plan = Plan {
        route_id: pattern.route_id.clone(),
        direction_id: pattern.direction_id.parse().ok(),
        block: journey.block.as_deref().map(str::to_owned),
        departs: town.local(run.departs),
        arrives: town.local(arrives),
    };
    let direction = directions.iter().position(|it| it.stops == pattern.stops);
    let new_trip =
        NewTrip { line: (*line).clone(), direction, position: 0, course: Some(course.into()) };
    begin(turn, new_trip, Some((run, plan)))
}

fn begin(turn: &mut Turn, new_trip: NewTrip, planned: Option<(&DatedJourney, Plan)>) -> Result<()> {
    if turn.state().rides.trip.is_some() {
        end_trip(turn)?;
    }
    set_lock(turn, false)?;
    let (tag, riders) = (turn.fresh_tag()?, riders_staying_on(turn, &new_trip));
    let stop = new_trip.stop().map(|stop| stop.id.clone());
    let (NewTrip { line, direction, position, course }, (run, plan)) = (new_trip, planned.unzip());
    turn.record_with(Event::Trip { direction, position, riders, plan }, |record| {
        (record.trip, record.line, record.stop) = (Some(tag), Some(line), stop);
        record.set_journey(run);
    })?;
    turn.set_course(course);
    Ok(())
}

fn course_of(turn: &Turn, line: &LineName, direction: usize) -> Result<Option<Arc<Course>>> {
    let day = turn.setup.reference.day(turn.time.likely);
    let timetable = turn.setup.reference.timetables.on(day);
    let pattern = timetable.directions(line, day).get(direction).copied();
    pattern.map(|it| timetable.course(it, turn.lookup).map(Arc::new)).transpose()
}

/// Gives a course to a trip that has none, because release 1.0 began it or it was salvaged from a
/// damaged journal. It gets the stop list of its line and direction, if there still is one.
pub(super) fn recover_course(turn: &mut Turn) {
    let lost = turn.state().trip().filter(|trip| trip.course.is_none());
    if let Some(course) = lost.and_then(|it| course_of(turn, &it.line, it.direction?).ok()) {
        turn.set_course(course);
    }
}

/// Ends the trip, and any inspection with it.
pub(super) fn end_trip(turn: &mut Turn) -> Result<()> {
    turn.trip()?;
    set_lock(turn, false)?;
    turn.record(Event::TripEnd).map(drop)
}

/// Returns the last trip that ended, while it can still be resumed.
pub(super) fn resumable(state: &State, time: Time) -> Option<&Trip> {
    let (trip, ended) = state.rides.ended.as_ref()?;
    state.timeline.age(*ended, time).is_some_and(|age| age < RESUMABLE_FOR).then_some(trip)
}

pub(super) fn resume_trip(turn: &mut Turn) -> Result<()> {
    turn.shift()?;
    let trip = resumable(turn.state(), turn.time).ok_or(Refusal::NothingToResume)?.clone();
    let instead_of = turn.state().trip().map(|mistaken| mistaken.tag);
    turn.record_with(Event::TripResume { instead_of }, |record| trip.name_in(record))?;
    recover_course(turn);
    Ok(())
}
