//! The depot's half of an exchange: a batch in, an acknowledgement and a bundle out.

use std::borrow::Borrow;

use super::segment::{Circumstances, IncomingSegment};
use super::serials::SerialUses;
use crate::depot::Depot;
use crate::depot::store::{SeriesRow, TimetableRow};
use crate::exchange::{
    Acknowledged, Acknowledgement, Batch, Bundle, Edition, Later, News, Progress, Rejection, Reply,
    Report, Segment, Signed, Wish,
};
use crate::fare::{Moment, Tariff};
use crate::record::{Hash, Seq};
use crate::support::appended::Appended;
use crate::support::error::{Code, Error, Result};
use crate::support::release::Release;
use crate::ticket::{CardSecret, Series, UnitId};

/// How many gaps of one series an acknowledgement names; the latest, which a bus may still have.
const GAPS_NAMED: usize = 64;
/// A stolen unit must not be able to fill the depot's disk.
const MOST_HELD_APART: i64 = 200_000;
/// No honest edition comes near this, and it leaves room to count on.
const LARGEST_EDITION: Edition = Edition(i64::MAX / 2);

/// A few seconds' worth on the slowest link.
const LARGEST_IN_REPLY: usize = 2_000;

/// A batch whose signature is good.
pub(crate) struct Delivery {
    pub progress: Option<Progress>,
    unit: UnitId,
    nonce: u64,
    edition: Edition,
    wish: Wish,
    release: Release,
    report: Report,
    arrivals: Vec<IncomingSegment>,
}

/// What is remembered of a delivery until it is acknowledged.
pub(crate) struct Taken {
    pub unit: UnitId,
    pub records: usize,
    pub new_records: usize,
    nonce: u64,
    edition: Edition,
    wish: Wish,
    release: Release,
    stretches: Vec<Stretch>,
}

#[derive(Clone, Copy)]
struct Stretch {
    series: Series,
    first: Seq,
    previous: Hash,
    end: (Seq, Hash),
}

/// How a batch came.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Route {
    Https,
    Stick,
}

impl Depot {
    /// Checks and unpacks a batch. It writes nothing, so many can be done at once.
    pub fn unseal(&self, bytes: &[u8]) -> Result<Delivery> {
        let (id, _) = Batch::peek(bytes).map_err(|why| why.of("the batch"))?;
        let unit = (self.store.unit(&id)?.filter(|unit| unit.id == id)).ok_or_else(|| {
            Error::refused(Code::UnknownUnit, format!("the batch is from unknown unit {id}"))
        })?;
        let batch = Batch::open(bytes, &unit.key)
            .and_then(|batch| {
                if batch.unit == id && batch.is_in_range() {
                    Ok(batch)
                } else {
                    Err(Rejection::Malformed)
                }
            })
            .map_err(|why| why.of(format_args!("the batch from unit {id}")))?;
        let Appended(Later { wish, sequels, release, progress }) = batch.later;
        let arrival = |segment: Segment| {
            let sequel = sequels.get(&segment.series).copied();
            IncomingSegment::of(&id, segment, sequel)
        };
        let arrivals: Vec<IncomingSegment> = batch.segments.into_iter().map(arrival).collect();
        Ok(Delivery {
            progress,
            unit: id,
            nonce: batch.nonce,
            edition: batch.edition,
            wish,
            release: release.unwrap_or(Release::FIRST),
            report: batch.report,
            arrivals,
        })
    }

    /// Trades memory for speed, for the one who takes in a whole fleet's deliveries.
    pub fn expect_bulk(&self) -> Result<()> {
        self.store.expect_bulk()
    }

    /// Makes deliveries durable with one commit, and gives each its outcome.
    pub fn take(
        &self,
        deliveries: &[impl Borrow<Delivery>],
        route: Route,
        now: Moment,
    ) -> Result<Vec<Result<Taken>>> {
        self.store.write(|| {
            let mut sightings = SerialUses::arriving_at(now);
            let intake = self.intake(now)?;
            self.outline_timetable(now)?;
            let take = |delivery| self.take_one(delivery, route, &mut sightings, intake);
            let outcomes: Vec<Result<Taken>> =
                deliveries.iter().map(Borrow::borrow).map(take).collect::<Result<_>>()?;
            sightings.write(&self.store).map(|()| outcomes)
        })
    }

