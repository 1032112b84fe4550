//! What the unit is told from outside: who it is, its settings, and the depot's bundle.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;
use serde::Deserialize;

use crate::bus::unit::clock::Boot;
use crate::exchange::{CardSecrets, Driver, Edition, Parts};
use crate::fare::{Calendar, LineName, Moment, Tariffs, TownClock};
use crate::network::{Timetable, Timetables};
use crate::record::DriverId;
use crate::support::error::{Error, Result};
use crate::ticket::{PublicKey, SecretKey, UnitId};

/// Everything that a rule can read but not change.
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
    /// The numbers for the stampers, or `None` on a bus that has no stampers.
    #[serde(skip)]
    pub stampers: Option<StamperNumbers>,
}

impl Default for Rules {
    fn default() -> Self {
        Self { void_window_s: 120, passback_s: 300, same_read_s: 3, stampers: None }
    }
}

/// The numbers that stand for lines such as 8A and for named zones, since stampers print digits.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct StamperNumbers {
    pub lines: BTreeMap<LineName, u16>,
    pub zones: BTreeMap<String, u16>,
}

impl StamperNumbers {
    pub const LARGEST: u16 = 999;

    pub fn of_line(&self, line: &LineName) -> Option<u16> {
        self.lines.get(line).copied().or_else(|| own_number(line.as_str()))
    }

    pub fn of_zone(&self, zone: &str) -> Option<u16> {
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
    pub timetables: Arc<Timetables>,
    pub drivers: BTreeMap<DriverId, Driver>,
    pub unit_keys: BTreeMap<UnitId, PublicKey>,
    pub card_secrets: CardSecrets,
}

impl Reference {
    /// Parses a bundle's parts. Until a timetable starts, the bus goes by the depot's stop lists.
    pub fn new(
        edition: Edition,
        made_at: Moment,
        parts: Parts,
        mut timetables: Timetables,
    ) -> Result<Self> {
        if let Some(network) = parts.network
            && timetables.0.first().is_none_or(|(starts, _)| *starts > made_at.date_naive())
        {
            timetables.0.insert(0, (NaiveDate::MIN, network.into()));
        }
        let calendar = (parts.calendar.as_deref().map(Calendar::parse).transpose())
            .map_err(|flaw| Error::bad_file("the bundle's calendar", flaw))?;
        Ok(Self {
            edition,
            made_at,
            tariffs: Tariffs::parse(parts.tariffs.iter().flatten())?,
            calendar: calendar.unwrap_or_default(),
            timetables: Arc::new(timetables),
            drivers: parts.drivers.unwrap_or_default(),
            unit_keys: parts.unit_keys.unwrap_or_default(),
            card_secrets: CardSecrets::new(),
        })
    }

    pub fn clock(&self, now: Moment) -> TownClock {
        self.tariffs.in_force(now).clock
    }

    pub fn day(&self, now: Moment) -> NaiveDate {
        self.clock(now).day(now)
    }

    pub fn timetable(&self, now: Moment) -> &Timetable {
        self.timetables.on(self.day(now))
    }
}
