//! Lines, their directions, stops and zones.

mod feed;
mod gtfs;

use serde::{Deserialize, Serialize};

pub(crate) use self::feed::Feed;
use crate::fare::LineName;
use crate::support::input::fold;

/// Without an imported feed it is empty, and a bus takes any line name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Network {
    pub lines: Vec<Line>,
    pub stops: Vec<Stop>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Line {
    pub name: LineName,
    pub title: String,
    pub directions: Vec<Direction>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Direction {
    pub headsign: String,
    /// Positions in [`Network::stops`], in the order of travel.
    pub stops: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stop {
    pub id: String,
    pub name: String,
    /// What the stampers are told.
    pub number: u32,
    pub zone: Option<String>,
    pub position: Option<Position>,
}

/// In degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Position {
    pub latitude: f64,
    pub longitude: f64,
}

impl Position {
    /// Takes the ground as flat, which is exact enough between a bus and a stop.
    pub fn metres_to(self, other: Self) -> f64 {
        const METRES_PER_DEGREE: f64 = 111_195.0;
        let north = other.latitude - self.latitude;
        let east = (other.longitude - self.longitude) * self.latitude.to_radians().cos();
        north.hypot(east) * METRES_PER_DEGREE
    }
}

impl Network {
    /// Finds a line by its name, or else by its title.
    pub fn line(&self, typed: &str) -> Option<&Line> {
        let name: Option<LineName> = typed.parse().ok();
        let has_title = |line: &&Line| !line.title.is_empty() && fold(&line.title) == fold(typed);
        let named = self.lines.iter().find(|line| Some(&line.name) == name.as_ref());
        named.or_else(|| self.lines.iter().find(has_title))
    }

    pub fn stops_of<'a>(&'a self, direction: &'a Direction) -> impl Iterator<Item = &'a Stop> {
        direction.stops.iter().filter_map(|position| self.stops.get(*position as usize))
    }
}

#[cfg(test)]
mod tests;
