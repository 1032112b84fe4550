//! How records lie in the ledger: a few hundred together, compressed, each with all that was
//! decided about it when it came. The order of the fields here is the stored format.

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
/// More would compress little better, and a search unpacks a whole pack for each record.
pub(super) const MOST_RECORDS: usize = 256;

/// A record's place in the order of arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct RecordId(pub i64);

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Filed<'a> {
    pub id: RecordId,
    /// In Unix seconds. Release 1.0 did not keep it.
    pub arrived: Option<i64>,
    /// The ledger already had another record of its shift under this one's number.
    pub is_twin: bool,
    /// Absent if it could not be interpreted.
    pub booking: Option<Booking>,
    pub body: Cow<'a, str>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Booking {
    /// In Unix seconds.
    pub(super) at: i64,
    /// The same, where that is not the time that the record states.
    pub(super) moved: Option<DateTime<FixedOffset>>,
    pub(super) is_unsure: bool,
    /// The day on which it counts, where its own had been closed.
    pub(super) posted: Option<NaiveDate>,
}

/// Consecutive records of one chain.
pub(crate) struct RecordSpan<'a> {
    pub(super) first: Seq,
    pub(super) previous: Hash,
    /// Of the last.
    pub(super) hash: Hash,
    pub(super) records: Vec<Filed<'a>>,
}

/// A run as it is stored.
pub(super) struct Pack {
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

impl Filed<'_> {
    pub(super) fn at(&self) -> Option<i64> {
        self.booking.map(|it| it.at)
    }
}

impl<'a> RecordSpan<'a> {
    pub fn of(link: &Link, filed: Filed<'a>) -> Self {
        Self { first: link.seq, previous: link.previous, hash: link.hash, records: vec![filed] }
    }

    /// Adds it to the last of `runs` if it goes on from that, and there is room.
    pub fn join(mut self, runs: &mut Vec<Self>) {
        let goes_on_from = |run: &&mut Self| {
            (run.last() + 1, run.hash) == (self.first, self.previous)
                && run.records.len() + self.records.len() <= MOST_RECORDS
        };
        match runs.last_mut().filter(goes_on_from) {
            Some(run) => {
                run.hash = self.hash;
                run.records.append(&mut self.records);
            }
            None => runs.push(self),
        }
    }

    pub(super) fn last(&self) -> Seq {
        self.first + self.records.len() as Seq - 1
    }

    pub(super) fn is_short(&self) -> bool {
        self.records.len() < MOST_RECORDS / 2
    }

    pub(super) fn is_intact(&self) -> bool {
        let next = |hash: Hash, filed: &Filed| hash.followed_by(filed.body.as_bytes());
        self.records.iter().fold(self.previous, next) == self.hash
    }

    /// The last has the hash that is stored, so it is not intact if any text was altered.
    pub(super) fn links(&self) -> impl Iterator<Item = Link> {
        (self.first..).zip(&self.records).scan(self.previous, |previous, (seq, filed)| {
            let link = Link::after(*previous, seq, filed.body.to_string());
            *previous = link.hash;
            Some(if seq == self.last() { Link { hash: self.hash, ..link } } else { link })
        })
    }

    pub(super) fn contents(&self) -> Result<Vec<u8>> {
        let room = Vec::with_capacity(self.records.iter().map(|it| it.body.len() + 32).sum());
        let plain = postcard::to_io(&self.records, room).cannot("encode records")?;
        // The dictionary only slows a long run down. It is unpacked with it all the same.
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
        let run =
            RecordSpan { first: self.first, previous: self.previous, hash: self.hash, records };
        if run.last() == self.last { Ok(run) } else { Err(self.damage()) }
    }

    /// `seq` is one of its records', or the number before them.
    pub fn hash_at(&self, seq: Seq) -> Result<Hash> {
        match seq {
            _ if seq < self.first => Ok(self.previous),
            _ if seq == self.last => Ok(self.hash),
            _ => {
                Ok(self.open()?.links().find(|it| it.seq == seq).ok_or_else(|| self.damage())?.hash)
            }
        }
    }

    fn damage(&self) -> Error {
        damaged(format_args!("records {} to {} of a series cannot be read", self.first, self.last))
    }
}

pub(crate) fn unpack(contents: &[u8]) -> Option<Vec<Filed<'static>>> {
    let (_, packed) = contents.split_first().filter(|(version, _)| **version == VERSION)?;
    // Each of its records may have come in a batch of its own, but no honest one comes near this.
    let most = Batch::UNPACKED_LIMIT.bytes as usize * MOST_RECORDS;
    let length = usize::try_from(zstd::zstd_safe::get_frame_content_size(packed).ok()??).ok()?;
    let plain = zstd::bulk::Decompressor::with_dictionary(Batch::DICTIONARY.as_bytes())
        .and_then(|mut it| it.decompress(packed, length.min(most)));
    postcard::from_bytes(&plain.ok()?).ok()
}
