//! Taking one segment into the ledger: each record once, with all that follows from it.

use std::collections::BTreeSet;

use chrono::{NaiveDate, TimeDelta};

use super::posting::Posting;
use super::serials::SerialUses;
use crate::depot::books::dating::{Dating, Evidence};
use crate::depot::books::{Booked, SegmentSummary, posting_day};
use crate::depot::store::{Booking, Filed, RecordId, RecordSpan, SeriesId, Store};
use crate::exchange::{Segment, Sequel};
use crate::fare::{Moment, TownClock};
use crate::record::{Hash, Link, Record, Seq};
use crate::support::error::Result;
use crate::ticket::{Series, UnitId};

/// No clock moves further, and a broken bus's word must not overflow a date.
const LONGEST_MOVE: TimeDelta = TimeDelta::days(8_000 * 365);

/// What the depot knows as it takes a batch in.
#[derive(Clone, Copy)]
pub(super) struct Circumstances<'a> {
    pub store: &'a Store,
    pub clock: TownClock,
    pub founded: Moment,
    /// The last day that has been closed.
    pub closed: Option<NaiveDate>,
    pub now: Moment,
}

/// A segment with the work that needs no database already done.
pub(super) struct IncomingSegment {
    pub series: Series,
    pub first: Seq,
    pub previous: Hash,
    last_made: Seq,
    sequel: Option<Sequel>,
    /// With no record where it cannot be interpreted.
    pub links: Vec<(Link, Option<Record>)>,
}

impl IncomingSegment {
    pub fn of(unit: &UnitId, segment: Segment, sequel: Option<Sequel>) -> Self {
        let nothing_follows = Sequel { moved_s: 0, is_witnessed: false };
        let sequel = if segment.has_more() { sequel } else { Some(nothing_follows) };
        let Segment { series, first, previous, last_made, .. } = segment;
        let mut links = Vec::with_capacity(segment.bodies.len());
        for link in segment.into_links() {
            let record = Record::in_place(unit, series, &link);
            links.push((link, record));
        }
        Self { series, first, previous, last_made, sequel, links }
    }

    /// The number and hash of its last record, or of the one before it if it is empty.
    pub fn end(&self) -> (Seq, Hash) {
        self.links.last().map_or((self.first - 1, self.previous), |(link, _)| (link.seq, link.hash))
    }

    /// Takes in the records that are new, and gives their count. Call it inside [`Store::write`],
    /// and write the sightings before that ends. `lag` is that of the bus's clock, if this is the
    /// series that it is writing.
    pub fn take_in<'a>(
        &'a self,
        intake: Circumstances,
        unit: &UnitId,
        lag: Option<TimeDelta>,
        sightings: &mut SerialUses<'a>,
    ) -> Result<usize> {
        let Circumstances { store, now, .. } = intake;
        let series = store.note_series(unit, self.series, self.last_made)?;
        let (last, _) = self.end();
        let known = store.hashes_between(series, self.first, last)?;
        let is_rival =
            |link: &Link| known.get(&link.seq).is_some_and(|it| !it.contains(&link.hash));
        let has_rivals = self.links.iter().any(|(link, _)| is_rival(link));
        let rivals = if has_rivals {
            store.shifts_between(series, self.first, last)?
        } else {
            BTreeSet::new()
        };
        let mut bookings = self.book(intake, series, self.lag_at_end(lag))?.into_iter();

        let (mut digest, mut posting) = (SegmentSummary::default(), Posting::to(store));
        let (RecordId(before), mut added) = (store.last_record()?, 0);
        let mut runs: Vec<RecordSpan> = Vec::new();
        for (link, record) in &self.links {
            let booked = record.as_ref().and_then(|_| bookings.next());
            match known.get(&link.seq) {
                Some(twins) if twins.contains(&link.hash) => continue,
                Some(_) => store.note_fork(series, link.seq)?,
                None => {}
            }
            added += 1;
            let (id, shift) =
                (RecordId(before + added as i64), record.as_ref().and_then(|it| it.shift));
            let is_twin = shift.is_some_and(|shift| rivals.contains(&(link.seq, shift)));
            if let Some(booked) = booked {
                digest.add(booked);
                posting.add(booked, id, is_twin)?;
                sightings.add(booked, id, series);
            }
            let (arrived, booking) = (Some(now.timestamp()), booked.map(Booking::of));
            let filed = Filed { id, arrived, is_twin, booking, body: link.body.as_str().into() };
            RecordSpan::of(link, filed).join(&mut runs);
        }
        runs.iter().try_for_each(|run| store.add_run(series, run))?;
        posting.write(Some(intake.clock.day(now)))?;
        write_digest(intake, unit, digest)?;
        if added > 0 {
            // Two branches may meet end to end, with no number held twice.
            for (seq, hash) in [(self.first - 1, self.previous), self.end()] {
                if store.contradicts(series, seq, hash)? {
                    store.note_fork(series, seq)?;
                }
            }
        }
        Ok(added)
    }

    fn lag_at_end(&self, lag_now: Option<TimeDelta>) -> Option<TimeDelta> {
        let Sequel { moved_s, is_witnessed } = self.sequel?;
        let lag_then = if is_witnessed { TimeDelta::zero() } else { lag_now? };
        lag_then.checked_add(&TimeDelta::try_seconds(moved_s)?).filter(|it| it.abs() < LONGEST_MOVE)
    }

    /// When its last record is booked. Call it once that has been taken in.
    pub fn booked_end(&self, store: &Store, unit: &UnitId) -> Result<Option<Moment>> {
        let series = store.note_series(unit, self.series, self.last_made)?;
        let (last, hash) = self.end();
        Ok(store.stored(series, last, hash)?.map(|it| it.booked().at.to_utc()))
    }

    /// One for each record that can be interpreted.
    fn book(
        &self,
        intake: Circumstances,
        series: SeriesId,
        lag: Option<TimeDelta>,
    ) -> Result<Vec<Booked<'_>>> {
        let records: Vec<&Record> =
            self.links.iter().filter_map(|(_, record)| record.as_ref()).collect();
        if records.is_empty() {
            return Ok(Vec::new());
        }
        let previous = intake.store.stored(series, self.first - 1, self.previous)?;
        let previous = previous.as_ref().map(|it| (&it.record, it.booked().at.to_utc()));
        let evidence = Evidence { founded: intake.founded, arrived: intake.now, lag, previous };
        let (mut booked, today) = (Vec::with_capacity(records.len()), intake.clock.day(intake.now));
        for (dating, record) in evidence.date(&records).into_iter().zip(records) {
            let at =
                if let Dating::Moved(to) = dating { intake.clock.local(to) } else { record.at };
            let day = posting_day(at.date_naive(), intake.closed, today);
            booked.push(Booked { record, at, day, dating });
        }
        Ok(booked)
    }
}

fn write_digest(
    Circumstances { store, now, .. }: Circumstances,
    unit: &UnitId,
    digest: SegmentSummary,
) -> Result<()> {
    if let Some((at, release)) = digest.started {
        store.note_release(unit, release, at)?;
    }
    if digest.is_misdated {
        store.note_misdated(unit, now)?;
    }
    digest.trips.iter().try_for_each(|(tag, trip)| store.add_to_trip(*tag, trip))?;
    digest.abandoned.iter().try_for_each(|(tag, at)| store.abandon_trip(*tag, *at))
}
