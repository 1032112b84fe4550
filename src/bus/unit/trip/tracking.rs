//! Where the bus is on its trip: how sure that is, and how early or late.

use std::time::Duration;

use chrono::TimeDelta;

use crate::bus::unit::clock::Fix;
use crate::bus::unit::health::Health;
use crate::bus::unit::state::Trip;
use crate::bus::unit::turn::{Refusal, Turn};
use crate::fare::Moment;
use crate::network::{CoursePosition, Follower, Position};
use crate::record::{Arrival, Event, Leaving, Reached};
use crate::support::error::Result;
use crate::ticket::Tag;

/// How long a fix counts as current. A receiver gives one every second.
const FIX_HOLDS_FOR: Duration = Duration::from_secs(5);
/// How long a stop that the driver keyed in is trusted while GPS has no fix.
const KEY_HOLDS_FOR: Duration = Duration::from_secs(45);
/// How long the last position is used to offer journeys. A terminus may be under a roof.
const POSITION_HOLDS_FOR: Duration = Duration::from_secs(30 * 60);
const AT_A_STOP_METRES: f64 = 100.0;
/// A bus that is less early than this gets no warning.
const EARLY: TimeDelta = TimeDelta::seconds(30);

/// Follows the bus along its trip. Each `Duration` in it is an uptime.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tracker {
    last_fix: Option<(Position, Duration, Moment)>,
    /// The trip, and the position on it, that the fields below describe.
    place: Option<(Tag, usize)>,
    follower: Option<Follower>,
    on_course: Option<(CoursePosition, Duration)>,
    keyed: Option<Duration>,
    /// When the bus was last seen at the stop, and whether it was seen to leave then.
    at_the_stop: Option<(Duration, bool)>,
}

impl Tracker {
    /// Starts tracking, at the stop of a trip that was running when the service stopped.
    pub fn of(trip: Option<&Trip>) -> Self {
        Self { place: trip.map(Trip::place), ..Self::default() }
    }

    /// Starts again from the trip's stop, if the driver has changed the trip or the stop.
    pub fn keep_up(&mut self, turn: &Turn) {
        let place = turn.state().trip().map(Trip::place);
        if place != self.place {
            let on_the_same_trip =
                place.filter(|(tag, _)| self.place.is_some_and(|it| it.0 == *tag));
            let follower = self.follower.as_ref().zip(on_the_same_trip);
            let follower =
                follower.and_then(|(follower, (_, position))| follower.moved_to(position));
            let keyed = Some(turn.uptime);
            *self = Self { last_fix: self.last_fix, place, follower, keyed, ..Self::default() };
        }
    }

    pub fn lose_the_fix(&mut self) {
        self.on_course = None;
    }

    /// Takes a GPS fix, and records each stop up to the one that the bus has reached.
    pub fn follow(&mut self, turn: &mut Turn, fix: &Fix) -> Result<()> {
        let Some(here) = fix.position else { return Ok(()) };
        let before = self.last_fix.replace((here, turn.uptime, fix.time));
        let since = before.map_or(Duration::ZERO, |(_, uptime, time)| {
            turn.uptime.saturating_sub(uptime).max((fix.time - time).to_std().unwrap_or_default())
        });
        let Some(trip) = &turn.state().rides.trip else { return Ok(()) };
        let (tag, from) = trip.place();
        if self.follower.is_none() {
            self.follower = trip.course.as_ref().and_then(|course| Follower::new(course, from));
        }
        let Some(follower) = &mut self.follower else { return Ok(()) };
        let on_course = follower.hear(here, fix.is_standing, since);

        if let Some((_, has_left)) = &mut self.at_the_stop {
            let was_there = self.on_course.is_some_and(|(it, _)| it.is_at_the_stop);
            *has_left |= was_there && since <= FIX_HOLDS_FOR;
        }
        if on_course.call != from {
            let mut left = self.leaving(turn, trip).filter(|_| on_course.call > from);
            for position in (from + 1).min(on_course.call)..=on_course.call {
                let is_seen = position == on_course.call && on_course.is_at_the_stop;
                let how = if is_seen { Reached::Seen } else { Reached::Unseen };
                arrive(turn, position, how, left.take())?;
            }
            (self.place, self.at_the_stop) = (Some((tag, on_course.call)), None);
        }
        if on_course.is_at_the_stop {
            self.at_the_stop = Some((turn.uptime, false));
        }
        (self.on_course, self.keyed) = (Some((on_course, turn.uptime)), None);
        Ok(())
    }

    /// Moves along the trip's stops at the driver's key.
    pub fn move_stop(&self, turn: &mut Turn, by: isize) -> Result<()> {
        let trip = turn.trip()?;
        let position = trip.position.checked_add_signed(by).ok_or(Refusal::NoSuchStop)?;
        let left = self.leaving(turn, trip).filter(|_| by > 0);
        arrive(turn, position, Reached::Keyed, left)
    }

