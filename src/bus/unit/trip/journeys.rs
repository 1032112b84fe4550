//! Which journey is meant, and which to offer next.

use std::sync::Arc;

use chrono::{DateTime, Days, FixedOffset, NaiveDate, TimeDelta};
use serde::{Deserialize, Serialize};

use crate::bus::unit::state::{Driven, State, Trip};
use crate::bus::unit::turn::{Reference, Refusal, Turn};
use crate::fare::{LineName, Moment, TownClock};
use crate::network::{Departure, JourneyKey, JourneyStore, Position};
use crate::record::Event;
use crate::support::error::{Error, Result};

/// A journey of yesterday or tomorrow is taken for the one meant only if it leaves this near.
const NEAR: TimeDelta = TimeDelta::hours(4);
/// A journey that left longer ago than this is not offered by the clock.
const LATE: TimeDelta = TimeDelta::minutes(20);
const SOON: TimeDelta = TimeDelta::minutes(45);
/// After a break this long, the block's last driven journey belongs to another day's work.
const LONGEST_BREAK: TimeDelta = TimeDelta::hours(12);
const HERE_METRES: f64 = 400.0;
const MOST_OFFERS: usize = 7;

/// A journey as drivers and scripts see it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct JourneyChoice {
    pub journey: Arc<str>,
    pub service_date: NaiveDate,
    pub line: LineName,
    pub headsign: String,
    pub departs: DateTime<FixedOffset>,
    pub block: Option<Arc<str>>,
    /// The name of the journey's first stop.
    pub from: String,
    /// The ids of all the journey's stops.
    pub stops: Vec<String>,
}

impl JourneyChoice {
    pub fn of(departure: &Departure, town: TownClock) -> Self {
        let Departure { run, journey, pattern, line, timetable } = departure;
        Self {
            journey: run.journey.clone(),
            service_date: run.service_date,
            line: (*line).clone(),
            headsign: pattern.headsign.clone(),
            departs: town.local(run.departs),
            block: journey.block.clone(),
            from: timetable.stops_of(pattern).next().map(|it| it.name.clone()).unwrap_or_default(),
            stops: timetable.stops_of(pattern).map(|stop| stop.id.clone()).collect(),
        }
    }
}

/// The timetable around one moment.
pub(crate) struct DepartureBoard<'a> {
    pub reference: &'a Reference,
    pub store: &'a dyn JourneyStore,
    pub now: Moment,
}

impl<'a> DepartureBoard<'a> {
    pub fn at(turn: &Turn<'a>, now: Moment) -> Self {
        Self { reference: &turn.setup.reference, store: turn.lookup, now }
    }

