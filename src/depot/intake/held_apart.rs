//! A revoked unit may be in a thief's hands, so its records are held apart and not counted. An
//! administrator can release the honest ones into the books.

use serde::Serialize;

use super::Intake;
use super::segment::{IncomingSegment, SegmentBounds};
use super::serials::SerialUses;
use crate::depot::books::{Author, Change};
use crate::exchange::{Batch, Segment};
use crate::fare::{Moment, Money};
use crate::record::{Hash, Link, Record, SealedRecord, Totals};
use crate::support::error::{Result, refused};
use crate::support::text::{Bilingual, say};
use crate::ticket::UnitId;

/// A stolen unit must not be able to fill the depot's disk.
const MOST_HELD_APART: i64 = 200_000;

#[derive(Debug, Serialize)]
pub(crate) struct Released {
    pub unit: UnitId,
    pub records: usize,
    pub takings: Money,
    pub penalties: Money,
    pub is_done: bool,
}

impl Released {
    pub fn summary(&self) -> Bilingual {
        let (records, takings, penalties) =
            (self.records, self.takings.spelled(), self.penalties.spelled());
        let sums = say!("held-sums", records = records, takings = takings, penalties = penalties);
        let outcome = if self.is_done { say!("released") } else { say!("would-release") };
        Bilingual::join(&[outcome, sums], " ")
    }
}

impl Intake<'_> {
    /// Holds apart the records that the ledger does not have already.
    pub(super) fn hold_apart(&self, unit: &UnitId, segments: &[IncomingSegment]) -> Result<()> {
        for segment in segments {
            if self.held_apart.count(unit)? >= MOST_HELD_APART {
                break;
            }
            let SegmentBounds { series, first, last, .. } = segment.bounds;
            let known = self.records.hashes_in(unit, series, first..=last)?;
            for (link, _) in &segment.links {
                if known.get(&link.seq).is_none_or(|hashes| !hashes.contains(&link.hash)) {
                    self.held_apart.add(unit, link)?;
                }
            }
        }
        Ok(())
    }

    /// Returns what [`Self::release`] would let in.
    pub fn releasable(&self, id: &UnitId, until: Option<Moment>) -> Result<Released> {
        let unit = self.revoked_unit(id)?;
        self.sum_up(&unit, &self.chained(&unit, until)?)
    }

    /// Lets in the records that are held apart so far, or those of them that were made by `until`.
    /// The unit stays revoked.
    pub fn release(&self, id: &UnitId, until: Option<Moment>, author: &Author) -> Result<Released> {
        self.ledger.write(|| {
            let (unit, circumstances) = (self.revoked_unit(id)?, self.circumstances(author.now)?);
            let held = self.chained(&unit, until)?;
            let released = Released { is_done: true, ..self.sum_up(&unit, &held)? };
            let follows = |one: &SealedRecord, next: &SealedRecord| {
                one.link.hash == next.link.previous && one.link.seq + 1 == next.link.seq
            };
            for span in held.chunk_by(follows).flat_map(|span| span.chunks(Batch::MOST_RECORDS)) {
                let (series, Link { seq: first, previous, .. }) =
                    (span[0].record.series, &span[0].link);
                let bodies = span.iter().map(|it| it.link.body.clone()).collect();
                let last_made = first + span.len() as i64 - 1;
                let segment =
                    Segment { series, first: *first, previous: *previous, bodies, last_made };
                let segment = IncomingSegment::of(&unit, segment, None);
                let mut uses = SerialUses::arriving_at(author.now);
                self.take_segment(&unit, &segment, None, circumstances, &mut uses)?;
                self.write_uses(uses)?;
                span.iter().try_for_each(|it| self.held_apart.remove(&unit, it.link.hash))?;
            }
            self.log.add(author, Change::RecordsReleased { unit, count: released.records })?;
            Ok(released)
        })
    }

    fn revoked_unit(&self, id: &UnitId) -> Result<UnitId> {
        let unit = self.units.known(id)?;
        if unit.revoked { Ok(unit.id) } else { Err(refused!(NotRevoked, "not-revoked", id = id)) }
    }

    /// Adds up the records that the ledger does not have already.
    fn sum_up(&self, unit: &UnitId, held: &[SealedRecord]) -> Result<Released> {
        let (mut records, mut totals) = (0, Totals::default());
        for SealedRecord { record, link } in held {
            if !self.records.hashes_at(unit, record.series, record.seq)?.contains(&link.hash) {
                records += 1;
                totals.add(&record.event);
            }
        }
        let (takings, penalties) = (totals.takings(), totals.penalty_takings());
        Ok(Released { unit: unit.clone(), records, takings, penalties, is_done: false })
    }

    /// Returns a unit's held records in order. A record that cannot be interpreted, or linked to a
    /// chain, is left out.
    fn chained(&self, unit: &UnitId, until: Option<Moment>) -> Result<Vec<SealedRecord>> {
        let mut rows: Vec<(Record, String, Hash, Option<Hash>)> = Vec::new();
        for (body, hash, previous) in self.held_apart.of(unit)? {
            if let Ok(record) = Record::parse(&body)
                && record.unit == *unit
                && until.is_none_or(|until| record.at <= until)
            {
                rows.push((record, body, hash, previous));
            }
        }
        rows.sort_by_key(|(record, ..)| (record.series, record.seq));
        let mut held: Vec<SealedRecord> = Vec::new();
        for (record, body, hash, previous) in rows {
            // Release 1.0 did not keep the hash before a record, so each likely one is tried.
            let candidates: Vec<Hash> = match previous {
                Some(previous) => vec![previous],
                None => (held.last().map(|it| it.link.hash).into_iter())
                    .chain([Hash::ORIGIN])
                    .chain(self.records.hashes_at(unit, record.series, record.seq - 1)?)
                    .collect(),
            };
            let mut links =
                candidates.into_iter().map(|it| Link::after(it, record.seq, body.clone()));
            let Some(link) = links.find(|link| link.hash == hash) else { continue };
            held.push(SealedRecord { record, link });
        }
        Ok(held)
    }
}