    /// Returns when the bus left the trip's present stop, if GPS saw it leave.
    fn leaving(&self, turn: &Turn, trip: &Trip) -> Option<Leaving> {
        let (then, _) = self.at_the_stop.filter(|(_, has_left)| *has_left)?;
        let ago_s = u32::try_from(turn.uptime.saturating_sub(then).as_secs()).ok()?;
        let due = trip.due(trip.position).filter(|_| turn.time.doubt.is_none());
        let delay_s = due.map(|due| (turn.now() - due.departs).num_seconds() - i64::from(ago_s));
        Some(Leaving { ago_s, delay_s })
    }

    pub fn position(&self, uptime: Duration) -> Option<Position> {
        self.last_fix.filter(|(_, then, _)| uptime < *then + POSITION_HOLDS_FOR).map(|it| it.0)
    }

    /// Returns the last position and its age in seconds, if it is recent.
    pub fn recent_fix(&self, uptime: Duration) -> Option<(Position, u8)> {
        let (position, then, _) = self.last_fix?;
        let age = Some(uptime.saturating_sub(then)).filter(|age| *age < KEY_HOLDS_FOR)?;
        Some((position, age.as_secs() as u8))
    }

    /// Whether the bus stands at its stop. Without GPS it does so only at the ends of its trip.
    pub fn is_at_the_stop(&self, trip: &Trip, uptime: Duration) -> bool {
        trip.is_at_terminus()
            || self.on_course(uptime).map_or(trip.position == 0, |it| it.is_at_the_stop)
    }

    fn on_course(&self, uptime: Duration) -> Option<CoursePosition> {
        self.on_course.filter(|(_, then)| uptime < *then + FIX_HOLDS_FOR).map(|it| it.0)
    }

    /// Whether someone who gets on now surely does so at the trip's stop.
    pub fn is_sure(&self, trip: &Trip, health: &Health, uptime: Duration, now: Moment) -> bool {
        let since_keyed = self.keyed.map(|then| uptime.saturating_sub(then));
        if let Some(on_course) = self.on_course(uptime) {
            return on_course.is_sure;
        }
        let has_positions = trip.calls().iter().any(|call| call.stop.position.is_some());
        if has_positions && (health.has_gps() || self.last_fix.is_some()) {
            let fix = self.last_fix.filter(|(_, then, _)| uptime < *then + FIX_HOLDS_FOR);
            let stop = trip.stop().and_then(|stop| stop.position);
            let metres = fix.zip(stop).map(|((fix, ..), stop)| fix.metres_to(stop));
            let is_elsewhere = metres.is_some_and(|metres| metres > AT_A_STOP_METRES);
            return !is_elsewhere && since_keyed.is_some_and(|since| since < KEY_HOLDS_FOR);
        }
        // Without GPS, the keyed stop holds until the bus could have reached the next one.
        trip.due(trip.position).zip(trip.due(trip.position + 1)).is_none_or(|(here, next)| {
            let drive = (next.arrives - here.departs).to_std().unwrap_or_default();
            now < next.arrives || since_keyed.is_some_and(|since| since < drive.max(KEY_HOLDS_FOR))
        })
    }

    /// Returns how late the bus is (negative if early), or `None` outside the timetable.
    pub fn delay(&self, trip: &Trip, uptime: Duration, now: Moment) -> Option<TimeDelta> {
        let (here, on_arrival) = (trip.due(trip.position)?, trip.delay_s.map(TimeDelta::seconds));
        let Some(next) = trip.due(trip.position + 1) else { return on_arrival };
        // Between the timetable's arrival and departure, a bus at the stop is on time.
        let if_still_here = now - now.clamp(here.arrives, here.departs);
        Some(match self.on_course(uptime) {
            Some(on_course) if on_course.is_at_the_stop => if_still_here,
            Some(CoursePosition { share, .. }) => {
                let driven_s = (next.arrives - here.departs).as_seconds_f64() * share;
                now - here.departs - TimeDelta::seconds(driven_s as i64)
            }
            None => {
                let at_least = if_still_here.min(TimeDelta::zero()).max(now - next.arrives);
                on_arrival.map_or(at_least, |delay| delay.max(at_least))
            }
        })
    }

    /// Returns the time before which an early bus, still at its stop, must not leave.
    pub fn wait_until(&self, trip: &Trip, uptime: Duration, now: Moment) -> Option<Moment> {
        let is_here = self.on_course(uptime).is_none_or(|it| it.is_at_the_stop);
        let departs = trip.due(trip.position)?.departs;
        (is_here && !trip.is_at_terminus() && departs - now > EARLY).then_some(departs)
    }
}

fn arrive(turn: &mut Turn, position: usize, how: Reached, left: Option<Leaving>) -> Result<()> {
    let call = turn.trip()?.calls().get(position).ok_or(Refusal::NoSuchStop)?;
    let due = call.due.filter(|_| turn.time.doubt.is_none());
    let delay_s = due.map(|due| turn.now().timestamp() - due.arrives.timestamp());
    let (number, id) = (call.stop.number, call.stop.id.clone());
    let wait_s = due.map_or(0, |due| (due.departs - due.arrives).num_seconds());
    let event = Event::Stop(Arrival { position, number, how, delay_s, wait_s, left });
    turn.record_with(event, |record| record.stop = Some(id)).map(drop)
}
