//! `stops.txt`.

use super::Feed;
use super::ids::Ids;
use super::omissions::{Omission, Omissions};
use crate::network::{Position, Stop};
use crate::support::error::Result;

const COLUMNS: [&str; 7] =
    ["stop_id", "stop_name", "stop_code", "stop_lat", "stop_lon", "zone_id", "location_type"];
/// Stampers take seven digits.
const LARGEST_NUMBER: u32 = 9_999_999;

pub(super) struct Stops {
    pub all: Vec<Stop>,
    /// The index in `all` of each stop, or `None` for a station, an entrance and the like.
    pub ids: Ids<Option<u32>>,
}

impl Stops {
    pub fn read(feed: &mut Feed, omissions: &mut Omissions) -> Result<Self> {
        let (mut all, mut ids) = (Vec::new(), Ids::of("stop_id"));
        feed.read("stops.txt", (COLUMNS, 1), |row| {
            let [id, name, code, latitude, longitude, zone, kind] = row;
            if !matches!(kind, "" | "0") {
                ids.add(id, None)?;
                return Ok(());
            }
            let position = position(latitude, longitude);
            if position.is_none() && !(latitude.is_empty() && longitude.is_empty()) {
                omissions
                    .note(Omission::BadPosition, format_args!("{id} ({latitude} {longitude})"));
            }
            let place = all.len() as u32;
            let mut numbers = [code, id].into_iter().filter_map(|text| text.parse().ok());
            all.push(Stop {
                id: id.to_owned(),
                name: if name.is_empty() { id } else { name }.to_owned(),
                number: numbers.find(|number| *number <= LARGEST_NUMBER).unwrap_or(place + 1),
                zone: (!zone.is_empty()).then(|| zone.to_owned()),
                position,
            });
            ids.add(id, Some(place))?;
            Ok(())
        })?;
        Ok(Self { all, ids })
    }
}

/// Reads a position. 0° 0° is in the ocean, and stands for one that nobody knew.
pub(super) fn position(latitude: &str, longitude: &str) -> Option<Position> {
    let degrees = |text: &str, limit: f64| {
        let degrees = text.parse().or_else(|_| text.replace(',', ".").parse::<f64>());
        degrees.ok().filter(|degrees| degrees.abs() <= limit)
    };
    let (latitude, longitude) = (degrees(latitude, 90.0)?, degrees(longitude, 180.0)?);
    ((latitude, longitude) != (0.0, 0.0)).then_some(Position { latitude, longitude })
}
