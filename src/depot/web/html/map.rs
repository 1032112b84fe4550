//! The map: the buses on the timetable's own roads, as inline SVG.

use std::collections::HashSet;

use maud::{Markup, html};

use crate::depot::report::details::Subject;
use crate::depot::report::realtime::{TimetableIndex, Vehicle};
use crate::depot::web::request::Address;
use crate::fare::LineName;
use crate::network::Position;

const SIZE: (f64, f64) = (1_000.0, 600.0);
const MARGIN: f64 = 50.0;
const LEAST_SPAN_METRES: f64 = 500.0;
/// With more buses than this, their names would hide the map.
const MOST_LABELLED: usize = 40;
const MOST_STOPS_DRAWN: usize = 400;

type Point = (i32, i32);

/// Fits some places into the picture, north up.
struct Projection {
    centre: Position,
    per_metre: f64,
}

impl Projection {
    fn around(places: impl Iterator<Item = Position> + Clone) -> Option<Self> {
        let corner = |pick: fn(f64, f64) -> f64| {
            places.clone().reduce(|one, other| Position {
                latitude: pick(one.latitude, other.latitude),
                longitude: pick(one.longitude, other.longitude),
            })
        };
        let (south_west, north_east) = (corner(f64::min)?, corner(f64::max)?);
        let (north, east) = south_west.way_to(north_east);
        let fit = |room: f64, metres: f64| (room - 2.0 * MARGIN) / metres.max(LEAST_SPAN_METRES);
        Some(Self {
            centre: south_west.towards(north_east, 0.5),
            per_metre: fit(SIZE.0, east).min(fit(SIZE.1, north)),
        })
    }

    /// Returns a place's point in the picture. A place outside the picture is put on its edge.
    fn point(&self, place: Position) -> Point {
        let (north, east) = self.centre.way_to(place);
        let along = |room: f64, metres: f64| {
            (room / 2.0 + metres * self.per_metre).clamp(10.0, room - 10.0) as i32
        };
        (along(SIZE.0, east), along(SIZE.1, -north))
    }
}

/// Draws the map, or returns `None` if no road and no bus has a position.
pub fn map(
    index: &TimetableIndex,
    line: Option<&LineName>,
    vehicles: &[Vehicle],
    title: &str,
) -> Option<Markup> {
    let roads: Vec<Vec<Position>> = index.patterns(line).map(|it| index.road(it)).collect();
    let projection = Projection::around(roads.iter().flatten().copied())
        .or_else(|| Projection::around(vehicles.iter().filter_map(Vehicle::place)))?;
    let mut stops: Vec<_> =
        index.patterns(line).flat_map(|it| index.timetable.stops_of(it)).collect();
    stops.sort_by_key(|stop| &stop.id);
    stops.dedup_by_key(|stop| &stop.id);
    let stops = stops.iter().filter(|_| stops.len() <= MOST_STOPS_DRAWN);
    let ruler_metres = 10_f64.powf((200.0 / projection.per_metre).log10().floor());
    Some(html! {
        svg.map role="group" aria-label=(title) viewBox={ "0 0 " (SIZE.0) " " (SIZE.1) } {
            path.road d=(path(&roads, &projection)) {}
            @for (name, (x, y)) in stops.filter_map(|stop| Some((&stop.name, projection.point(stop.position?)))) {
                circle.stop cx=(x) cy=(y) r="3" { title { (name) } }
            }
            path.ruler d={ "M20 " (SIZE.1 - 14.0) "h" ((ruler_metres * projection.per_metre).round()) } {}
            text x="20" y=(SIZE.1 - 22.0) { (ruler_metres) " m" }
            @for (vehicle, place) in vehicles.iter().filter_map(|it| Some((it, it.place()?))) {
                (bus(vehicle, projection.point(place), vehicles.len() <= MOST_LABELLED))
            }
        }
    })
}

/// Returns the roads as an SVG path. A piece of road that many lines share is drawn once.
fn path(roads: &[Vec<Position>], projection: &Projection) -> String {
    let (mut path, mut drawn, mut pen) = (String::new(), HashSet::<(Point, Point)>::new(), None);
    for ends in roads.iter().flat_map(|road| road.windows(2)) {
        let (from, to) = (projection.point(ends[0]), projection.point(ends[1]));
        if from != to && drawn.insert((from.min(to), from.max(to))) {
            path.extend((pen.replace(to) != Some(from)).then(|| format!("M{} {}", from.0, from.1)));
            path += &format!("L{} {}", to.0, to.1);
        }
    }
    path
}

fn bus(vehicle: &Vehicle, (x, y): Point, is_labelled: bool) -> Markup {
    let delay = vehicle.delay_minutes().map(|minutes| format!(" {minutes:+}′")).unwrap_or_default();
    let label = format!("{}{delay}", vehicle.unit);
    html! {
        a.bus.off-time[vehicle.is_off_time()] href=(Address::of(Subject::Unit, &vehicle.unit)) aria-label=(label) {
            title { (label) }
            circle cx=(x) cy=(y) r=(if is_labelled { 15 } else { 5 }) {}
            @if is_labelled {
                text.line x=(x) y=(y + 5) text-anchor="middle" { (vehicle.progress.line) }
                text.name x=(x) y=(y - 21) text-anchor="middle" { (label) }
            }
        }
    }
}
