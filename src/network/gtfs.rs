//! From a timetable to what a ticket machine needs of it: each line's usual stops, each way.
//!
//! Times, calendars and shapes are never read, so nothing odd about them can stop an import.

use std::collections::{BTreeMap, HashMap};

use super::{Direction, Feed, Line, Network, Position, Stop};
use crate::fare::LineName;
use crate::support::error::Result;

/// Stampers take seven digits.
const LARGEST_STOP_NUMBER: u32 = 9_999_999;

/// Where each id of one file ended up.
struct Ids<T> {
    column: &'static str,
    places: HashMap<String, T>,
}

impl<T: Copy> Ids<T> {
    fn of(column: &'static str) -> Self {
        Self { column, places: HashMap::new() }
    }

    fn add(&mut self, id: &str, place: T) -> Result<(), String> {
        match self.places.insert(id.to_owned(), place) {
            _ if id.is_empty() => Err(format!("`{}` is empty", self.column)),
            Some(_) => Err(format!("duplicate {} {id:?}", self.column)),
            None => Ok(()),
        }
    }

    fn get(&self, id: &str) -> Result<T, String> {
        self.places.get(id).copied().ok_or_else(|| format!("unknown {} {id:?}", self.column))
    }
}

struct Trip {
    line: usize,
    direction_id: String,
    headsign: String,
    /// Each call's `stop_sequence` and stop.
    calls: Vec<(u32, u32)>,
}

impl Network {
    /// `report` hears how many bytes of the stop times are done, of how many.
    pub fn from_gtfs(mut feed: Feed, report: &dyn Fn(u64, u64)) -> Result<Self> {
        let mut network = Self::default();
        let routes: Ids<usize> = network.read_routes(&mut feed)?;
        let stops: Ids<Option<u32>> = network.read_stops(&mut feed)?;
        let trips = read_trips(&mut feed, &routes, &stops, report)?;
        network.add_directions(trips);
        if network.lines.iter().all(|line| line.directions.is_empty()) {
            return Err(feed.flaw("stop_times.txt", "no trip in it calls at a stop"));
        }
        network.lines.sort_by_key(|line| line.name.timetable_order());
        Ok(network)
    }

    /// Routes that share a name are one line to a passenger.
    fn read_routes(&mut self, feed: &mut Feed) -> Result<Ids<usize>> {
        let mut ids = Ids::of("route_id");
        let mut routes: Vec<[String; 3]> = Vec::new();
        let columns = ["route_id", "route_short_name", "route_long_name"];
        feed.read("routes.txt", (columns, 1), &|_, _| (), |route| {
            routes.push(route.map(str::to_owned));
            ids.add(route[0], 0)
        })?;
        // Those with a short name go first, so that one without never takes another's for its own.
        routes.sort_by_key(|[_, short, _]| short.parse::<LineName>().is_err());
        let mut named: HashMap<LineName, usize> = HashMap::new();
        for [id, short, long] in routes {
            let stand_ins = [id.clone(), long.clone()]
                .into_iter()
                .chain((1_u32..).map(|number| format!("R{number}")));
            let mut free = stand_ins
                .filter_map(|name| name.parse().ok())
                .filter(|name| !named.contains_key(name));
            let Some(name) = short.parse().ok().or_else(|| free.next()) else {
                continue;
            };
            let line = *named.entry(name.clone()).or_insert_with(|| {
                let title = if long.is_empty() { short } else { long };
                self.lines.push(Line { name, title, directions: Vec::new() });
                self.lines.len() - 1
            });
            ids.places.insert(id, line);
        }
        if self.lines.is_empty() {
            return Err(feed.flaw("routes.txt", "there is no route in it"));
        }
        Ok(ids)
    }

