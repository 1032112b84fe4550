//! A whole feed, and the part of it that is too large for a bus to keep in memory.

use std::io::{self, BufWriter, Read};
use std::ops::RangeInclusive;

use postcard::ser_flavors::Size;
use serde::{Deserialize, Serialize};

use super::{Journey, Shape, Timetable, Timing};
use crate::support::error::{Context, Result};

/// The level is high, since a schedule is packed once and sent to every bus.
const COMPRESSION_LEVEL: i32 = 12;
const LARGEST_UNPACKED: u64 = 512 << 20;

/// All that is kept of one feed. The order of the fields is the wire format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Schedule {
    pub timetable: Timetable,
    pub journeys: Vec<Journey>,
    pub timings: Vec<Timing>,
    pub shapes: Vec<Shape>,
}

/// A schedule as it is stored and sent: the byte 1, then postcard under zstd.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PackedSchedule(#[serde(with = "serde_bytes")] pub Vec<u8>);

/// A hash of the packed schedule, so the same feed always has the same one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct TimetableId(pub i64);

/// Which journeys are wanted, on whatever days they run.
#[derive(Clone, Debug)]
pub(crate) enum JourneyKey<'a> {
    Id(&'a str),
    Block(&'a str),
    /// The journeys that depart within these seconds of the service day.
    Departing(RangeInclusive<u32>),
}

/// A store of the journeys, timings and shapes, which are too many to keep in memory.
pub(crate) trait JourneyStore {
    fn journeys(&self, of: TimetableId, key: &JourneyKey) -> Result<Vec<Journey>>;
    fn timing(&self, of: TimetableId, position: u32) -> Result<Option<Timing>>;
    fn shape(&self, of: TimetableId, position: u32) -> Result<Option<Shape>>;
}

impl JourneyKey<'_> {
    pub const ALL: Self = Self::Departing(0..=u32::MAX);
}

impl PackedSchedule {
    const VERSION: u8 = 1;

    pub fn of(schedule: &Schedule) -> Result<Self> {
        // Compress while encoding, since a capital's schedule is tens of megabytes unpacked.
        let size: usize = postcard::serialize_with_flavor(schedule, Size::default())
            .cannot("encode the timetable")?;
        let pack = || -> io::Result<Vec<u8>> {
            let mut packer = zstd::Encoder::new(vec![Self::VERSION], COMPRESSION_LEVEL)?;
            packer.set_pledged_src_size(Some(size as u64))?;
            let buffered =
                postcard::to_io(schedule, BufWriter::new(packer)).map_err(io::Error::other)?;
            buffered.into_inner().map_err(io::IntoInnerError::into_error)?.finish()
        };
        pack().map(Self).cannot("pack the timetable")
    }

    pub fn id(&self) -> TimetableId {
        let mut digest = [0; 8];
        blake3::Hasher::new().update(&self.0).finalize_xof().fill(&mut digest);
        TimetableId(i64::from_le_bytes(digest))
    }

    pub fn unpack(&self) -> Result<Schedule> {
        let packed = self.0.strip_prefix(&[Self::VERSION]).ok_or("it needs a newer kalauz");
        let mut plain: Vec<u8> = Vec::new();
        zstd::Decoder::new(packed.cannot("read the timetable")?)
            .and_then(|decoder| decoder.take(LARGEST_UNPACKED).read_to_end(&mut plain))
            .cannot("unpack the timetable")?;
        let mut schedule: Schedule = postcard::from_bytes(&plain).cannot("read the timetable")?;
        schedule.timetable.id = self.id();
        Ok(schedule)
    }
}

impl JourneyStore for Schedule {
    fn journeys(&self, _: TimetableId, key: &JourneyKey) -> Result<Vec<Journey>> {
        let is_wanted = |journey: &&Journey| match key {
            JourneyKey::Id(id) => *journey.id == **id,
            JourneyKey::Block(block) => journey.block.as_deref() == Some(block),
            JourneyKey::Departing(seconds) => seconds.contains(&journey.departs_s),
        };
        Ok(self.journeys.iter().filter(is_wanted).cloned().collect())
    }

    fn timing(&self, _: TimetableId, position: u32) -> Result<Option<Timing>> {
        Ok(self.timings.get(position as usize).cloned())
    }

    fn shape(&self, _: TimetableId, position: u32) -> Result<Option<Shape>> {
        Ok(self.shapes.get(position as usize).cloned())
    }
}
