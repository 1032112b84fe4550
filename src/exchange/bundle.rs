//! Bundles, which bring a bus all that it needs to know. The fields' order is the wire format.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use chrono::serde::ts_seconds;
use serde::{Deserialize, Serialize};

use super::Signed;
use crate::fare::Moment;
use crate::network::{Network, PackedSchedule, TimetableId};
use crate::record::{Denial, DriverId};
use crate::support::appended::{Appended, appended};
use crate::support::input::SizeLimit;
use crate::support::release::Release;
use crate::support::text::phrase;
use crate::support::textual::keywords;
use crate::ticket::{PublicKey, Purpose, Serial, UnitId, WrappedSecret};

/// A number that rises with every change at the depot. It follows the depot's clock in
/// microseconds, so a depot restored from a backup still makes editions that are newer than those
/// it has forgotten.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Edition(pub i64);

impl Edition {
    /// The edition of a bus that has no bundle. A bundle that starts here is complete.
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
    parts: Parts,
    denials: Vec<Denial>,
    tail: Appended<BundleTail>,
}

/// The tail of a bundle, which a bus of release 1.0 cannot use and does not read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct BundleTail {
    tariffs: Vec<NewerTariff>,
    /// [`Marks::begun_by`] of the denials that have one, in Unix seconds.
    begun_by: BTreeMap<Serial, i64>,
    #[serde(deserialize_with = "appended")]
    timetables: Option<Vec<BundledTimetable>>,
    #[serde(deserialize_with = "appended")]
    card_secrets: Option<CardSecrets>,
}

/// The secret for reading cards, wrapped for each unit so that no other can open it.
pub(crate) type CardSecrets = BTreeMap<UnitId, WrappedSecret>;

/// One of the timetables that the depot has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct BundledTimetable {
    pub id: TimetableId,
    pub starts: NaiveDate,
    /// The timetable itself, unless the bus has it already.
    pub packed: Option<PackedSchedule>,
}

/// What has changed since some edition.
#[derive(Debug, Default)]
pub(crate) struct BundleContents {
    pub parts: Parts,
    pub denials: Vec<Denial>,
    /// The whole list of timetables, if any has come or gone.
    pub timetables: Option<Vec<BundledTimetable>>,
    /// The units' card secrets, which are sent whenever the units' keys are.
    pub card_secrets: Option<CardSecrets>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct NewerTariff {
    /// How many of the tariffs in `parts` come before this one.
    after: usize,
    needs: Release,
    text: String,
}

impl Bundle {
    /// Makes a bundle. `needs` has the oldest release that can read each tariff; one that release
    /// 1.0 cannot read goes into the tail, where such a bus does not look.
    pub fn new(
        since: Edition,
        edition: Edition,
        made_at: Moment,
        BundleContents { mut parts, denials, timetables, card_secrets }: BundleContents,
        needs: &[Release],
    ) -> Self {
        let mut tail = BundleTail { timetables, card_secrets, ..BundleTail::default() };
        if let Some(texts) = &mut parts.tariffs {
            for (text, &needs) in std::mem::take(texts).into_iter().zip(needs) {
                if needs == Release::FIRST {
                    texts.push(text)
                } else {
                    tail.tariffs.push(NewerTariff { after: texts.len(), needs, text })
                }
            }
        }
        let begun_by = |it: &Denial| Some((it.serial, it.marks.begun_by?.timestamp()));
        tail.begun_by = denials.iter().filter_map(begun_by).collect();
        Self { since, edition, made_at, parts, denials, tail: Appended(tail) }
    }

    /// Returns the bundle's contents, without the tariffs that need a newer release.
    pub fn into_contents(self) -> BundleContents {
        let Self { mut parts, mut denials, tail: Appended(tail), .. } = self;
        if let Some(texts) = &mut parts.tariffs {
            for tariff in tail.tariffs.into_iter().rev().filter(|it| it.needs <= Release::THIS) {
                texts.insert(tariff.after.min(texts.len()), tariff.text);
            }
        }
        for denial in &mut denials {
            let begun_by = tail.begun_by.get(&denial.serial).copied();
            denial.marks.begun_by = begun_by.and_then(Moment::from_timestamp_secs);
        }
        BundleContents {
            parts,
            denials,
            timetables: tail.timetables,
            card_secrets: tail.card_secrets,
        }
    }
}

/// The parts of a bundle that are replaced whole. A part that is absent has not changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parts {
    /// The texts of all versions, in the order in which they were added.
    pub tariffs: Option<Vec<String>>,
    pub calendar: Option<String>,
    pub network: Option<Network>,
    pub drivers: Option<BTreeMap<DriverId, Driver>>,
    /// The key of each unit that is not revoked.
    pub unit_keys: Option<BTreeMap<UnitId, PublicKey>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Driver {
    pub name: String,
    /// The PIN's hash, with a prefix for an inspector. A bus of release 1.0 then finds that no PIN
    /// fits, and so cannot take an inspector for a driver.
    pub pin_hash: String,
}

keywords! {
    Duty, worded "duty-" {
        Driver = "driver",
        Inspector = "inspector",
    }
}

impl Driver {
    const INSPECTORS_MARK: &str = "inspector:";

    pub fn new(name: String, duty: Duty, hash: &str) -> Self {
        let mark = if duty == Duty::Inspector { Self::INSPECTORS_MARK } else { "" };
        Self { name, pin_hash: format!("{mark}{hash}") }
    }

    pub fn duty(&self) -> Duty {
        let is_marked = self.pin_hash.starts_with(Self::INSPECTORS_MARK);
        if is_marked { Duty::Inspector } else { Duty::Driver }
    }

    pub fn hash(&self) -> &str {
        self.pin_hash.trim_start_matches(Self::INSPECTORS_MARK)
    }
}

impl Signed for Bundle {
    type Header = Edition;

    const MAGIC: [u8; 3] = *b"KZU";
    const PURPOSE: Purpose = Purpose::Bundle;
    const LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-bundle"), 128);
    const UNPACKED_LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-unpacked-bundle"), 256);
    const COMPRESSION_LEVEL: i32 = 3;

    fn header(&self) -> Edition {
        self.edition
    }
}

impl Parts {
    /// Returns these parts, filled up from `older` where they are absent.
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
