//! What happened on a bus, as records that are never edited, each chained to the one before.

mod audit;
mod chain;
mod clock;
mod device;
mod event;
mod fault;
mod marks;
mod money;
mod road;
mod totals;

use std::sync::Arc;

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate};
use serde::{Deserialize, Deserializer, Serialize};

pub(crate) use self::audit::{Audit, Finding, Problem};
pub(crate) use self::chain::{Hash, Link, SealedRecord};
pub(crate) use self::clock::{BootId, ClockChange, Doubt, Witness};
pub(crate) use self::device::{Device, DeviceState};
pub(crate) use self::event::*;
use self::fault::{NameFault, RecordFault};
pub(crate) use self::marks::{Denial, Marks};
pub(crate) use self::money::*;
pub(crate) use self::road::{Arrival, Leaving, Plan, Reached};
pub(crate) use self::totals::{Tally, Totals};
use crate::fare::LineName;
use crate::network::DatedJourney;
use crate::support::input::InputFault;
use crate::support::textual::{from_text, identifier};
use crate::ticket::{Series, Tag, UnitId};

/// A record's place in its series, from 1.
pub(crate) type Seq = i64;

identifier!(
    /// The id of a driver or an inspector. Leading zeros count: `007` is not `7`.
    DriverId,
    20,
    NameFault,
    NameFault::NotADriverId
);

/// One thing that happened on a bus, stored and sent as a line of JSON. A later release may add
/// keys and kinds; anything that changes the meaning of an existing one needs a new `v`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub v: u8,
    pub unit: UnitId,
    pub series: Series,
    pub seq: Seq,
    #[serde(deserialize_with = "rfc_3339")]
    pub at: DateTime<FixedOffset>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub clock_in_doubt: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub shift: Option<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub driver: Option<DriverId>,
    #[serde(skip_serializing_if = "is_default")]
    pub trip: Option<Tag>,
    #[serde(skip_serializing_if = "is_default")]
    pub line: Option<LineName>,
    #[serde(skip_serializing_if = "is_default")]
    pub journey: Option<Arc<str>>,
    #[serde(default, deserialize_with = "date", skip_serializing_if = "is_default")]
    pub service_date: Option<NaiveDate>,
    #[serde(skip_serializing_if = "is_default")]
    pub stop: Option<String>,
    #[serde(flatten)]
    pub event: Event,
}

impl Record {
    pub const VERSION: u8 = 1;
    /// How every record's text begins.
    pub const OPENING: &str = "{\"v\":";
    /// The highest `seq`, which no series could reach in a thousand years. The journal's keys rely
    /// on it.
    pub const LAST_SEQ: Seq = (1 << 40) - 1;

    pub fn parse(body: &str) -> Result<Self, RecordFault> {
        let record: Self = serde_json::from_str(body)?;
        if record.v != Self::VERSION {
            return Err(RecordFault::UnknownVersion(record.v));
        }
        if !(1900..=9999).contains(&record.at.year()) || !(1..=Self::LAST_SEQ).contains(&record.seq)
        {
            return Err(RecordFault::OutOfRange);
        }
        Ok(record)
    }

    pub fn set_journey(&mut self, run: Option<&DatedJourney>) {
        (self.journey, self.service_date) =
            run.map(|it| (it.journey.clone(), it.service_date)).unzip();
    }

    /// Returns the link's record, if it can be understood and belongs where the link was found.
    pub fn in_place(unit: &UnitId, series: Series, link: &Link) -> Option<Self> {
        let is_in_place = |it: &Self| (&it.unit, it.series, it.seq) == (unit, series, link.seq);
        Self::parse(&link.body).ok().filter(is_in_place)
    }
}

/// Reads a time. chrono's general parser is slower, so it gets only what is not plain RFC 3339.
fn rfc_3339<'de, D: Deserializer<'de>>(deserializer: D) -> Result<DateTime<FixedOffset>, D::Error> {
    from_text(deserializer, |text| {
        DateTime::parse_from_rfc3339(text).or_else(|_| text.parse()).map_err(InputFault::library)
    })
}

/// Reads a date, with a quick path for the plain `2026-12-18` that nearly every record has.
fn date<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<NaiveDate>, D::Error> {
    let plain = |text: &str| {
        let (year, rest) = text.split_once('-')?;
        let (month, day) = rest.split_once('-').filter(|_| (year.len(), rest.len()) == (4, 5))?;
        NaiveDate::from_ymd_opt(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?)
    };
    let text = Option::<String>::deserialize(deserializer)?;
    text.map(|it| plain(&it).map_or_else(|| it.parse(), Ok).map_err(serde::de::Error::custom))
        .transpose()
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
