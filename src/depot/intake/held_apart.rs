//! Letting a revoked unit's honest records into the books.

use serde::Serialize;

use super::segment::IncomingSegment;
use super::serials::SerialUses;
use crate::depot::{Author, Depot};
use crate::exchange::{Batch, Segment};
use crate::fare::{Moment, Money};
use crate::record::{Hash, Link, Record, Totals};
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Bilingual, say};
use crate::ticket::UnitId;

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
        let (takings, penalties) = (self.takings.spelled(), self.penalties.spelled());
        let sums =
            say!("held-sums", records = self.records, takings = takings, penalties = penalties);
        Bilingual::join(
            &[if self.is_done { say!("released") } else { say!("would-release") }, sums],
            " ",
        )
    }
}

impl Depot {
    /// What [`Self::release`] would let in.
    pub fn releasable(&self, id: &UnitId, until: Option<Moment>) -> Result<Released> {
        let (unit, held) = self.held_apart(id, until)?;
        self.sum_up(unit, &held)
    }

    /// Lets in what is held apart so far, or what of it was made by `until`. The unit stays revoked.
    pub fn release(&self, id: &UnitId, until: Option<Moment>, author: &Author) -> Result<Released> {
        self.store.write(|| {
            let (unit, held) = self.held_apart(id, until)?;
            let released = Released { is_done: true, ..self.sum_up(unit.clone(), &held)? };
            let intake = self.intake(author.now)?;
            let follows = |(_, one): &(Record, Link), (_, next): &(Record, Link)| {
                one.hash == next.previous && one.seq + 1 == next.seq
            };
            for run in held.chunk_by(follows).flat_map(|run| run.chunks(Batch::MOST_RECORDS)) {
                let (Record { series, seq: first, .. }, Link { previous, .. }) = run[0];
                let bodies = run.iter().map(|(_, link)| link.body.clone()).collect();
                let last_made = first + run.len() as i64 - 1;
                let segment = Segment { series, first, previous, bodies, last_made };
                let (arrival, mut sightings) = (
                    IncomingSegment::of(&unit, segment, None),
                    SerialUses::arriving_at(author.now),
                );
                arrival.take_in(intake, &unit, None, &mut sightings)?;
                sightings.write(&self.store)?;
                run.iter().try_for_each(|(_, link)| self.store.stop_holding(&unit, link.hash))?;
            }
            self.log(author, format_args!("released {} records of unit {unit}", released.records))?;
            Ok(released)
        })
    }

    /// Of those that the ledger does not have already.
    fn sum_up(&self, unit: UnitId, held: &[(Record, Link)]) -> Result<Released> {
        let (mut records, mut totals) = (0, Totals::default());
        for (record, link) in held {
            if !self.store.hashes_at(&unit, record.series, record.seq)?.contains(&link.hash) {
                records += 1;
                totals.add(&record.event);
            }
        }
        let (takings, penalties) = (totals.takings(), totals.penalty_takings());
        Ok(Released { unit, records, takings, penalties, is_done: false })
    }

    /// In order. Those that cannot be interpreted or linked to a chain are left out.
    fn held_apart(
        &self,
        id: &UnitId,
        until: Option<Moment>,
    ) -> Result<(UnitId, Vec<(Record, Link)>)> {
        let unit = self.known_unit(id)?;
        if !unit.revoked {
            return Err(Error::refused(Code::NotRevoked, say!("not-revoked", id = id)));
        }
        let mut rows: Vec<(Record, String, Hash, Option<Hash>)> =
            (self.store.held_apart(&unit.id)?)
                .into_iter()
                .filter_map(|(body, hash, previous)| {
                    Some((Record::parse(&body).ok()?, body, hash, previous))
                })
                .filter(|(it, ..)| it.unit == unit.id && until.is_none_or(|until| it.at <= until))
                .collect();
        rows.sort_by_key(|(record, ..)| (record.series, record.seq));
        let mut held: Vec<(Record, Link)> = Vec::new();
        for (record, body, hash, previous) in rows {
            let candidates = match previous {
                Some(previous) => vec![previous],
                None => (held.last().map(|(_, link)| link.hash).into_iter())
                    .chain([Hash::ORIGIN])
                    .chain(self.store.hashes_at(&unit.id, record.series, record.seq - 1)?)
                    .collect(),
            };
            let mut links =
                candidates.into_iter().map(|it| Link::after(it, record.seq, body.clone()));
            held.extend(links.find(|link| link.hash == hash).map(|link| (record, link)));
        }
        Ok((unit.id, held))
    }
}
