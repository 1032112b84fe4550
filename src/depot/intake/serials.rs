//! What records say of serials: their index, the deny list, and the misuse that shows.

use std::collections::BTreeMap;

use chrono::{DateTime, FixedOffset, NaiveDate};

use crate::depot::books::Booked;
use crate::depot::books::misuse::{self, Suspicion, Use};
use crate::depot::store::{RecordId, SerialUse, SeriesId, Store, Suspect};
use crate::exchange::Edition;
use crate::fare::Moment;
use crate::record::Denial;
use crate::support::error::Result;
use crate::ticket::Serial;

/// Those of one commit. Serials are random, so they are gathered and then written in order.
pub(super) struct SerialUses<'a> {
    seen: Vec<(SerialUse, Booked<'a>)>,
    denials: Vec<Denial>,
    now: Moment,
}

/// The serials that have more than one stamp, each with a time before the first.
type Restamped = BTreeMap<Serial, Moment>;

impl<'a> SerialUses<'a> {
    pub fn arriving_at(now: Moment) -> Self {
        Self { seen: Vec::new(), denials: Vec::new(), now }
    }

    pub fn add(&mut self, booked: Booked<'a>, id: RecordId, series: SeriesId) {
        for (serial, used) in misuse::uses_in(booked.record) {
            let sighting = SerialUse { serial, used, at: booked.at.to_utc(), record: id, series };
            self.seen.push((sighting, booked));
        }
        self.denials.extend(booked.denials(self.now));
    }

    pub fn write(mut self, store: &Store) -> Result<()> {
        let restamped = self.write_denials(store)?;
        self.seen.sort_by_cached_key(|(sighting, _)| sighting.place());
        let mut previous: Option<&SerialUse> = None;
        for (sighting, booked) in &self.seen {
            store.add_sighting(sighting, previous.replace(sighting))?;
            for (day, suspicion) in suspicions(store, sighting, booked.at, &restamped)? {
                let product = booked.record.event.product().cloned();
                store.add_suspect(&Suspect { day, serial: sighting.serial, suspicion, product })?;
            }
        }
        Ok(())
    }

    fn write_denials(&mut self, store: &Store) -> Result<Restamped> {
        let mut restamped = Restamped::new();
        if self.denials.is_empty() {
            return Ok(restamped);
        }
        let edition = store.next_edition(Edition::NONE, self.now)?;
        self.denials.sort_by_key(|denial| denial.serial);
        for denial in self.denials.drain(..) {
            let known = store.marks(denial.serial)?;
            let was_stamped = !known.stamps.is_empty();
            let marks = known.merged(denial.marks);
            restamped.extend(was_stamped.then(|| (denial.serial, misuse::unused_before(&marks))));
            store.set_denial(&Denial { marks, ..denial }, edition)?;
        }
        Ok(restamped)
    }
}

fn suspicions(
    store: &Store,
    sighting: &SerialUse,
    local: DateTime<FixedOffset>,
    restamped: &Restamped,
) -> Result<Vec<(NaiveDate, Suspicion)>> {
    Ok(match (sighting.used, restamped.get(&sighting.serial)) {
        (Use::Mention, _) | (Use::Stamp(_), None) => Vec::new(),
        (Use::Stamp(stamp), Some(&since)) => {
            misuse::surplus_stamps(&store.stamps(sighting.serial, since)?, stamp)
                .map(|at| (at.with_timezone(local.offset()).date_naive(), Suspicion::UsedTwice))
                .collect()
        }
        (Use::Boarding, _) => {
            let boardings = store.boardings_beside(sighting)?;
            misuse::suspicions(sighting.at, &boardings).map(|it| (local.date_naive(), it)).collect()
        }
    })
}
