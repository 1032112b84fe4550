//! Taking one segment into the ledger: each record once, with all that follows from it.
//!
//! # Forks
//!
//! Bus 101 sends records 1 to 50 of series K7M2. Then its disk is restored from an image that ends
//! at record 40, and it writes a new 41, 42 and so on. Those have the same numbers as records that
//! the ledger holds, but other hashes: the series has *forked* at 41.
//!
//! The ledger keeps and counts both branches, since the tickets on both were really sold. It notes
//! the fork, and the acknowledgement tells the bus, which begins a new series. If the new 41 names
//! the same shift as the old one, it is a *twin*, and a shift that is already closed does not take
//! it. A record that is merely sent again has the same number and the same hash, and is skipped.

use std::collections::BTreeSet;

use chrono::{NaiveDate, TimeDelta};

use super::Intake;
use super::posting::Posting;
use super::serials::SerialUses;
use crate::depot::books::dating::{Dating, Evidence};
use crate::depot::books::{Booked, SegmentSummary, posting_day};
use crate::depot::store::{Booking, PackedRecord, RecordId, RecordSpan, SeriesId};
use crate::exchange::{ClockMove, Segment};
use crate::fare::{Moment, TownClock};
use crate::record::{Hash, Link, Record, Seq};
use crate::support::error::Result;
use crate::ticket::{Series, Tag, UnitId};

/// No clock moves further than this, and a broken bus's word must not overflow a date.
const LONGEST_MOVE: TimeDelta = TimeDelta::days(8_000 * 365);

/// What the depot dates incoming records by.
#[derive(Clone, Copy)]
pub(super) struct Circumstances {
    pub now: Moment,
    clock: TownClock,
    founded: Moment,
    /// The last day that has been closed.
    closed: Option<NaiveDate>,
}

/// Where a segment lies in its chain. An empty one ends with the record before its first.
#[derive(Clone, Copy)]
pub(super) struct SegmentBounds {
    pub series: Series,
    pub first: Seq,
    /// The hash of the record before the first.
    pub previous: Hash,
    pub last: Seq,
    pub last_hash: Hash,
}

/// A segment whose records have been hashed and parsed, which needs no database.
pub(super) struct IncomingSegment {
    pub bounds: SegmentBounds,
    /// A link has no record if this release cannot interpret its text.
    pub links: Vec<(Link, Option<Record>)>,
    last_made: Seq,
    clock_move: Option<ClockMove>,
}

impl IncomingSegment {
    pub fn of(unit: &UnitId, segment: Segment, clock_move: Option<ClockMove>) -> Self {
        let nothing_follows = ClockMove { moved_s: 0, is_witnessed: false };
        let clock_move = if segment.has_more() { clock_move } else { Some(nothing_follows) };
        let Segment { series, first, previous, last_made, .. } = segment;
        let mut links = Vec::with_capacity(segment.bodies.len());
        for link in segment.into_links() {
            let record = Record::in_place(unit, series, &link);
            links.push((link, record));
        }
        let (last, last_hash) =
            links.last().map_or((first - 1, previous), |(it, _)| (it.seq, it.hash));
        let bounds = SegmentBounds { series, first, previous, last, last_hash };
        Self { bounds, links, last_made, clock_move }
    }

    /// Works out how far behind the bus's clock was at the segment's end, from how far behind it is
    /// now and how it has been moved since.
    fn lag_at_end(&self, lag_now: Option<TimeDelta>) -> Option<TimeDelta> {
        let ClockMove { moved_s, is_witnessed } = self.clock_move?;
        let lag_then = if is_witnessed { TimeDelta::zero() } else { lag_now? };
        lag_then.checked_add(&TimeDelta::try_seconds(moved_s)?).filter(|it| it.abs() < LONGEST_MOVE)
    }
}

