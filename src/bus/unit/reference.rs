//! What the unit is told from outside: who it is, its settings, and the depot's bundle.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Boot;
use super::ride::Trip;
use crate::exchange::{Driver, Edition, Parts};
use crate::fare::{Calendar, LineName, Moment, Tariffs};
use crate::network::{Direction, Network, Stop};
use crate::record::DriverId;
use crate::support::error::{Error, Result};
use crate::ticket::{PublicKey, SecretKey, UnitId};

/// All of it, which no rule can change.
pub(crate) struct Setup {
    pub identity: Identity,
    pub rules: Rules,
    pub reference: Reference,
    pub boot: Boot,
}

#[derive(Clone)]
pub(crate) struct Identity {
    pub id: UnitId,
    pub key: SecretKey,
    pub depot_key: PublicKey,
}

/// The `[rules]` of a unit's configuration.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Rules {
    pub void_window_s: u32,
    pub passback_s: u32,
    pub same_read_s: u32,
    /// Absent on a bus with no stampers.
    #[serde(skip)]
    pub stampers: Option<StamperNumbers>,
}

impl Default for Rules {
    fn default() -> Self {
        Self { void_window_s: 120, passback_s: 300, same_read_s: 3, stampers: None }
    }
}

/// Stampers print only digits, so lines such as 8A and named zones need numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct StamperNumbers {
    pub lines: BTreeMap<LineName, u16>,
    pub zones: BTreeMap<String, u16>,
}

impl StamperNumbers {
    pub const LARGEST: u16 = 999;

    pub(super) fn of_line(&self, line: &LineName) -> Option<u16> {
        self.lines.get(line).copied().or_else(|| own_number(line.as_str()))
    }

    pub(super) fn of_zone(&self, zone: &str) -> Option<u16> {
        self.zones.get(zone).copied().or_else(|| own_number(zone))
    }
}

fn own_number(name: &str) -> Option<u16> {
    name.parse().ok().filter(|number| *number <= StamperNumbers::LARGEST)
}

/// The bundle's parts, parsed. The deny list stays on disk.
#[derive(Debug)]
pub(crate) struct Reference {
    pub edition: Edition,
    pub made_at: Moment,
    pub tariffs: Tariffs,
    pub calendar: Calendar,
    pub network: Network,
    pub drivers: BTreeMap<DriverId, Driver>,
    pub unit_keys: BTreeMap<UnitId, PublicKey>,
}

impl Reference {
    pub fn new(edition: Edition, made_at: Moment, parts: Parts) -> Result<Self> {
        let calendar = (parts.calendar.as_deref().map(Calendar::parse).transpose())
            .map_err(|flaw| Error::bad_file("the bundle's calendar", flaw))?;
        Ok(Self {
            edition,
            made_at,
            tariffs: Tariffs::parse(parts.tariffs.iter().flatten())?,
            calendar: calendar.unwrap_or_default(),
            network: parts.network.unwrap_or_default(),
            drivers: parts.drivers.unwrap_or_default(),
            unit_keys: parts.unit_keys.unwrap_or_default(),
        })
    }
}

impl Reference {
    /// A new network may lack what a running trip began with; the trip then has only its line.
    pub(super) fn direction_of(&self, trip: &Trip) -> Option<&Direction> {
        self.network.line(trip.line.as_str())?.directions.get(trip.direction?)
    }

    pub(super) fn stop_of(&self, trip: &Trip) -> Option<&Stop> {
        self.network.stops_of(self.direction_of(trip)?).nth(trip.position)
    }

    pub(super) fn begins_at(&self, trip: &Trip, stop: &Stop) -> bool {
        self.direction_of(trip).and_then(|way| self.network.stops_of(way).next()) == Some(stop)
    }

    pub(super) fn is_at_terminus(&self, trip: &Trip) -> bool {
        self.direction_of(trip).is_some_and(|way| trip.position + 1 >= way.stops.len())
    }
}
