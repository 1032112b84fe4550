//! Places on the ground.

use serde::{Deserialize, Serialize};

const METRES_PER_DEGREE: f64 = 111_195.0;
/// A shape is kept to about a metre.
const STEPS_PER_DEGREE: f64 = 100_000.0;
/// A point that is this near the line between its neighbours adds nothing to a shape.
const NEGLIGIBLE_METRES: f64 = 5.0;

/// A stop of the network. The order of the fields is the wire format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stop {
    pub id: String,
    pub name: String,
    /// The number by which the stampers print this stop.
    pub number: u32,
    pub zone: Option<String>,
    pub position: Option<Position>,
}

/// A position in degrees. The ground is taken as flat, which is exact enough within a town.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Position {
    pub latitude: f64,
    pub longitude: f64,
}

/// The road that a journey takes, as steps north and east from one point to the next.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Shape(Vec<(i32, i32)>);

impl Position {
    /// Returns how many metres north and east of this position `other` is.
    pub fn way_to(self, other: Self) -> (f64, f64) {
        let east = (other.longitude - self.longitude) * self.latitude.to_radians().cos();
        ((other.latitude - self.latitude) * METRES_PER_DEGREE, east * METRES_PER_DEGREE)
    }

    pub fn metres_to(self, other: Self) -> f64 {
        let (north, east) = self.way_to(other);
        north.hypot(east)
    }

    /// Returns the position that is `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        Self {
            latitude: self.latitude + (other.latitude - self.latitude) * share,
            longitude: self.longitude + (other.longitude - self.longitude) * share,
        }
    }

    fn metres_to_segment(self, from: Self, to: Self) -> f64 {
        let (along, here) = (from.way_to(to), from.way_to(self));
        let share = (along.0 * here.0 + along.1 * here.1) / (along.0.powi(2) + along.1.powi(2));
        self.metres_to(from.towards(to, if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }))
    }
}

impl Shape {
    pub fn through(points: &[Position]) -> Self {
        let steps = |degrees: f64| (degrees * STEPS_PER_DEGREE).round() as i32;
        let mut last = (0, 0);
        let step = |point: Position| {
            let here = (steps(point.latitude), steps(point.longitude));
            let before = std::mem::replace(&mut last, here);
            (here.0 - before.0, here.1 - before.1)
        };
        Self(corners(points).into_iter().map(step).collect())
    }

    pub fn points(&self) -> impl Iterator<Item = Position> {
        self.0.iter().scan((0.0, 0.0), |(north, east), step| {
            (*north, *east) = (*north + f64::from(step.0), *east + f64::from(step.1));
            let (latitude, longitude) = (*north / STEPS_PER_DEGREE, *east / STEPS_PER_DEGREE);
            Some(Position { latitude, longitude })
        })
    }
}

/// Drops the points that add nothing to a shape, by Douglas and Peucker's method.
fn corners(points: &[Position]) -> Vec<Position> {
    let mut kept: Vec<Position> = points.first().copied().into_iter().collect();
    let mut sections = vec![points];
    while let Some(section) = sections.pop() {
        let &[first, ref between @ .., last] = section else { continue };
        let offsets = between.iter().map(|point| point.metres_to_segment(first, last));
        match (1..).zip(offsets).max_by(|one, other| one.1.total_cmp(&other.1)) {
            Some((corner, offset)) if offset > NEGLIGIBLE_METRES => {
                sections.extend([&section[corner..], &section[..=corner]]);
            }
            _ => kept.push(last),
        }
    }
    kept
}