    /// Finds the journey with this id: today's, unless yesterday's or tomorrow's leaves nearer now.
    pub fn journey(&self, id: &str) -> Result<Departure<'a>> {
        let today = self.reference.day(self.now);
        let distance = |it: &Departure| it.run.lateness(self.now).abs();
        let runs = self.departures(|_| Some(JourneyKey::Id(id)))?.into_iter();
        let meant = runs.filter(|it| it.run.service_date == today || distance(it) < NEAR);
        if let Some(nearest) = meant.min_by_key(distance) {
            return Ok(nearest);
        }
        let on_any_day =
            self.store.journeys(self.reference.timetables.on(today).id, &JourneyKey::Id(id))?;
        if on_any_day.is_empty() {
            return Err(Refusal::UnknownJourney(id.to_owned()).into());
        }
        Err(Refusal::NotRunning(id.to_owned(), today).into())
    }

    /// Returns the journeys to offer the driver, likeliest first. `here` is the GPS position.
    pub fn offers(&self, state: &State, here: Option<Position>) -> Result<Vec<Departure<'a>>> {
        let last = state.rides.latest_trip();
        let mut offers = match &state.block {
            Some(block) => self.rest_of_block(block, state)?,
            None => self.leaving(here.or_else(|| last?.stop()?.position), last)?,
        };
        offers.truncate(MOST_OFFERS);
        Ok(offers)
    }

    /// Returns the block's next journey, however late the bus is, and then those still to come.
    fn rest_of_block(&self, block: &str, state: &State) -> Result<Vec<Departure<'a>>> {
        let all = self.departures(|_| Some(JourneyKey::Block(block)))?;
        let is_this_work = |it: &&Driven| {
            it.block.as_deref() == Some(block) && (self.now - it.began).abs() < LONGEST_BREAK
        };
        let driven = state.rides.driven[0].as_ref().filter(is_this_work).map(|it| &it.run);
        let day = driven.map_or(self.reference.day(self.now), |run| run.service_date);
        // A new timetable may have given the driven journey another id.
        let done = driven.map_or(0, |run| match all.iter().position(|it| it.run == *run) {
            Some(place) => place + 1,
            None => all.partition_point(|it| it.run.departs <= run.departs),
        });
        let is_offered = |(place, it): &(usize, Departure)| {
            let lateness = it.run.lateness(self.now);
            let is_next = *place == 0 && driven.is_some();
            let is_at_hand = (-NEAR..LATE).contains(&lateness);
            is_at_hand || (it.run.service_date == day && (is_next || lateness < LATE))
        };
        let rest = all.into_iter().skip(done).enumerate();
        Ok(rest.filter(is_offered).map(|(_, it)| it).collect())
    }

    /// Returns the journeys that leave about now and, if `here` is known, from near it.
    fn leaving(&self, here: Option<Position>, last: Option<&Trip>) -> Result<Vec<Departure<'a>>> {
        let mut all = self.departures(|start| {
            let [from, to] = [-LATE, SOON].map(|it| (self.now + it - start).num_seconds());
            Some(JourneyKey::Departing(u32::try_from(from.max(0)).ok()?..=u32::try_from(to).ok()?))
        })?;
        all.retain(|it| {
            let first = it.timetable.stops_of(it.pattern).next().and_then(|stop| stop.position);
            let is_near =
                first.zip(here).is_none_or(|(first, here)| here.metres_to(first) < HERE_METRES);
            is_near && last.and_then(|trip| trip.run.as_ref()) != Some(&it.run)
        });
        // A driver is more often early for the next than late for the last.
        all.sort_by_key(|it| {
            let lateness = it.run.lateness(self.now);
            (-lateness).max(lateness * 2)
        });
        Ok(all)
    }

    /// Returns the departures of yesterday to tomorrow, in order. `key` is given each day's start.
    fn departures<'k>(
        &self,
        key: impl Fn(Moment) -> Option<JourneyKey<'k>>,
    ) -> Result<Vec<Departure<'a>>> {
        let mut all: Vec<Departure> = Vec::new();
        for day in (self.reference.day(self.now) - Days::new(1)).iter_days().take(3) {
            let timetable = self.reference.timetables.on(day);
            if let Some(key) = timetable.start_of(day).and_then(&key) {
                all.extend(timetable.departures(day, &key, self.store)?);
            }
        }
        all.sort_by_key(|it| it.run.order());
        Ok(all)
    }
}

/// Signs the driver on to a block, or off it if `id` is `None`.
pub(crate) fn sign_on_to_block(turn: &mut Turn, id: Option<&str>) -> Result<()> {
    turn.shift()?;
    let id = id.map(str::trim);
    if let Some(id) = id {
        let (now, today) = (turn.time.likely, turn.setup.reference.day(turn.time.likely));
        let runs = DepartureBoard::at(turn, now).departures(|_| Some(JourneyKey::Block(id)))?;
        if !runs.iter().any(|it| it.run.service_date == today || it.run.lateness(now).abs() < NEAR)
        {
            return Err(Refusal::UnknownBlock(id.to_owned()).into());
        }
    }
    turn.record(Event::Block { id: id.map(str::to_owned) }).map(drop)
}

/// Finds the journey that the driver means, which without an `id` is the first offered. `departs`
/// picks among the departures of a journey that goes by frequency.
pub(crate) fn meant<'a>(
    turn: &Turn<'a>,
    id: Option<&str>,
    departs: Option<&str>,
    here: Option<Position>,
) -> Result<Departure<'a>> {
    turn.shift()?;
    let departs = departs.map(str::parse).transpose().map_err(Error::bad_value)?;
    let around = departs.map_or(turn.time.likely, |it| turn.tariff().clock.resolve(it));
    let board = DepartureBoard::at(turn, around);
    match id {
        Some(id) => board.journey(id.trim()),
        None => {
            let first = board.offers(turn.state(), here)?.into_iter().next();
            first.ok_or_else(|| Refusal::NoNextJourney.into())
        }
    }
}
