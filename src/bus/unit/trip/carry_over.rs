//! Which passengers of the trip that has ended are surely riding on with the next.

use std::sync::Arc;

use chrono::TimeDelta;

use crate::bus::unit::clock::Steady;
use crate::bus::unit::state::{Boarded, Trip};
use crate::bus::unit::turn::Turn;
use crate::fare::LineName;
use crate::network::{Course, Stop};

/// No whole trip is as short as this, and a driver corrects a wrong key within it.
const TIME_TO_CORRECT: TimeDelta = TimeDelta::minutes(10);
const LONGEST_LAYOVER: TimeDelta = TimeDelta::minutes(45);

/// The trip that is being keyed in.
pub(super) struct NewTrip {
    pub line: LineName,
    pub direction: Option<usize>,
    pub position: usize,
    pub course: Option<Arc<Course>>,
}

impl NewTrip {
    pub fn stop(&self) -> Option<&Stop> {
        Some(&self.course.as_ref()?.calls.get(self.position)?.stop)
    }
}

/// Returns how many of the last trip's boardings, counted from the latest, carry over to `next`.
pub(super) fn riders_staying_on(turn: &Turn, next: &NewTrip) -> usize {
    let Some((last, ended)) = &turn.state().rides.ended else { return 0 };
    let is_within = |then: Steady, limit: TimeDelta| turn.age(then).is_some_and(|age| age < limit);
    let was_short = last.began.is_some_and(|began| is_within(began, TIME_TO_CORRECT));
    if is_within(*ended, TIME_TO_CORRECT) && is_keyed_again(last, next, was_short) {
        return last.boarded.len();
    }
    // Otherwise only those stay who got on where the bus still stands, and have not ridden yet.
    let Some(here) = last.stop() else { return 0 };
    let is_at_terminus = last.is_at_terminus();
    let starts_here = next.stop().is_some_and(|stop| stop.name == here.name)
        || (is_at_terminus && next.position == 0);
    // A driver who never moves the stop on is at the first one all the way.
    let wait = if last.position == 0 { TIME_TO_CORRECT } else { LONGEST_LAYOVER };
    let is_waiting = |it: &&Boarded| it.stop.as_deref() == Some(&here.id) && is_within(it.at, wait);
    // A circular line ends where it began, and those who got on there have had their ride.
    let rode_round = |it: &Boarded| {
        is_at_terminus
            && last.calls().first().is_some_and(|first| first.stop == *here)
            && !is_within(it.at, TIME_TO_CORRECT)
    };
    last.boarded.iter().take_while(|it| starts_here && is_waiting(it) && !rode_round(it)).count()
}

/// Whether `next` is the unfinished `last` again: same line and direction, from about its stop.
fn is_keyed_again(last: &Trip, next: &NewTrip, was_short: bool) -> bool {
    let is_same_way = last.line == next.line && last.direction == next.direction;
    let is_under_way = next.position > 0 && next.position + 1 >= last.position;
    is_same_way && !last.is_at_terminus() && (is_under_way || was_short)
}
