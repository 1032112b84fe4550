//! What is kept in memory of a feed: its lines, stops, stop lists and service days.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use chrono::{NaiveDate, NaiveTime, TimeDelta};
use serde::{Deserialize, Serialize};

use super::days::{DaySpan, ServiceDays};
use super::{
    DatedJourney, Departure, Direction, Journey, JourneyKey, JourneyStore, Line, Network, Stop,
    TimetableId,
};
use crate::fare::{LineName, Moment, TownClock};
use crate::support::error::Result;
use crate::support::input::fold;

/// One timetable. Without an imported feed it is empty, and a bus takes any line name. The order of
/// the fields is the wire format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Timetable {
    #[serde(skip)]
    pub id: TimetableId,
    /// Each line's name and title.
    pub lines: Vec<(LineName, String)>,
    pub stops: Vec<Stop>,
    pub patterns: Vec<Pattern>,
    /// The days that the timetable covers, if it has any journeys.
    pub span: Option<DaySpan>,
    pub(super) clock: Option<TownClock>,
    pub(super) services: Vec<ServiceDays>,
}

/// What the journeys of a route that take the same way have in common.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Pattern {
    pub line: u32,
    pub route_id: String,
    /// The feed's `direction_id`, or empty where it has none.
    pub direction_id: String,
    pub headsign: String,
    pub stops: Vec<u32>,
    pub shape: Option<u32>,
    pub(super) trips: u32,
    /// The days on which its journeys run, if the feed says.
    pub(super) span: Option<DaySpan>,
}

/// The timetable in force and any that follow it, each with its first day, in that order.
#[derive(Debug, Default)]
pub(crate) struct Timetables(pub Vec<(NaiveDate, Timetable)>);

impl Timetables {
    pub fn on(&self, day: NaiveDate) -> &Timetable {
        static NONE: std::sync::LazyLock<Timetable> = std::sync::LazyLock::new(Timetable::default);
        let begun = self.0.iter().rfind(|(starts, _)| *starts <= day);
        begun.or(self.0.first()).map_or(&NONE, |(_, timetable)| timetable)
    }
}

impl Timetable {
    /// Finds a line by its name, or else by its title.
    pub fn line(&self, typed: &str) -> Option<&LineName> {
        let name: Option<LineName> = typed.parse().ok();
        let named = self.lines.iter().find(|(line, _)| Some(line) == name.as_ref());
        let titled = || self.lines.iter().find(|(_, it)| !it.is_empty() && fold(it) == fold(typed));
        named.or_else(titled).map(|(name, _)| name)
    }

    pub fn stop(&self, id: &str) -> Option<&Stop> {
        self.stops.iter().find(|stop| stop.id == id)
    }

    pub fn stops_of(&self, pattern: &Pattern) -> impl DoubleEndedIterator<Item = &Stop> {
        pattern.stops.iter().filter_map(|position| self.stops.get(*position as usize))
    }

    /// Returns the start of a service day. GTFS counts from twelve hours before noon, which is not
    /// midnight when the clocks change.
    pub fn start_of(&self, day: NaiveDate) -> Option<Moment> {
        let half_a_day = TimeDelta::hours(12);
        Some(self.clock?.earliest(day.and_time(NaiveTime::MIN) + half_a_day) - half_a_day)
    }

