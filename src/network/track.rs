//! A course as a row of closely spaced points, along which a bus can be placed.

use super::{Course, Position};

const SPACING_METRES: f64 = 20.0;
/// A longer course gets a wider spacing, which bounds the work for each fix.
const MOST_POINTS: f64 = 3_000.0;
/// How far a fix may lie from the road with nothing amiss.
const NOISE_METRES: f64 = 45.0;
/// A shape that misses a stop by more than this says nothing of the legs to and from it.
const SHAPE_MISSES_METRES: f64 = 100.0;
/// With no shape, a road may stray from the straight line by this share of the distance to the
/// nearer stop.
const WINDING: f64 = 0.5;
const MOST_WINDING_METRES: f64 = 160.0;

#[derive(Debug)]
pub(super) struct Track {
    pub points: Vec<TrackPoint>,
    /// The index in `points` of each call.
    pub marks: Vec<usize>,
    /// Where each stop is, if the feed says.
    pub stops: Vec<Option<Position>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TrackPoint {
    pub position: Position,
    pub metres_along: f64,
    /// How many metres from this point a bus on its course can be.
    pub slack: f64,
}

impl Track {
    /// Lays a course out as points. Returns `None` if no stop has a position.
    pub fn of(course: &Course) -> Option<Self> {
        let stops: Vec<Option<Position>> = course.calls.iter().map(|it| it.stop.position).collect();
        let places = with_gaps_filled(&stops)?;
        let corners: Vec<Position> = course.shape.iter().flat_map(|it| it.points()).collect();
        let spacing = SPACING_METRES.max(length(&places).max(length(&corners)) / MOST_POINTS);
        let road = spaced(&corners, spacing);
        let on_the_road = places_on(&road, &places);
        let fits = |call: usize| {
            on_the_road.get(call).copied().filter(|at| {
                stops[call].is_none_or(|stop| stop.metres_to(road[*at]) <= SHAPE_MISSES_METRES)
            })
        };

        let first = TrackPoint { position: places[0], metres_along: 0.0, slack: NOISE_METRES };
        let mut track = Self { points: vec![first], marks: vec![0], stops: stops.clone() };
        for (leg, ends) in places.windows(2).enumerate() {
            if let Some((from, to)) = fits(leg).zip(fits(leg + 1)) {
                for position in &road[(from + 1).min(to)..=to] {
                    track.add(*position, 0.0);
                }
            } else {
                for position in spaced(ends, spacing).into_iter().skip(1) {
                    let to_a_stop = position.metres_to(ends[0]).min(position.metres_to(ends[1]));
                    track.add(position, (to_a_stop * WINDING).min(MOST_WINDING_METRES));
                }
            }
            track.marks.push(track.points.len() - 1);
        }
        Some(track)
    }

    fn add(&mut self, position: Position, winding: f64) {
        let before = self.points.last();
        let metres_along =
            before.map_or(0.0, |it| it.metres_along + it.position.metres_to(position));
        self.points.push(TrackPoint { position, metres_along, slack: NOISE_METRES + winding });
    }

    pub fn metres_to_call(&self, call: usize) -> Option<f64> {
        Some(self.points[*self.marks.get(call)?].metres_along)
    }

    /// Returns the index of the first point at or beyond that distance along the track.
    pub fn point_from(&self, metres: f64) -> usize {
        self.points.partition_point(|point| point.metres_along < metres)
    }
}

/// Returns a position for every stop, putting one that has none between its neighbours.
fn with_gaps_filled(stops: &[Option<Position>]) -> Option<Vec<Position>> {
    let known = |at: usize| Some((at as f64, stops[at]?));
    let place =
        |at: usize| match ((0..=at).rev().find_map(known), (at..stops.len()).find_map(known)) {
            (Some((from, before)), Some((to, after))) if from < to => {
                Some(before.towards(after, (at as f64 - from) / (to - from)))
            }
            (before, after) => before.or(after).map(|(_, position)| position),
        };
    (0..stops.len()).map(place).collect::<Option<Vec<Position>>>().filter(|it| !it.is_empty())
}

fn length(corners: &[Position]) -> f64 {
    corners.windows(2).map(|ends| ends[0].metres_to(ends[1])).sum()
}

fn spaced(corners: &[Position], spacing: f64) -> Vec<Position> {
    let between = corners.windows(2).flat_map(|ends| {
        let steps = (ends[0].metres_to(ends[1]) / spacing).ceil().max(1.0);
        (1..=steps as usize).map(move |step| ends[0].towards(ends[1], step as f64 / steps))
    });
    corners.first().copied().into_iter().chain(between).collect()
}

/// Returns the points of the road that are together nearest to the stops, in the stops' order. A
/// road may pass a stop twice, so the nearest point to each would not do.
fn places_on(road: &[Position], stops: &[Position]) -> Vec<usize> {
    if road.len() < 2 {
        return Vec::new();
    }
    // `best[stop][point]` is the least sum of distances with that stop at or before the point, and
    // the point where the stop then is.
    let mut best: Vec<Vec<(f32, u32)>> = Vec::new();
    for stop in stops {
        let mut least = (f32::MAX, 0);
        let row = (0..).zip(road).map(|(at, point): (u32, &Position)| {
            let so_far = best.last().map_or(0.0, |before| before[at as usize].0);
            let sum = so_far + stop.metres_to(*point) as f32;
            least = if sum < least.0 { (sum, at) } else { least };
            least
        });
        best.push(row.collect());
    }
    let backwards = best.iter().rev().scan(road.len() - 1, |limit, row| {
        *limit = row[*limit].1 as usize;
        Some(*limit)
    });
    let mut places: Vec<usize> = backwards.collect();
    places.reverse();
    places
}
