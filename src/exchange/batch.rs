//! Batches of records from a bus, and the depot's acknowledgements of them.
//!
//! The order of the fields here is the wire format.

use std::collections::BTreeMap;

use chrono::serde::ts_seconds;
use serde::{Deserialize, Serialize};

use super::{BundleDelivery, Edition, Progress, Signed};
use crate::fare::Moment;
use crate::record::{Device, DeviceState, DiskState, Hash, Link, Record, Seq};
use crate::support::appended::{Appended, appended};
use crate::support::input::SizeLimit;
use crate::support::release::Release;
use crate::support::text::phrase;
use crate::ticket::{Purpose, Series, UnitId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Batch {
    pub unit: UnitId,
    /// A number that the acknowledgement repeats, which shows that the time in it is fresh.
    pub nonce: u64,
    /// The edition of the bundle that the bus has.
    pub edition: Edition,
    pub report: UnitReport,
    /// A segment for every series that the bus holds, even with nothing new, so that a depot that
    /// has lost records can ask for them.
    pub segments: Vec<Segment>,
    pub tail: Appended<BatchTail>,
}

/// The tail of a batch, which a bus of release 1.0 does not send and a depot of 1.0 does not read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct BatchTail {
    pub delivery: BundleDelivery,
    pub clock_moves: BTreeMap<Series, ClockMove>,
    #[serde(deserialize_with = "appended")]
    pub release: Option<Release>,
    #[serde(deserialize_with = "appended")]
    pub progress: Option<Progress>,
}

/// How the bus's clock was moved after a segment's last record, as far as that can be followed.
/// With this move, the depot dates a small batch as well as one that holds the whole backlog.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClockMove {
    pub moved_s: i64,
    /// Whether a witness confirmed the clock after that move. If not, the move leads to the clock
    /// of the batch's report.
    pub is_witnessed: bool,
}

/// The state of the bus, for the fleet page.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct UnitReport {
    #[serde(with = "ts_seconds")]
    pub at: Moment,
    pub tariff: String,
    pub devices: BTreeMap<Device, DeviceState>,
    pub disk: DiskState,
    pub clock_in_doubt: bool,
}

/// Consecutive records. Their hashes are not sent, since they follow from `previous`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Segment {
    pub series: Series,
    pub first: Seq,
    pub previous: Hash,
    pub bodies: Vec<String>,
    /// The last record of the series that the bus has made so far.
    pub last_made: Seq,
}

impl Batch {
    pub const MOST_RECORDS: usize = 2_000;

    pub fn records(&self) -> usize {
        self.segments.iter().map(|segment| segment.bodies.len()).sum()
    }

    /// Whether its numbers are ones that a journal could have produced.
    pub fn is_in_range(&self) -> bool {
        let is_sound = |segment: &Segment| {
            (1..=Record::LAST_SEQ).contains(&segment.first)
                && (segment.last()..=Record::LAST_SEQ).contains(&segment.last_made)
        };
        self.records() <= Self::MOST_RECORDS
            && self.segments.len() <= Self::MOST_RECORDS
            && self.segments.iter().all(is_sound)
    }
}

impl Segment {
    /// Returns the last record's number, which is `first - 1` for an empty segment.
    pub fn last(&self) -> Seq {
        self.first + self.bodies.len() as Seq - 1
    }

    pub fn has_more(&self) -> bool {
        self.last() < self.last_made
    }

    pub fn into_links(self) -> impl Iterator<Item = Link> {
        (self.first..).zip(self.bodies).scan(self.previous, |previous, (seq, body)| {
            let link = Link::after(*previous, seq, body);
            *previous = link.hash;
            Some(link)
        })
    }
}

impl Signed for Batch {
    type Header = UnitId;

    const MAGIC: [u8; 3] = *b"KZB";
    const PURPOSE: Purpose = Purpose::Batch;
    const LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-batch"), 1);
    const UNPACKED_LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-unpacked-batch"), 8);
    const COMPRESSION_LEVEL: i32 = 6;
    /// The usual phrases of a batch, without which a few records would hardly compress. It is part
    /// of the format: not one byte may change.
    const DICTIONARY: &str = concat!(
        "\x03gps\x05ready\x07printer\x05ready\x08reader-1\x05ready\x09stamper-1\x05ready",
        "\x08stampers\x05ready\x05roomy",
        r#"","kind":"trip-end"}","kind":"trip","direction":0,"position":0}"#,
        r#"","kind":"stampers","line_number":1,"zone_number":0,"direction_number":1,"locked":false}"#,
        r#"","kind":"count","product":null,"free_travel":"","boardings":1}"#,
        r#"","kind":"sale","product":"single-onboard","price":"0","vat_rate":"27%","vat":"0","#,
        r#""payment":"cash","passenger":true,"tariff":"","rounding":"0","total":"0","tendered":"#,
        r#""1000","tickets":[{"receipt":"-0000"}]}","kind":"print","printed":["-0000"]}"#,
        r#"","kind":"validation","verdict":"refuse","reason":"wrong-line","serial":""#,
        r#"","kind":"validation","verdict":"accept","reason":null,"serial":"","product":"single","#,
        r#""medium":"barcode","boardings":1,"stamp":{"use_by":"2027-12-31T23:00:00Z","of":1}}"#,
        r#"","kind":"validation","verdict":"show","reason":null,"serial":"","product":"monthly","#,
        r#""medium":"barcode","boardings":1}","kind":"stop","position":1,"number":1"#,
        r#"{"v":1,"unit":"","series":"","seq":1,"at":"202+02:00","shift":"+01:00","shift":"","#,
        r#""driver":"","trip":"","line":"","stop":""#,
    );

    fn header(&self) -> UnitId {
        self.unit.clone()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Acknowledgement {
    pub unit: UnitId,
    pub nonce: u64,
    #[serde(with = "ts_seconds")]
    pub at: Moment,
    pub held: Vec<Acknowledged>,
}

/// The depot's answer to one segment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Acknowledged {
    pub series: Series,
    pub first: Seq,
    pub last: Seq,
    /// The last record's hash. It ties the answer to one branch, so a clone cannot take it as its
    /// own.
    pub last_hash: Hash,
    /// Earlier ranges that the depot lacks. The bus sends again what it still has of them.
    pub missing: Vec<(Seq, Seq)>,
    pub forked: bool,
}

impl Signed for Acknowledgement {
    type Header = ();

    const MAGIC: [u8; 3] = *b"KZA";
    const PURPOSE: Purpose = Purpose::Acknowledgement;
    const LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-acknowledgement"), 1);
    const UNPACKED_LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-unpacked-acknowledgement"), 8);
    const COMPRESSION_LEVEL: i32 = 3;

    fn header(&self) {}
}