impl Intake<'_> {
    pub(super) fn circumstances(&self, now: Moment) -> Result<Circumstances> {
        let (founded, closed) = (self.log.founded()?, self.books.entries.closed_through()?);
        Ok(Circumstances { now, clock: self.tariffs.clock(now)?, founded, closed })
    }

    /// Takes in the records that are new, and returns their count. The caller holds a transaction,
    /// and writes `uses` before it ends. `lag` is how far behind the bus's clock is now, if known.
    pub(super) fn take_segment<'s>(
        &self,
        unit: &UnitId,
        segment: &'s IncomingSegment,
        lag: Option<TimeDelta>,
        circumstances: Circumstances,
        uses: &mut SerialUses<'s>,
    ) -> Result<usize> {
        let Circumstances { now, clock, .. } = circumstances;
        let SegmentBounds { series, first, previous, last, last_hash } = segment.bounds;
        let series = self.records.note_series(unit, series, segment.last_made)?;
        let known = self.records.hashes_between(series, first, last)?;
        let forks = |link: &Link| known.get(&link.seq).is_some_and(|it| !it.contains(&link.hash));
        let mut other_branch: BTreeSet<(Seq, Tag)> = BTreeSet::new();
        if segment.links.iter().any(|(link, _)| forks(link)) {
            other_branch = self.records.shifts_between(series, first, last)?;
        }
        let mut bookings = self.book(segment, series, lag, circumstances)?.into_iter();

        let (mut summary, mut posting) = (SegmentSummary::default(), Posting::to(&self.books));
        let (RecordId(before), mut added) = (self.records.last_id()?, 0);
        let mut spans: Vec<RecordSpan> = Vec::new();
        for (link, record) in &segment.links {
            let booked = record.as_ref().and_then(|_| bookings.next());
            match known.get(&link.seq) {
                Some(hashes) if hashes.contains(&link.hash) => continue,
                Some(_) => self.records.note_fork(series, link.seq)?,
                None => {}
            }
            added += 1;
            let id = RecordId(before + added as i64);
            let shift = record.as_ref().and_then(|it| it.shift);
            let is_twin = shift.is_some_and(|shift| other_branch.contains(&(link.seq, shift)));
            if let Some(booked) = booked {
                summary.add(booked);
                posting.add(booked, id, is_twin)?;
                uses.add(booked, id, series);
            }
            let (arrived, booking) = (Some(now.timestamp()), booked.map(Booking::of));
            let packed =
                PackedRecord { id, arrived, is_twin, booking, body: link.body.as_str().into() };
            RecordSpan::of(link, packed).join(&mut spans);
        }
        spans.iter().try_for_each(|span| self.records.add(series, span))?;
        posting.write(Some(clock.day(now)))?;
        self.write_summary(unit, summary, now)?;
        // Two branches may also meet end to end, with no number held twice.
        for (seq, hash) in [(first - 1, previous), (last, last_hash)] {
            if added > 0 && self.records.contradicts(series, seq, hash)? {
                self.records.note_fork(series, seq)?;
            }
        }
        Ok(added)
    }

    /// Returns the time at which a segment's last record is booked, once it has been taken in.
    pub(super) fn booked_end(
        &self,
        unit: &UnitId,
        segment: &IncomingSegment,
    ) -> Result<Option<Moment>> {
        let SegmentBounds { series, last, last_hash, .. } = segment.bounds;
        let series = self.records.note_series(unit, series, segment.last_made)?;
        Ok(self.records.get(series, last, last_hash)?.map(|it| it.booked().at.to_utc()))
    }

    /// Gives each record that can be interpreted the time and the day at which it counts.
    fn book<'s>(
        &self,
        segment: &'s IncomingSegment,
        series: SeriesId,
        lag: Option<TimeDelta>,
        Circumstances { now, clock, founded, closed }: Circumstances,
    ) -> Result<Vec<Booked<'s>>> {
        let records: Vec<&Record> =
            segment.links.iter().filter_map(|(_, it)| it.as_ref()).collect();
        if records.is_empty() {
            return Ok(Vec::new());
        }
        let previous =
            self.records.get(series, segment.bounds.first - 1, segment.bounds.previous)?;
        let previous = previous.as_ref().map(|it| (&it.record, it.booked().at.to_utc()));
        let evidence = Evidence { founded, arrived: now, lag: segment.lag_at_end(lag), previous };
        let (mut booked, today) = (Vec::with_capacity(records.len()), clock.day(now));
        for (dating, record) in evidence.date(&records).into_iter().zip(records) {
            let at = if let Dating::Moved(to) = dating { clock.local(to) } else { record.at };
            let day = posting_day(at.date_naive(), closed, today);
            booked.push(Booked { record, at, day, dating });
        }
        Ok(booked)
    }

    fn write_summary(&self, unit: &UnitId, summary: SegmentSummary, now: Moment) -> Result<()> {
        if let Some((at, release)) = summary.started {
            self.units.note_release(unit, release, at)?;
        }
        if summary.is_misdated {
            self.units.note_misdated(unit, now)?;
        }
        summary.trips.iter().try_for_each(|(tag, trip)| self.trips.add(*tag, trip))?;
        summary.abandoned.iter().try_for_each(|(tag, at)| self.trips.abandon(*tag, *at))
    }
}