    /// Stations, entrances and the like have an id but no place among the stops.
    fn read_stops(&mut self, feed: &mut Feed) -> Result<Ids<Option<u32>>> {
        let mut ids = Ids::of("stop_id");
        let columns = [
            "stop_id",
            "stop_name",
            "stop_code",
            "stop_lat",
            "stop_lon",
            "zone_id",
            "location_type",
        ];
        feed.read(
            "stops.txt",
            (columns, 1),
            &|_, _| (),
            |[id, name, code, lat, lon, zone, kind]| {
                if !matches!(kind, "" | "0") {
                    return ids.add(id, None);
                }
                let place = self.stops.len() as u32;
                let numbers = [code, id].into_iter().filter_map(|text| text.parse().ok());
                self.stops.push(Stop {
                    id: id.to_owned(),
                    name: if name.is_empty() { id } else { name }.to_owned(),
                    number: numbers
                        .into_iter()
                        .find(|n| *n <= LARGEST_STOP_NUMBER)
                        .unwrap_or(place + 1),
                    zone: (!zone.is_empty()).then(|| zone.to_owned()),
                    position: (degrees(lat, 90.0)?.zip(degrees(lon, 180.0)?))
                        .map(|(latitude, longitude)| Position { latitude, longitude }),
                });
                ids.add(id, Some(place))
            },
        )?;
        Ok(ids)
    }

    /// A direction is a `direction_id`, or where the feed has none, a last stop. It gets the
    /// stops that most of its trips make, and of equally common lists the longest.
    fn add_directions(&mut self, trips: Vec<Trip>) {
        type Patterns = BTreeMap<Vec<u32>, (usize, String)>;
        let mut ways: BTreeMap<(usize, String), Patterns> = BTreeMap::new();
        for mut trip in trips {
            trip.calls.sort_unstable();
            let stops: Vec<u32> = trip.calls.iter().map(|(_, stop)| *stop).collect();
            let Some(last) = stops.last().and_then(|stop| self.stops.get(*stop as usize)) else {
                continue;
            };
            let or_last = |text: String| if text.is_empty() { last.name.clone() } else { text };
            let patterns = ways.entry((trip.line, or_last(trip.direction_id))).or_default();
            patterns.entry(stops).or_insert((0, or_last(trip.headsign))).0 += 1;
        }
        for ((line, _), patterns) in ways {
            let usual =
                patterns.into_iter().max_by_key(|(stops, (trips, _))| (*trips, stops.len()));
            let direction = usual.map(|(stops, (_, headsign))| Direction { headsign, stops });
            self.lines[line].directions.extend(direction);
        }
    }
}

fn read_trips(
    feed: &mut Feed,
    routes: &Ids<usize>,
    stops: &Ids<Option<u32>>,
    report: &dyn Fn(u64, u64),
) -> Result<Vec<Trip>> {
    let mut trips: Vec<Trip> = Vec::new();
    let mut ids = Ids::of("trip_id");
    let columns = ["trip_id", "route_id", "direction_id", "trip_headsign"];
    feed.read("trips.txt", (columns, 2), &|_, _| (), |[id, route, direction_id, headsign]| {
        ids.add(id, trips.len())?;
        trips.push(Trip {
            line: routes.get(route)?,
            direction_id: direction_id.to_owned(),
            headsign: headsign.to_owned(),
            calls: Vec::new(),
        });
        Ok(())
    })?;

    let columns = ["trip_id", "stop_id", "stop_sequence"];
    feed.read("stop_times.txt", (columns, 3), report, |[trip, stop, sequence]| {
        let sequence: u32 =
            sequence.parse().map_err(|_| format!("stop_sequence {sequence:?} is not a number"))?;
        // A call with no stop is in an area served on demand.
        let stop = if stop.is_empty() { None } else { stops.get(stop)? };
        trips[ids.get(trip)?].calls.extend(stop.map(|stop| (sequence, stop)));
        Ok(())
    })?;
    Ok(trips)
}

fn degrees(text: &str, limit: f64) -> Result<Option<f64>, String> {
    match text.replace(',', ".").parse::<f64>() {
        Ok(degrees) if degrees.abs() <= limit => Ok(Some(degrees)),
        _ if text.is_empty() => Ok(None),
        _ => Err(format!("{text:?} is not a latitude or longitude")),
    }
}
