//! Indexing the serials that records name, and noting the misuse that shows.

use chrono::{DateTime, FixedOffset, NaiveDate, TimeDelta, Timelike};

use crate::depot::books::Booked;
use crate::depot::books::misuse::{self, Suspicion, Use};
use crate::depot::store::{RecordId, SeriesId, Sighting, Store, Suspect};
use crate::support::error::Result;

/// Those of one commit. Serials are random, so they are gathered and then written in order.
#[derive(Default)]
pub(super) struct Sightings<'a>(Vec<(Sighting, Booked<'a>)>);

impl<'a> Sightings<'a> {
    pub fn add(&mut self, booked: Booked<'a>, id: RecordId, series: SeriesId) {
        for (serial, used) in misuse::uses_in(booked.record) {
            let sighting = Sighting { serial, used, at: booked.at.to_utc(), record: id, series };
            self.0.push((sighting, booked));
        }
    }

    pub fn write(mut self, store: &Store) -> Result<()> {
        self.0.sort_unstable_by_key(|(sighting, _)| sighting.serial);
        for (sighting, booked) in &self.0 {
            store.add_sighting(sighting)?;
            for (day, suspicion) in suspicions(store, sighting, booked.at)? {
                let product = booked.record.event.product().cloned();
                store.add_suspect(&Suspect { day, serial: sighting.serial, suspicion, product })?;
            }
        }
        Ok(())
    }
}

fn suspicions(
    store: &Store,
    sighting: &Sighting,
    local: DateTime<FixedOffset>,
) -> Result<Vec<(NaiveDate, Suspicion)>> {
    Ok(match sighting.used {
        Use::Mention => Vec::new(),
        Use::Stamp(stamp) => misuse::surplus_stamps(&store.stamps(sighting.serial)?, stamp)
            .map(|at| (at.with_timezone(local.offset()).date_naive(), Suspicion::UsedTwice))
            .collect(),
        Use::Boarding => {
            let midnight =
                sighting.at - TimeDelta::seconds(local.num_seconds_from_midnight().into());
            let boardings = store.boardings_beside(sighting, midnight)?;
            misuse::suspicions(sighting.at, &boardings).map(|it| (local.date_naive(), it)).collect()
        }
    })
}
