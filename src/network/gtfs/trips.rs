//! `trips.txt`, `stop_times.txt` and `frequencies.txt`, from which patterns and journeys are made.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::fault::FeedFault;
use super::ids::{Distinct, Ids};
use super::omissions::{Omission, Omissions};
use super::stop_times::{StopTime, StopTimes, TripTimes, seconds};
use super::{Feed, Referenced};
use crate::network::days::DaySpan;
use crate::network::{Journey, Pattern, Schedule, Timetable, Timing};
use crate::support::error::{Context, Result};
use crate::support::input::InputFault;

const TRIP_COLUMNS: [&str; 7] =
    ["trip_id", "route_id", "service_id", "direction_id", "trip_headsign", "block_id", "shape_id"];
/// No bus runs more often than this, which bounds the departures that one row can make.
const SHORTEST_HEADWAY_S: usize = 30;
const MOST_DEPARTURES_BY_FREQUENCY: usize = 2_000_000;

struct FeedTrip {
    id: Arc<str>,
    block: Option<Arc<str>>,
    /// The index in `headings` of the trip's pattern, which has no stops yet.
    heading: u32,
    service: Option<u32>,
    calls: StopTimes,
}

struct FeedTrips {
    all: Vec<FeedTrip>,
    /// The index in `all` of each trip, or `None` for one whose route is left out.
    ids: Ids<Option<u32>>,
    headings: Vec<Pattern>,
    /// The departure times of each trip that runs by frequency.
    frequencies: HashMap<u32, Vec<u32>>,
}

/// Reads the trips into a schedule, and returns it with how many of them became journeys.
pub(super) fn read(
    feed: &mut Feed,
    known: &Referenced,
    omissions: &mut Omissions,
    report: &dyn Fn(u64, u64),
) -> Result<(Schedule, usize)> {
    let mut trips = FeedTrips::read(feed, known, omissions)?;
    trips.read_calls(feed, known, omissions, report)?;
    let reading = trips.read_frequencies(feed, omissions);
    omissions.note_if_unreadable(reading);
    trips.into_schedule(known, omissions)
}

impl FeedTrips {
    fn read(feed: &mut Feed, known: &Referenced, omissions: &mut Omissions) -> Result<Self> {
        let (mut all, mut ids) = (Vec::new(), Ids::of("trip_id"));
        let (mut headings, mut blocks) = (Distinct::default(), HashSet::<Arc<str>>::new());
        feed.read("trips.txt", (TRIP_COLUMNS, 2), |row| {
            let [id, route, service, direction_id, headsign, block, shape] = row;
            let route = known.routes.ids.get(route)?;
            let id = ids.add(id, route.map(|_| all.len() as u32))?;
            let Some(route) = route else { return Ok(()) };
            let (route_id, line) = known.routes.all[route as usize].clone();
            if !shape.is_empty() && known.shapes.ids.get(shape).is_err() {
                omissions.note(Omission::BadShape, shape);
            }
            if !block.is_empty() && !blocks.contains(block) {
                blocks.insert(block.into());
            }
            let heading = headings.place_of(Pattern {
                line,
                route_id,
                direction_id: direction_id.to_owned(),
                headsign: headsign.to_owned(),
                shape: known.shapes.ids.get(shape).ok(),
                ..Pattern::default()
            });
            let (block, service) =
                (blocks.get(block).cloned(), known.calendars.ids.get(service).ok());
            all.push(FeedTrip { id, block, heading, service, calls: StopTimes::default() });
            Ok(())
        })?;
        Ok(Self { all, ids, headings: headings.into_list(), frequencies: HashMap::new() })
    }

    fn read_calls(
        &mut self,
        feed: &mut Feed,
        known: &Referenced,
        omissions: &mut Omissions,
        report: &dyn Fn(u64, u64),
    ) -> Result<()> {
        let columns = ["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"];
        let mut last: Option<usize> = None;
        feed.read_reporting("stop_times.txt", (columns, 3), report, |row| {
            let [id, stop, sequence, arrives, departs] = row;
            let sequence: u32 =
                sequence.parse().map_err(|_| FeedFault::StopSequence(sequence.into()))?;
            let stop = if stop.is_empty() { None } else { known.stops.ids.get(stop)? };
            if last.is_none_or(|last| *self.all[last].id != *id) {
                if let Some(last) = last {
                    self.all[last].calls.shrink();
                }
                last = self.ids.get(id)?.map(|place| place as usize);
            }
            let Some(trip) = last else { return Ok(()) };
            let [arrives, departs] = [arrives, departs].map(|text| {
                let time = seconds(text);
                if time.is_none() && !text.is_empty() {
                    omissions.note(Omission::BadTime, format_args!("{id} ({text})"));
                }
                time
            });
            let Some(stop) = stop else {
                omissions.note(Omission::OnDemand, id);
                return Ok(());
            };
            let call = StopTime::new(sequence, stop, arrives, departs);
            Ok(self.all[trip].calls.push(call).map_err(InputFault::library)?)
        })
    }