    /// Returns the journeys that `key` selects and that run on the service date, by departure.
    pub fn departures(
        &self,
        day: NaiveDate,
        key: &JourneyKey,
        store: &dyn JourneyStore,
    ) -> Result<Vec<Departure<'_>>> {
        let Some(start) = self.start_of(day) else { return Ok(Vec::new()) };
        let departure = |journey: Journey| {
            self.services.get(journey.service as usize).filter(|days| days.includes(day))?;
            let pattern = self.patterns.get(journey.pattern as usize)?;
            let (line, _) = self.lines.get(pattern.line as usize)?;
            let departs = start + TimeDelta::seconds(journey.departs_s.into());
            let run = DatedJourney { journey: journey.id.clone(), service_date: day, departs };
            Some(Departure { run, journey, pattern, line, timetable: self })
        };
        let mut all: Vec<Departure> =
            store.journeys(self.id, key)?.into_iter().filter_map(departure).collect();
        all.sort_by_key(|it| it.run.order());
        Ok(all)
    }

    /// Returns a line's stop lists: the usual one each way, and then the others.
    pub fn directions(&self, line: &LineName, day: NaiveDate) -> Vec<&Pattern> {
        let ways = self.ways(line, day);
        let usual = ways.iter().filter_map(|lists| lists.first());
        usual.chain(ways.iter().flat_map(|lists| lists.iter().skip(1))).copied().collect()
    }

    /// Groups a line's stop lists by way: a `direction_id`, or where the feed has none, a last
    /// stop. Within a way, the list that most journeys follow comes first, and of equally common
    /// ones the longest. Lists that no longer run are left out, unless none of the line's does.
    fn ways(&self, line: &LineName, day: NaiveDate) -> Vec<Vec<&Pattern>> {
        let place = self.lines.iter().position(|(name, _)| name == line);
        let own = || self.patterns.iter().filter(|it| Some(it.line as usize) == place);
        // Last night's journeys may still be running.
        let has_ceased =
            |it: &Pattern| it.span.is_some_and(|span| (day - span.last()).num_days() > 1);
        let all_have_ceased = own().all(has_ceased);

        type Lists<'a> = BTreeMap<&'a [u32], (bool, u32, &'a Pattern)>;
        let mut ways: BTreeMap<&str, Lists> = BTreeMap::new();
        for pattern in own().filter(|it| all_have_ceased || !has_ceased(it)) {
            let way = match self.stops_of(pattern).next_back() {
                Some(last) if pattern.direction_id.is_empty() => &last.name,
                _ => &pattern.direction_id,
            };
            let lists = ways.entry(way).or_default();
            let (has_begun, trips, _) = lists.entry(&pattern.stops).or_insert((false, 0, pattern));
            *has_begun |= pattern.span.is_none_or(|span| span.first() <= day);
            *trips += pattern.trips;
        }
        let ranked = ways.into_values().map(|lists| {
            let mut lists: Vec<(bool, u32, &Pattern)> = lists.into_values().collect();
            lists.sort_by_key(|&(has_begun, trips, it)| {
                Reverse((has_begun, trips, it.stops.len(), &it.stops))
            });
            lists.into_iter().map(|(.., pattern)| pattern).collect()
        });
        ranked.collect()
    }

    /// Returns every line with all its stop lists, numbered as in [`Self::directions`].
    pub fn outline(&self, day: NaiveDate) -> Network {
        self.outline_of(|line| self.directions(line, day))
    }

    /// Returns only the usual stop lists, since a bus of release 1.0 takes the next list for the
    /// way back.
    pub fn usual_outline(&self, day: NaiveDate) -> Network {
        self.outline_of(|line| {
            self.ways(line, day).iter().flat_map(|it| it.first()).copied().collect()
        })
    }

    fn outline_of<'a>(&self, patterns: impl Fn(&LineName) -> Vec<&'a Pattern>) -> Network {
        let direction =
            |it: &Pattern| Direction { headsign: it.headsign.clone(), stops: it.stops.clone() };
        let line = |(name, title): &(LineName, String)| Line {
            name: name.clone(),
            title: title.clone(),
            directions: patterns(name).into_iter().map(direction).collect(),
        };
        Network { lines: self.lines.iter().map(line).collect(), stops: self.stops.clone() }
    }
}

/// Converts a network that a depot of release 1.0 imported, which has no times.
impl From<Network> for Timetable {
    fn from(Network { lines, stops }: Network) -> Self {
        let mut timetable = Self { stops, ..Self::default() };
        for (line, Line { name, title, directions }) in (0..).zip(lines) {
            timetable.lines.push((name, title));
            for (way, Direction { headsign, stops }) in directions.into_iter().enumerate() {
                let direction_id = format!("{way:04}");
                let pattern = Pattern { line, direction_id, headsign, stops, ..Pattern::default() };
                timetable.patterns.push(pattern);
            }
        }
        timetable
    }
}
