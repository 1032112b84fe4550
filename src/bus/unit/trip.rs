//! Line, direction and stop, and what the stampers are told of them.

use super::refusal::Refusal;
use super::state::Trip;
use super::turn::Turn;
use super::{Fix, Reference};
use crate::fare::LineName;
use crate::network::{Direction, Line, Network, Position, Stop};
use crate::record::{Event, StamperSetting};
use crate::support::error::{Error, Result};

const AT_A_STOP_METRES: f64 = 60.0;
/// A route may pass close to one of its much later stops, so those count only if the bus stands.
const STOPS_IN_SIGHT: usize = 3;

impl Reference {
    /// A new network may lack what a running trip began with; the trip then has only its line.
    pub(super) fn direction_of(&self, trip: &Trip) -> Option<&Direction> {
        self.network.line(trip.line.as_str())?.directions.get(trip.direction?)
    }

    pub(super) fn stop_of(&self, trip: &Trip) -> Option<&Stop> {
        self.network.stops_of(self.direction_of(trip)?).nth(trip.position)
    }
}

impl<'a> Turn<'a> {
    pub fn stop(&self) -> Option<&'a Stop> {
        self.unit.reference.stop_of(self.state.trip.as_ref()?)
    }

    pub fn zone(&self) -> Option<&'a str> {
        self.stop()?.zone.as_deref()
    }

    pub fn begin_trip(
        &mut self,
        typed: &str,
        direction: Option<usize>,
        position: Option<usize>,
    ) -> Result<()> {
        self.shift()?;
        let network: &Network = &self.unit.reference.network;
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

        if self.state.trip.is_some() {
            self.record(Event::TripEnd);
        }
        let tag = self.fresh_tag();
        let direction = way.map(|_| direction.unwrap_or(0));
        self.record_with(Event::Trip { direction, position: position.unwrap_or(0) }, |record| {
            (record.trip, record.line) = (Some(tag), Some(name));
            record.stop = stop.map(|stop| stop.id.clone());
        });
        self.forget_reads();
        Ok(())
    }

    pub fn end_trip(&mut self) -> Result<()> {
        self.trip()?;
        self.record(Event::TripEnd);
        self.forget_reads();
        Ok(())
    }

    pub fn set_lock(&mut self, locked: bool) {
        if locked != self.state.locked {
            self.record(if locked { Event::Lock } else { Event::Unlock });
            self.forget_reads();
        }
    }

    pub fn move_stop(&mut self, by: isize) -> Result<()> {
        let position = self.trip()?.position.checked_add_signed(by);
        let (position, stop) =
            self.stops().find(|(at, _)| Some(*at) == position).ok_or(Refusal::NoSuchStop)?;
        self.arrive(position, stop);
        Ok(())
    }

    /// Moves on to the stop that the bus is at. It never moves back.
    pub fn follow(&mut self, fix: &Fix) {
        let (Some(here), Some(trip)) = (fix.position, &self.state.trip) else { return };
        let current = trip.position;
        let metres =
            |stop: &Stop| stop.position.map_or(f64::MAX, |there: Position| here.metres_to(there));
        let in_sight = if fix.is_standing { usize::MAX } else { STOPS_IN_SIGHT + 1 };
        // Only the first run of near stops counts, since a circular line ends where it began.
        let near = (self.stops().skip(current).take(in_sight))
            .skip_while(|(_, stop)| metres(stop) > AT_A_STOP_METRES)
            .take_while(|(_, stop)| metres(stop) <= AT_A_STOP_METRES);
        let nearest: Option<(usize, &Stop)> =
            near.min_by(|one, other| metres(one.1).total_cmp(&metres(other.1)));
        if let Some((position, stop)) = nearest.filter(|(position, _)| *position > current) {
            self.arrive(position, stop);
        }
    }

    /// Records what the stampers are set to whenever that changes, so that a paper stamp can be
    /// traced to its bus and trip.
    pub fn note_stampers(&mut self) {
        let Some(numbers) = self.unit.rules.stampers.as_ref() else {
            return;
        };
        let trip = self.state.trip.as_ref();
        let setting = StamperSetting {
            line_number: trip.and_then(|trip| numbers.of_line(&trip.line)).unwrap_or(0),
            zone_number: self.zone().and_then(|zone| numbers.of_zone(zone)).unwrap_or(0),
            direction_number: trip.and_then(|trip| trip.direction).map_or(0, |way| way as u16 + 1),
            locked: self.state.locked || trip.is_none(),
        };
        if self.state.stampers != Some(setting) {
            self.record(Event::Stampers(setting));
        }
    }

    fn stops(&self) -> impl Iterator<Item = (usize, &'a Stop)> + use<'a> {
        let reference = &self.unit.reference;
        let direction = self.state.trip.as_ref().and_then(|trip| reference.direction_of(trip));
        direction
            .into_iter()
            .flat_map(|direction| reference.network.stops_of(direction))
            .enumerate()
    }

    fn arrive(&mut self, position: usize, stop: &Stop) {
        let event = Event::Stop { position, number: stop.number };
        self.record_with(event, |record| record.stop = Some(stop.id.clone()));
    }
}
