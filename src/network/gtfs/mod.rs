//! Reading a GTFS feed.
//!
//! A fault in the routes, stops or trips stops the import. A fault in what a bus can do without
//! (times, calendars, shapes, positions) costs only that, and is a warning.

mod calendars;
mod fault;
mod feed;
mod ids;
mod omissions;
mod routes;
mod shapes;
mod stop_times;
mod stops;
mod trips;

use self::calendars::Calendars;
use self::fault::FeedFault;
pub(crate) use self::feed::Feed;
use self::omissions::Omissions;
use self::routes::Routes;
use self::shapes::Shapes;
use self::stops::Stops;
use super::{Schedule, Timetable};
use crate::fare::TownClock;
use crate::support::error::Result;
use crate::support::text::Bilingual;

pub(crate) struct Import {
    pub schedule: Schedule,
    /// How many of the feed's trips are journeys.
    pub journeys: usize,
    pub warnings: Vec<Bilingual>,
}

/// The parts of a feed that its trips refer to.
struct Referenced {
    routes: Routes,
    stops: Stops,
    calendars: Calendars,
    shapes: Shapes,
}

impl Import {
    /// Imports the routes of the `agencies`, or of all if none is named. A feed that names no time
    /// zone gets the `town`'s. `report` is told the bytes of stop times read so far, and in all.
    pub fn read(
        mut feed: Feed,
        agencies: &[String],
        town: TownClock,
        report: &dyn Fn(u64, u64),
    ) -> Result<Self> {
        let mut omissions = Omissions::default();
        let known = Referenced {
            routes: Routes::read(&mut feed, agencies, &mut omissions)?,
            stops: Stops::read(&mut feed, &mut omissions)?,
            calendars: Calendars::read(&mut feed, &mut omissions),
            shapes: Shapes::read(&mut feed, &mut omissions),
        };
        let (mut schedule, journeys) = trips::read(&mut feed, &known, &mut omissions, report)?;
        if schedule.timetable.patterns.is_empty() {
            return Err(feed.flaw("stop_times.txt", FeedFault::NoCalls));
        }
        let Referenced { routes, stops, calendars, .. } = known;
        schedule.timetable = Timetable {
            lines: routes.lines,
            stops: stops.all,
            span: schedule.timetable.span.map(|span| calendars.narrowed(span)),
            clock: Some(routes.clock.unwrap_or(town)),
            ..schedule.timetable
        };
        if !agencies.is_empty() {
            keep_only_stops_in_use(&mut schedule.timetable);
        }
        Ok(Self { schedule, journeys, warnings: omissions.warnings() })
    }
}

/// Drops the stops that no pattern calls at: a country's feed has far more than one agency needs.
fn keep_only_stops_in_use(timetable: &mut Timetable) {
    let mut in_use: Vec<u32> = timetable.patterns.iter().flat_map(|it| it.stops.clone()).collect();
    in_use.sort_unstable();
    in_use.dedup();
    timetable.stops = in_use.iter().map(|at| timetable.stops[*at as usize].clone()).collect();
    for stop in timetable.patterns.iter_mut().flat_map(|it| &mut it.stops) {
        *stop = in_use.partition_point(|other| other < stop) as u32;
    }
}

#[cfg(test)]
mod tests;
