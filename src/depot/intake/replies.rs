//! What goes back to a bus: the acknowledgement of its records, and what is new in the bundle.

use super::Intake;
use super::batches::TakenBatch;
use super::segment::SegmentBounds;
use crate::depot::store::SeriesRow;
use crate::exchange::{
    Acknowledged, Acknowledgement, BundleDelivery, Edition, News, Reply, Signed,
};
use crate::fare::Moment;
use crate::record::Seq;
use crate::support::appended::Appended;
use crate::support::error::Result;
use crate::support::release::Release;
use crate::ticket::UnitId;

/// An acknowledgement names only the latest gaps of a series, which a bus may still fill.
const GAPS_NAMED: usize = 64;
/// A larger bundle would take more than a few seconds on the slowest link, so it is sent in pieces.
const LARGEST_IN_REPLY: usize = 2_000;

impl Intake<'_> {
    pub fn reply(&self, taken: &TakenBatch, now: Moment) -> Result<Reply> {
        let acknowledgement = self.acknowledge(&taken.unit, std::slice::from_ref(taken), now)?;
        let (outbox, mut bundle, mut offer) = (self.outbox(&taken.unit), None, None);
        let is_behind = taken.edition < self.editions.current()?;
        if is_behind && let BundleDelivery::InPieces { begun: Some(digest) } = taken.delivery {
            offer = outbox.find(digest);
        }
        if is_behind && offer.is_none() {
            let sealed = self.bundles.seal(Some(&taken.unit), taken.release, taken.edition, now)?;
            if taken.delivery != BundleDelivery::InReply && sealed.len() > LARGEST_IN_REPLY {
                offer = outbox.put(&sealed).inspect_err(|it| tracing::warn!("{it}")).ok();
            }
            bundle = offer.is_none().then_some(sealed);
        }
        if offer.is_none() {
            outbox.clear();
        }
        let (wants_progress, news_ticket) = (Appended(false), Appended(None));
        Ok(Reply { acknowledgement, bundle, offer: Appended(offer), wants_progress, news_ticket })
    }

    /// Answers a unit that has edition `since` and no records to send.
    pub fn news(&self, unit: &UnitId, since: Edition, now: Moment) -> Result<News> {
        self.ledger.read(|| {
            let edition = self.editions.current()?;
            if since > edition
                || self.units.known(unit)?.revoked
                || self.editions.has_parts_after(since)?
            {
                return Ok(News::CallIn);
            } else if since == edition {
                return Ok(News::None);
            }
            let bundle = self.bundles.seal(Some(unit), Release::THIS, since, now)?;
            Ok(if bundle.len() > News::LARGEST { News::CallIn } else { News::Denials(bundle) })
        })
    }

    /// Seals one acknowledgement for any number of a unit's batches.
    pub fn acknowledge(&self, unit: &UnitId, taken: &[TakenBatch], now: Moment) -> Result<Vec<u8>> {
        let mut segments: Vec<&SegmentBounds> = taken.iter().flat_map(|it| &it.segments).collect();
        segments.sort_by_key(|segment| (segment.series, segment.first));
        let mut held: Vec<Acknowledged> = Vec::new();
        for series in self.records.series(Some(unit))? {
            for segment in segments.iter().filter(|segment| segment.series == series.name) {
                held.push(self.acknowledged(&series, segment)?);
            }
        }
        let nonce = taken.last().map_or(0, |taken| taken.nonce);
        Acknowledgement { unit: unit.clone(), nonce, at: now, held }.seal(self.key)
    }

    fn acknowledged(&self, series: &SeriesRow, segment: &SegmentBounds) -> Result<Acknowledged> {
        let &SegmentBounds { first, previous, last, last_hash, .. } = segment;
        let mut missing: Vec<(Seq, Seq)> = self.records.gaps(series.id, first - 1)?;
        missing.drain(..missing.len().saturating_sub(GAPS_NAMED));
        // After a fork the ledger may hold every number, but some only from the other branch.
        missing.extend(self.records.hidden_gap(series, first - 1, previous)?.map(|seq| (seq, seq)));
        let forked = series.forked_at.is_some();
        Ok(Acknowledged { series: series.name, first, last, last_hash, missing, forked })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::depot::tests::new_depot;
    use crate::ticket::Serial;

    #[test]
    fn a_bus_is_done_fetching_even_if_the_fleet_has_stamped_more_meanwhile() {
        let (depot, author, _folder) = new_depot();
        let (intake, unit) = (depot.intake(), "101".parse::<UnitId>().unwrap());
        let call = |edition| {
            let taken = TakenBatch {
                unit: unit.clone(),
                records: 0,
                new_records: 0,
                nonce: 0,
                edition,
                delivery: BundleDelivery::InPieces { begun: None },
                release: Release::THIS,
                segments: Vec::new(),
            };
            intake.reply(&taken, author.now).unwrap()
        };
        assert!(call(Edition::NONE).offer.0.is_some() && intake.outbox(&unit).is_in_use());
        let fetched = intake.editions.current().unwrap();
        depot.counter().block(&[Serial::from_random(1)], true, &author).unwrap();
        assert!(call(fetched).bundle.is_some() && !intake.outbox(&unit).is_in_use());
    }
}
