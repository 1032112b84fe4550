//! Lines and their stop lists, with no times: what a driver picks a trip from, and all that a bus
//! of release 1.0 knows. The order of the fields is the wire format.

use serde::{Deserialize, Serialize};

use super::Stop;
use crate::fare::LineName;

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
    /// Indexes into [`Network::stops`], in the order of travel.
    pub stops: Vec<u32>,
}

impl Network {
    pub fn stops_of<'a>(&'a self, direction: &Direction) -> impl Iterator<Item = &'a Stop> {
        direction.stops.iter().filter_map(|position| self.stops.get(*position as usize))
    }
}