    /// A bus of release 1.0 knows one network and no dates, so that is changed on the day.
    pub(in crate::depot) fn outline_timetable(&self, now: Moment) -> Result<()> {
        let (held, today) = (self.store.timetables()?, self.clock(now)?.day(now));
        let has_begun = |it: &TimetableRow| it.starts <= today;
        let Some(row) = TimetableRow::in_force(&held, today).filter(|it| !it.is_outlined) else {
            return Ok(());
        };
        if has_begun(row) || self.store.network()?.lines.is_empty() {
            self.store.write(|| {
                let timetable = self.store.packed_timetable(row.id)?.unpack()?.timetable;
                self.store.set_network(&timetable.usual_outline(today), now)?;
                self.store.note_outlined(row.id)
            })?;
        }
        Ok(())
    }

    pub(super) fn intake(&self, now: Moment) -> Result<Circumstances<'_>> {
        let (founded, closed) = (self.store.founded()?, self.store.closed_through()?);
        Ok(Circumstances { store: &self.store, clock: self.clock(now)?, founded, closed, now })
    }

    /// Makes one delivery durable.
    pub fn take_alone(&self, delivery: &Delivery, route: Route, now: Moment) -> Result<Taken> {
        self.take(&[delivery], route, now)?.swap_remove(0)
    }

    /// The outer error is the store's, and undoes the commit. The inner one is a refusal.
    fn take_one<'a>(
        &self,
        delivery: &'a Delivery,
        route: Route,
        sightings: &mut SerialUses<'a>,
        intake: Circumstances,
    ) -> Result<Result<Taken>> {
        let now = intake.now;
        let Delivery { unit, nonce, edition, wish, release, report, arrivals, .. } = delivery;
        if self.store.unit(unit)?.is_none_or(|unit| unit.revoked) {
            arrivals.iter().try_for_each(|arrival| self.hold_apart(unit, arrival))?;
            return Ok(Err(Error::refused(
                Code::RevokedUnit,
                format!("unit {unit} is revoked; its records are held apart"),
            )));
        }
        let mut new_records: usize = 0;
        for (later, arrival) in (0..arrivals.len()).rev().zip(arrivals) {
            let lag = (route == Route::Https && later == 0).then(|| now - report.at);
            new_records += arrival.take_in(intake, unit, lag, sightings)?;
        }
        // A stick may have lain in a drawer, so it dates the contact by the bus's clock.
        let contact = match arrivals.last() {
            Some(latest) if route == Route::Stick && !report.clock_in_doubt => latest
                .booked_end(&self.store, unit)?
                .map_or(report.at, |it| it.max(report.at))
                .min(now),
            _ => now,
        };
        self.store.note_contact(unit, report, contact)?;

        // Only a depot that was restored with its clock behind can meet an edition from its future.
        let is_ahead = *edition >= self.store.edition()?.next(now) && *edition < LARGEST_EDITION;
        if is_ahead {
            self.store.next_edition(*edition, now)?;
        }
        let stretch = |it: &IncomingSegment| Stretch {
            series: it.series,
            first: it.first,
            previous: it.previous,
            end: it.end(),
        };
        Ok(Ok(Taken {
            unit: unit.clone(),
            records: arrivals.iter().map(|arrival| arrival.links.len()).sum(),
            new_records,
            nonce: *nonce,
            edition: if is_ahead { Edition::NONE } else { *edition },
            wish: *wish,
            release: *release,
            stretches: arrivals.iter().map(stretch).collect(),
        }))
    }

    /// Those that the ledger does not have already.
    fn hold_apart(&self, unit: &UnitId, arrival: &IncomingSegment) -> Result<()> {
        if self.store.count_held_apart(unit)? >= MOST_HELD_APART {
            return Ok(());
        }
        let known = self.store.hashes_in(unit, arrival.series, arrival.first..=arrival.end().0)?;
        let links = arrival.links.iter().map(|(link, _)| link);
        links
            .filter(|link| known.get(&link.seq).is_none_or(|it| !it.contains(&link.hash)))
            .try_for_each(|link| self.store.hold_apart(unit, link))
    }

    pub fn receive(&self, bytes: &[u8], route: Route, now: Moment) -> Result<Taken> {
        self.take_alone(&self.unseal(bytes)?, route, now)
    }

    pub fn reply(&self, taken: &Taken, now: Moment) -> Result<Reply> {
        let acknowledgement = self.acknowledge(&taken.unit, std::slice::from_ref(taken), now)?;
        let mut reply = Reply {
            acknowledgement,
            bundle: None,
            offer: Appended(None),
            wants_progress: Appended(false),
            news_ticket: Appended(None),
        };
        let shelf = self.shelf(&taken.unit);
        let is_behind = taken.edition < self.store.edition()?;
        if is_behind && let Wish::InPieces { begun: Some(digest) } = taken.wish {
            reply.offer.0 = shelf.find(digest);
        }
        if is_behind && reply.offer.0.is_none() {
            let bundle = self.bundle_for((Some(&taken.unit), taken.release), taken.edition, now)?;
            if taken.wish != Wish::InReply && bundle.len() > LARGEST_IN_REPLY {
                reply.offer.0 = shelf.put(&bundle).inspect_err(|it| tracing::warn!("{it}")).ok();
            }
            reply.bundle = reply.offer.0.is_none().then_some(bundle);
        }
        if reply.offer.0.is_none() {
            shelf.clear();
        }
        Ok(reply)
    }

    /// For a unit that has edition `since`.
    pub fn news(&self, unit: &UnitId, since: Edition, now: Moment) -> Result<News> {
        self.store.read(|| {
            let edition = self.store.edition()?;
            if since > edition
                || self.known_unit(unit)?.revoked
                || self.store.has_parts_after(since)?
            {
                return Ok(News::CallIn);
            } else if since == edition {
                return Ok(News::None);
            }
            let bundle = self.bundle_for((Some(unit), Release::THIS), since, now)?;
            Ok(if bundle.len() > News::LARGEST { News::CallIn } else { News::Denials(bundle) })
        })
    }

    /// For a bus of any release.
    pub fn sealed_bundle(&self, since: Edition, now: Moment) -> Result<Vec<u8>> {
        self.outline_timetable(now)?;
        self.bundle_for((None, Release::THIS), since, now)
    }

    fn bundle_for(
        &self,
        (unit, release): (Option<&UnitId>, Release),
        since: Edition,
        now: Moment,
    ) -> Result<Vec<u8>> {
        let bundle = self.store.read(|| {
            let mut changes = self.store.changes_since(since, release, now)?;
            let secret = CardSecret::for_reading(&self.key);
            changes.card_secrets = changes.parts.unit_keys.as_ref().map(|keys| {
                let meant = keys.iter().filter(|(id, _)| unit.is_none_or(|unit| unit == *id));
                meant
                    .filter_map(|(id, key)| Some((id.clone(), secret.wrap(&self.key, key)?)))
                    .collect()
            });
            let needs: Vec<Release> = self.tariffs()?.all().iter().map(Tariff::needs).collect();
            Ok(Bundle::new(since, self.store.edition()?, now, changes, &needs))
        })?;
        bundle.seal(&self.key)
    }

    /// One acknowledgement for any number of a unit's deliveries.
    pub fn acknowledge(&self, unit: &UnitId, taken: &[Taken], now: Moment) -> Result<Vec<u8>> {
        let mut stretches: Vec<Stretch> =
            taken.iter().flat_map(|taken| taken.stretches.iter().copied()).collect();
        stretches.sort_by_key(|stretch| (stretch.series, stretch.first));
        let mut held: Vec<Acknowledged> = Vec::new();
        for series in self.store.series(Some(unit))? {
            for stretch in stretches.iter().filter(|stretch| stretch.series == series.name) {
                held.push(self.held(&series, stretch)?);
            }
        }
        let nonce = taken.last().map_or(0, |taken| taken.nonce);
        Acknowledgement { unit: unit.clone(), nonce, at: now, held }.seal(&self.key)
    }

    fn held(&self, series: &SeriesRow, stretch: &Stretch) -> Result<Acknowledged> {
        let before: Seq = stretch.first - 1;
        let mut missing: Vec<(Seq, Seq)> = self.store.gaps(series.id, before)?;
        missing.drain(..missing.len().saturating_sub(GAPS_NAMED));
        // The numbers may all be here, but on another branch than this bus's.
        let hidden: Option<Seq> = self.store.hidden_gap(series, before, stretch.previous)?;
        missing.extend(hidden.map(|seq| (seq, seq)));
        let (last, last_hash): (Seq, Hash) = stretch.end;
        Ok(Acknowledged {
            series: series.name,
            first: stretch.first,
            last,
            last_hash,
            missing,
            forked: series.forked_at.is_some(),
        })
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
        let unit: UnitId = "101".parse().unwrap();
        let call = |edition| {
            let (wish, release) = (Wish::InPieces { begun: None }, Release::THIS);
            let (unit, stretches) = (unit.clone(), Vec::new());
            let taken = Taken {
                unit,
                records: 0,
                new_records: 0,
                nonce: 0,
                edition,
                wish,
                release,
                stretches,
            };
            depot.reply(&taken, author.now).unwrap()
        };
        assert!(call(Edition::NONE).offer.0.is_some() && depot.shelf(&unit).is_in_use());
        let fetched = depot.store.edition().unwrap();
        depot.block(&[Serial::from_random(1)], true, &author).unwrap();
        assert!(call(fetched).bundle.is_some() && !depot.shelf(&unit).is_in_use());
    }
}
