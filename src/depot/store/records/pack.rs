//! Packs: up to 256 consecutive records of one chain, compressed together, each with what the
//! depot decided about it on arrival. The order of the fields here is the stored format.
//!
//! Say a bus delivers records 1 to 300, and later 301 to 310. They make three packs: 1-256, 257-300
//! and 301-310. The second stores only two hashes, those of records 256 and 300, since the others
//! follow from the texts. The last two packs have under 128 records, so they are "loose", and
//! compaction later joins them into 257-310. A pack that is not loose never changes.

use std::borrow::Cow;

use chrono::{DateTime, FixedOffset, NaiveDate};
use serde::{Deserialize, Serialize};
use zstd::bulk::Compressor;

use crate::depot::books::Booked;
use crate::depot::books::dating::Dating;
use crate::exchange::{Batch, Signed};
use crate::record::{Hash, Link, Record, Seq};
use crate::support::error::{Context, Error, Result};
use crate::support::sqlite::damaged;

const VERSION: u8 = 1;
const COMPRESSION_LEVEL: i32 = 1;
/// A larger pack would compress little better, and a search unpacks a whole pack per record.
pub(super) const MOST_RECORDS: usize = 256;

/// A record's place in the order of arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct RecordId(pub i64);

/// A record's text, with what the depot decided about it on arrival.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct PackedRecord<'a> {
    pub id: RecordId,
    /// When the record reached the depot, in Unix seconds. Release 1.0 did not keep this.
    pub arrived: Option<i64>,
    /// Whether the ledger already had another record of the same shift under the same number.
    pub is_twin: bool,
    /// When the record counts, absent if it could not be interpreted.
    pub booking: Option<Booking>,
    pub body: Cow<'a, str>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Booking {
    /// The time at which the record is booked, in Unix seconds.
    pub(super) at: i64,
    /// The booked time with its UTC offset, kept only if it differs from the time that is stated.
    pub(super) moved: Option<DateTime<FixedOffset>>,
    pub(super) is_unsure: bool,
    /// The day on which the record counts, kept only if its own day had been closed.
    pub(super) posted: Option<NaiveDate>,
}

/// Consecutive records of one chain.
pub(crate) struct RecordSpan<'a> {
    pub(super) first: Seq,
    pub(super) previous: Hash,
    /// The hash of the last record.
    pub(super) hash: Hash,
    pub records: Vec<PackedRecord<'a>>,
}

/// A [`RecordSpan`] as it is stored, with its records compressed.
pub(in crate::depot::store) struct Pack {
    pub first: Seq,
    pub last: Seq,
    pub previous: Hash,
    pub hash: Hash,
    pub contents: Vec<u8>,
}

impl Booking {
    pub fn of(Booked { record, at, day, dating }: Booked) -> Self {
        Self {
            at: at.timestamp(),
            moved: (at != record.at).then_some(at),
            is_unsure: dating == Dating::Unsure,
            posted: (day != at.date_naive()).then_some(day),
        }
    }

    pub(super) fn applied_to(self, record: &Record) -> Booked<'_> {
        let at = self.moved.unwrap_or(record.at);
        let stated = if self.is_unsure { Dating::Unsure } else { Dating::AsStated };
        let dating = self.moved.map_or(stated, |at| Dating::Moved(at.to_utc()));
        Booked { record, at, day: self.posted.unwrap_or(at.date_naive()), dating }
    }
}

impl PackedRecord<'_> {
    pub(super) fn at(&self) -> Option<i64> {
        self.booking.map(|it| it.at)
    }
}

impl<'a> RecordSpan<'a> {
    pub fn of(link: &Link, packed: PackedRecord<'a>) -> Self {
        Self { first: link.seq, previous: link.previous, hash: link.hash, records: vec![packed] }
    }

    /// Appends this span to the last of `spans` if it continues that chain and there is room.
    /// Otherwise it becomes a new element.
    pub fn join(mut self, spans: &mut Vec<Self>) {
        let goes_on_from = |span: &&mut Self| {
            (span.last() + 1, span.hash) == (self.first, self.previous)
                && span.records.len() + self.records.len() <= MOST_RECORDS
        };
        match spans.last_mut().filter(goes_on_from) {
            Some(span) => {
                span.hash = self.hash;
                span.records.append(&mut self.records);
            }
            None => spans.push(self),
        }
    }

    pub(super) fn last(&self) -> Seq {
        self.first + self.records.len() as Seq - 1
    }

    pub(super) fn is_short(&self) -> bool {
        self.records.len() < MOST_RECORDS / 2
    }

    pub(in crate::depot::store) fn is_intact(&self) -> bool {
        let next = |hash: Hash, packed: &PackedRecord| hash.followed_by(packed.body.as_bytes());
        self.records.iter().fold(self.previous, next) == self.hash
    }

    /// Returns the records with their hashes worked out again. The last link carries the stored
    /// hash instead, so it is not intact if any record's text was altered.
    pub(super) fn links(&self) -> impl Iterator<Item = Link> {
        (self.first..).zip(&self.records).scan(self.previous, |previous, (seq, packed)| {
            let link = Link::after(*previous, seq, packed.body.to_string());
            *previous = link.hash;
            Some(if seq == self.last() { Link { hash: self.hash, ..link } } else { link })
        })
    }

    pub(super) fn contents(&self) -> Result<Vec<u8>> {
        let room = Vec::with_capacity(self.records.iter().map(|it| it.body.len() + 32).sum());
        let plain = postcard::to_io(&self.records, room).cannot("encode records")?;
        // The dictionary would only slow a long span down. Unpacking with it works either way.
        let dictionary = if self.is_short() { Batch::DICTIONARY } else { "" };
        let mut compressor = Compressor::with_dictionary(COMPRESSION_LEVEL, dictionary.as_bytes())
            .cannot("compress")?;
        compressor.include_checksum(true).cannot("compress")?;
        Ok([vec![VERSION], compressor.compress(&plain).cannot("compress")?].concat())
    }
}

impl Pack {
    pub fn open(&self) -> Result<RecordSpan<'static>> {
        let records = unpack(&self.contents).ok_or_else(|| self.damage())?;
        let span =
            RecordSpan { first: self.first, previous: self.previous, hash: self.hash, records };
        if span.last() == self.last { Ok(span) } else { Err(self.damage()) }
    }

    /// Returns the hash of record `seq`, which is in this pack or just before it.
    pub fn hash_at(&self, seq: Seq) -> Result<Hash> {
        if seq < self.first {
            Ok(self.previous)
        } else if seq == self.last {
            Ok(self.hash)
        } else {
            Ok(self.open()?.links().find(|it| it.seq == seq).ok_or_else(|| self.damage())?.hash)
        }
    }

    fn damage(&self) -> Error {
        damaged(format!("records {} to {} of a series cannot be read", self.first, self.last))
    }
}

pub(crate) fn unpack(contents: &[u8]) -> Option<Vec<PackedRecord<'static>>> {
    let (_, packed) = contents.split_first().filter(|(version, _)| **version == VERSION)?;
    // The limit lets every record fill a batch by itself. No honest pack comes near it.
    let most = Batch::UNPACKED_LIMIT.bytes as usize * MOST_RECORDS;
    let length = usize::try_from(zstd::zstd_safe::get_frame_content_size(packed).ok()??).ok()?;
    let plain = zstd::bulk::Decompressor::with_dictionary(Batch::DICTIONARY.as_bytes())
        .and_then(|mut it| it.decompress(packed, length.min(most)));
    postcard::from_bytes(&plain.ok()?).ok()
}
