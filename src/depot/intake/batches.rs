//! Checking a batch, and making it durable.

use std::borrow::Borrow;

use super::Intake;
use super::segment::{Circumstances, IncomingSegment, SegmentBounds};
use super::serials::SerialUses;
use crate::exchange::{
    Batch, BatchTail, BundleDelivery, Edition, MessageFault, Progress, Segment, Signed, UnitReport,
};
use crate::fare::Moment;
use crate::support::appended::Appended;
use crate::support::error::{Result, refused};
use crate::support::release::Release;
use crate::support::text::say;
use crate::ticket::UnitId;

/// No honest edition comes near this one, and there is room to count on from it.
const LARGEST_EDITION: Edition = Edition(i64::MAX / 2);

/// An unpacked batch whose signature is good.
pub(crate) struct CheckedBatch {
    pub progress: Option<Progress>,
    unit: UnitId,
    nonce: u64,
    edition: Edition,
    delivery: BundleDelivery,
    release: Release,
    report: UnitReport,
    segments: Vec<IncomingSegment>,
}

/// A batch that is in the ledger, with only what the reply to it needs.
pub(crate) struct TakenBatch {
    pub unit: UnitId,
    pub records: usize,
    pub new_records: usize,
    pub(super) nonce: u64,
    pub(super) edition: Edition,
    pub(super) delivery: BundleDelivery,
    pub(super) release: Release,
    pub(super) segments: Vec<SegmentBounds>,
}

/// How a batch reached the depot.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Channel {
    Https,
    Stick,
}

impl Intake<'_> {
    /// Checks one batch and makes it durable.
    pub fn receive(&self, bytes: &[u8], channel: Channel, now: Moment) -> Result<TakenBatch> {
        self.take_alone(&self.check(bytes)?, channel, now)
    }

    /// Checks and unpacks a batch. This writes nothing, so many threads can do it at once.
    pub fn check(&self, bytes: &[u8]) -> Result<CheckedBatch> {
        let (unit, _) = Batch::peek(bytes).map_err(|why| why.into_error(say!("the-batch")))?;
        let sender = self.units.get(&unit)?.filter(|known| known.id == unit);
        let sender =
            sender.ok_or_else(|| refused!(UnknownUnit, "fault-unknown-unit", id = unit))?;
        let rejected = |why: MessageFault| why.into_error(say!("the-batch-from", id = unit));
        let batch = Batch::open(bytes, &sender.key).map_err(rejected)?;
        if batch.unit != unit || !batch.is_in_range() {
            return Err(rejected(MessageFault::Malformed));
        }
        let Batch { nonce, edition, report, segments, tail, .. } = batch;
        let Appended(BatchTail { delivery, clock_moves, release, progress }) = tail;
        let incoming = |segment: Segment| {
            let clock_move = clock_moves.get(&segment.series).copied();
            IncomingSegment::of(&unit, segment, clock_move)
        };
        let segments: Vec<IncomingSegment> = segments.into_iter().map(incoming).collect();
        let release = release.unwrap_or(Release::FIRST);
        Ok(CheckedBatch { progress, unit, nonce, edition, delivery, release, report, segments })
    }

    /// Makes batches durable with one commit. The outer error is the ledger's, and undoes them all;
    /// an inner one is the refusal of that batch.
    pub fn take(
        &self,
        batches: &[impl Borrow<CheckedBatch>],
        channel: Channel,
        now: Moment,
    ) -> Result<Vec<Result<TakenBatch>>> {
        self.ledger.write(|| {
            let (circumstances, mut uses) =
                (self.circumstances(now)?, SerialUses::arriving_at(now));
            self.bundles.outline_timetable(now)?;
            let mut outcomes: Vec<Result<TakenBatch>> = Vec::new();
            for batch in batches.iter().map(Borrow::borrow) {
                if self.units.get(&batch.unit)?.is_some_and(|unit| !unit.revoked) {
                    outcomes.push(Ok(self.take_one(batch, channel, circumstances, &mut uses)?));
                } else {
                    self.hold_apart(&batch.unit, &batch.segments)?;
                    let refusal = refused!(RevokedUnit, "fault-revoked-unit", id = batch.unit);
                    outcomes.push(Err(refusal));
                }
            }
            self.write_uses(uses).map(|()| outcomes)
        })
    }

    pub fn take_alone(
        &self,
        batch: &CheckedBatch,
        channel: Channel,
        now: Moment,
    ) -> Result<TakenBatch> {
        self.take(&[batch], channel, now)?.swap_remove(0)
    }

    fn take_one<'b>(
        &self,
        batch: &'b CheckedBatch,
        channel: Channel,
        circumstances: Circumstances,
        uses: &mut SerialUses<'b>,
    ) -> Result<TakenBatch> {
        let &CheckedBatch { ref unit, ref report, ref segments, edition, .. } = batch;
        let now = circumstances.now;
        let mut new_records: usize = 0;
        for (place, segment) in (1..).zip(segments) {
            // Only a call shows how far behind the bus's clock is now, and only the last segment
            // is of the series that this clock is writing.
            let is_live = channel == Channel::Https && place == segments.len();
            let lag = is_live.then(|| now - report.at);
            new_records += self.take_segment(unit, segment, lag, circumstances, uses)?;
        }
        // A stick may have lain in a drawer, so its contact is dated by the bus's clock.
        let contact = match segments.last() {
            Some(latest) if channel == Channel::Stick && !report.clock_in_doubt => {
                self.booked_end(unit, latest)?.map_or(report.at, |it| it.max(report.at)).min(now)
            }
            _ => now,
        };
        self.units.note_contact(unit, report, contact)?;

        // Only a depot that was restored with its clock behind can meet an edition from its future.
        let is_ahead = edition >= self.editions.current()?.next(now) && edition < LARGEST_EDITION;
        if is_ahead {
            self.editions.begin(edition, now)?;
        }
        Ok(TakenBatch {
            unit: unit.clone(),
            records: segments.iter().map(|segment| segment.links.len()).sum(),
            new_records,
            nonce: batch.nonce,
            edition: if is_ahead { Edition::NONE } else { edition },
            delivery: batch.delivery,
            release: batch.release,
            segments: segments.iter().map(|segment| segment.bounds).collect(),
        })
    }
}
