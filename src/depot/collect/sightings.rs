//! Indexing the serials that records name, and noting the misuse that shows.

use chrono::{NaiveDate, TimeDelta, Timelike};

use crate::depot::books::misuse::{self, Suspicion, Use};
use crate::depot::store::{RecordId, SeriesId, Sighting, Store, Suspect};
use crate::record::Record;
use crate::support::error::Result;

/// Those of one commit. Serials are random, so they are gathered and then written in order.
#[derive(Default)]
pub(super) struct Sightings<'a>(Vec<(Sighting, &'a Record)>);

impl<'a> Sightings<'a> {
    pub fn add(&mut self, record: &'a Record, id: RecordId, series: SeriesId) {
        for (serial, used) in misuse::uses_in(record) {
            let sighting = Sighting { serial, used, at: record.at.to_utc(), record: id, series };
            self.0.push((sighting, record));
        }
    }

    pub fn write(mut self, store: &Store) -> Result<()> {
        self.0.sort_unstable_by_key(|(sighting, _)| sighting.serial);
        for (sighting, record) in &self.0 {
            store.add_sighting(sighting)?;
            for (day, suspicion) in suspicions(store, sighting, record)? {
                let product = record.event.product().cloned();
                store.add_suspect(&Suspect { day, serial: sighting.serial, suspicion, product })?;
            }
        }
        Ok(())
    }
}

fn suspicions(
    store: &Store,
    sighting: &Sighting,
    record: &Record,
) -> Result<Vec<(NaiveDate, Suspicion)>> {
    let local = sighting.at.with_timezone(record.at.offset());
    Ok(match sighting.used {
        Use::Mention => Vec::new(),
        Use::Stamp { of } => misuse::surplus_stamps(&store.stamps(sighting.serial)?, of)
            .iter()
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