    fn read_frequencies(&mut self, feed: &mut Feed, omissions: &mut Omissions) -> Result<()> {
        let columns = ["trip_id", "start_time", "end_time", "headway_secs"];
        let mut count: usize = 0;
        feed.read_optional("frequencies.txt", (columns, 4), |[id, first, end, headway]| {
            let headway = headway.parse().ok().filter(|it: &usize| *it >= SHORTEST_HEADWAY_S);
            match (self.ids.get(id), seconds(first).zip(seconds(end)), headway) {
                (Ok(None), ..) => {}
                (Ok(Some(trip)), Some((first, end)), Some(headway)) if first <= end => {
                    let departures = (first..end.max(first + 1)).step_by(headway);
                    count += departures.len();
                    self.frequencies.entry(trip).or_default().extend(departures);
                }
                _ => omissions.note(Omission::BadFrequency, id),
            }
            if count > MOST_DEPARTURES_BY_FREQUENCY {
                return Err(FeedFault::TooManyDepartures(MOST_DEPARTURES_BY_FREQUENCY).into());
            }
            Ok(())
        })
    }

    fn into_schedule(
        self,
        known: &Referenced,
        omissions: &mut Omissions,
    ) -> Result<(Schedule, usize)> {
        let Self { all, ids, headings, mut frequencies } = self;
        drop(ids);
        let mut patterns = Patterns { headings, places: HashMap::new(), all: Vec::new() };
        let (mut timings, mut services) = (Distinct::default(), Distinct::default());
        let (mut journeys, mut count) = (Vec::with_capacity(all.len()), 0);
        for (place, FeedTrip { id, block, heading, service, calls }) in (0..).zip(all) {
            let calls = calls.in_order();
            let days = service.map(|service| &known.calendars.all[service as usize]);
            let Some(pattern) = patterns.count(heading, &calls, days.map(|it| it.span), known)
            else {
                omissions.note(Omission::NoStops, id);
                continue;
            };
            let Some(times) = TripTimes::of(&calls, &known.stops.all) else {
                omissions.note(Omission::NoTimes, id);
                continue;
            };
            let Some(days) = days else {
                omissions.note(Omission::NoDays, id);
                continue;
            };
            if times.were_disordered {
                omissions.note(Omission::BadTime, &id);
            }
            let timing = timings.place_of(Timing::of(&times.legs).cannot("encode a trip's times")?);
            let service = services.place_of(days);
            let mut departures =
                frequencies.remove(&place).unwrap_or_else(|| vec![times.departs_s]);
            departures.sort_unstable();
            departures.dedup();
            let journey = Journey { id, block, pattern, timing, service, departs_s: 0 };
            journeys.extend(
                departures.into_iter().map(|departs_s| Journey { departs_s, ..journey.clone() }),
            );
            count += 1;
        }

        let (mut patterns, mut shapes) = (patterns.all, Distinct::default());
        for shape in patterns.iter_mut().filter_map(|pattern| pattern.shape.as_mut()) {
            *shape = shapes.place_of(&known.shapes.all[*shape as usize]);
        }
        let services: Vec<_> = services.into_list().into_iter().cloned().collect();
        let span = services.iter().map(|days| days.span).reduce(DaySpan::with);
        let schedule = Schedule {
            timetable: Timetable { patterns, span, services, ..Timetable::default() },
            journeys,
            timings: timings.into_list(),
            shapes: shapes.into_list().into_iter().cloned().collect(),
        };
        Ok((schedule, count))
    }
}

struct Patterns {
    headings: Vec<Pattern>,
    /// The index in `all` of each heading with its list of stops.
    places: HashMap<(u32, Vec<u32>), u32>,
    all: Vec<Pattern>,
}

impl Patterns {
    /// Counts a trip into its pattern, and returns the pattern's index. A trip with no stops has
    /// none.
    fn count(
        &mut self,
        heading: u32,
        calls: &[StopTime],
        span: Option<DaySpan>,
        known: &Referenced,
    ) -> Option<u32> {
        let last = &known.stops.all[calls.last()?.stop as usize];
        let stops: Vec<u32> = calls.iter().map(|call| call.stop).collect();
        let place = *self.places.entry((heading, stops)).or_insert_with_key(|(_, stops)| {
            let mut pattern =
                Pattern { stops: stops.clone(), ..self.headings[heading as usize].clone() };
            if pattern.headsign.is_empty() {
                pattern.headsign.clone_from(&last.name);
            }
            self.all.push(pattern);
            self.all.len() as u32 - 1
        });
        let pattern = &mut self.all[place as usize];
        pattern.trips += 1;
        pattern.span = pattern.span.into_iter().chain(span).reduce(DaySpan::with);
        Some(place)
    }
}
