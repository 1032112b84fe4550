//! Taking one segment into the ledger: each record once, with all that follows from it.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::sightings::Sightings;
use crate::depot::books::{Account, Digest};
use crate::depot::store::{RecordId, Store};
use crate::exchange::{Edition, Segment};
use crate::fare::Moment;
use crate::record::{Denial, Hash, Link, Record, Seq};
use crate::support::error::Result;
use crate::ticket::{Series, UnitId};

/// A segment with the work that needs no database already done.
pub(super) struct Arrival {
    pub series: Series,
    pub first: Seq,
    pub previous: Hash,
    last_made: Seq,
    /// With no record where it cannot be interpreted.
    pub links: Vec<(Link, Option<Record>)>,
}

impl Arrival {
    pub fn of(unit: &UnitId, segment: Segment) -> Self {
        let Segment { series, first, previous, last_made, .. } = segment;
        let interpret = |link: Link| {
            let record = Record::in_place(unit, series, &link);
            (link, record)
        };
        Self {
            series,
            first,
            previous,
            last_made,
            links: segment.into_links().map(interpret).collect(),
        }
    }

    /// The number and hash of its last record, or of the one before it if it is empty.
    pub fn end(&self) -> (Seq, Hash) {
        self.links.last().map_or((self.first - 1, self.previous), |(link, _)| (link.seq, link.hash))
    }

    /// Takes in the records that are new, and gives their count. Call it inside [`Store::write`],
    /// and write the sightings before that ends.
    pub fn take_in<'a>(
        &'a self,
        store: &Store,
        unit: &UnitId,
        sightings: &mut Sightings<'a>,
        now: Moment,
    ) -> Result<usize> {
        let series = store.note_series(unit, self.series, self.last_made)?;
        let (last, _) = self.end();
        let known = store.hashes_between(series, self.first, last)?;

        let mut digest = Digest::default();
        let mut days: BTreeMap<NaiveDate, (RecordId, RecordId)> = BTreeMap::new();
        let mut count: usize = 0;
        for (link, record) in &self.links {
            match known.get(&link.seq) {
                Some(twins) if twins.contains(&link.hash) => continue,
                Some(_) => store.note_fork(series, link.seq)?,
                None => {}
            }
            let id = store.add_record(series, link, record.as_ref().map(|it| it.at.to_utc()))?;
            if let Some(record) = record {
                days.entry(record.at.date_naive()).or_insert((id, id)).1 = id;
                digest.add(record);
                sightings.add(record, id, series);
            }
            count += 1;
        }
        days.into_iter().try_for_each(|(day, (first, last))| store.add_to_day(day, first, last))?;
        write_digest(store, digest, now)?;
        if count > 0 {
            store.add_span(series, self.first, last)?;
            // Two branches may meet end to end, with no number held twice.
            for (seq, hash) in [(self.first - 1, self.previous), self.end()] {
                if store.contradicts(series, seq, hash)? {
                    store.note_fork(series, seq)?;
                }
            }
        }
        Ok(count)
    }
}

fn write_digest(store: &Store, digest: Digest, now: Moment) -> Result<()> {
    for ((dimension, day, key), figures) in digest.sums() {
        store.add_to_tally(dimension, day, &key, figures)?;
    }
    for ((tag, driver), records) in digest.shifts {
        let mut account = store.account(tag)?.unwrap_or_else(|| Account::blank(records[0], driver));
        records.into_iter().for_each(|record| account.add(record));
        store.set_account(tag, &account)?;
    }
    digest.trips.iter().try_for_each(|(tag, trip)| store.add_to_trip(*tag, trip))?;
    if !digest.denials.is_empty() {
        let edition = store.next_edition(Edition::NONE, now)?;
        for denial in digest.denials {
            let marks = store.marks(denial.serial)?.merged(denial.marks);
            store.set_denial(&Denial { marks, ..denial }, edition)?;
        }
    }
    Ok(())
}
