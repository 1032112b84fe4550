//! What a bus needs to know, on its way down. The order of the fields here is the wire format.

use std::collections::BTreeMap;

use chrono::serde::ts_seconds;
use serde::{Deserialize, Serialize};

use super::Signed;
use crate::fare::Moment;
use crate::network::Network;
use crate::record::{Denial, DriverId};
use crate::support::input::SizeLimit;
use crate::ticket::{PublicKey, Purpose, UnitId};

/// Rises with every change at the depot. It follows the depot's clock in microseconds, so a depot
/// restored from a backup still makes editions that are newer than the ones it has forgotten.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Edition(pub i64);

impl Edition {
    /// Before the first; a bundle that starts here is complete.
    pub const NONE: Self = Self(0);

    pub fn next(self, now: Moment) -> Self {
        Self(self.0.saturating_add(1).max(now.timestamp_micros()))
    }
}

/// Everything that changed after `since`, up to `edition`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bundle {
    pub since: Edition,
    pub edition: Edition,
    #[serde(with = "ts_seconds")]
    pub made_at: Moment,
    pub parts: Parts,
    pub denials: Vec<Denial>,
}

/// A part that is absent has not changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parts {
    /// The texts of all versions, in the order in which they were added.
    pub tariffs: Option<Vec<String>>,
    pub calendar: Option<String>,
    pub network: Option<Network>,
    pub drivers: Option<BTreeMap<DriverId, Driver>>,
    /// Revoked units are left out.
    pub unit_keys: Option<BTreeMap<UnitId, PublicKey>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Driver {
    pub name: String,
    pub pin_hash: String,
}

impl Signed for Bundle {
    type Header = Edition;

    const MAGIC: [u8; 3] = *b"KZU";
    const PURPOSE: Purpose = Purpose::Bundle;
    const LIMIT: SizeLimit = SizeLimit::mebibytes("a bundle", 128);
    const UNPACKED_LIMIT: SizeLimit = SizeLimit::mebibytes("an unpacked bundle", 256);
    const COMPRESSION_LEVEL: i32 = 3;

    fn header(&self) -> Edition {
        self.edition
    }
}

impl Parts {
    /// These parts, and `older` ones where these have none.
    pub fn over(self, older: Self) -> Self {
        Self {
            tariffs: self.tariffs.or(older.tariffs),
            calendar: self.calendar.or(older.calendar),
            network: self.network.or(older.network),
            drivers: self.drivers.or(older.drivers),
            unit_keys: self.unit_keys.or(older.unit_keys),
        }
    }
}
