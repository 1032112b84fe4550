//! What records say of serials: their index, the deny list, and the misuse that shows.

use std::collections::BTreeMap;

use chrono::{DateTime, FixedOffset, NaiveDate};

use super::Intake;
use crate::depot::books::Booked;
use crate::depot::books::misuse::{self, Suspicion, Use};
use crate::depot::store::{RecordId, SerialUse, SeriesId, Suspect};
use crate::fare::Moment;
use crate::record::Denial;
use crate::support::error::Result;
use crate::ticket::Serial;

/// The uses of serials in one commit. Serials are random, so it is much faster to gather them and
/// write them in order.
pub(super) struct SerialUses<'a> {
    seen: Vec<(SerialUse, Booked<'a>)>,
    denials: Vec<Denial>,
    now: Moment,
}

/// The serials that have more than one stamp, each with a time before its first.
type Restamped = BTreeMap<Serial, Moment>;

impl<'a> SerialUses<'a> {
    pub fn arriving_at(now: Moment) -> Self {
        Self { seen: Vec::new(), denials: Vec::new(), now }
    }

    pub fn add(&mut self, booked: Booked<'a>, record: RecordId, series: SeriesId) {
        for (serial, used) in misuse::uses_in(booked.record) {
            self.seen
                .push((SerialUse { serial, used, at: booked.at.to_utc(), record, series }, booked));
        }
        self.denials.extend(booked.denials(self.now));
    }
}

impl Intake<'_> {
    pub(super) fn write_uses(
        &self,
        SerialUses { mut seen, denials, now }: SerialUses,
    ) -> Result<()> {
        let restamped = self.write_denials(denials, now)?;
        seen.sort_by_cached_key(|(one, _)| one.place());
        let mut previous: Option<&SerialUse> = None;
        for (one, booked) in &seen {
            self.serial_index.add(one, previous.replace(one))?;
            for (day, suspicion) in self.suspicions(one, booked.at, &restamped)? {
                let product = booked.record.event.product().cloned();
                self.serial_index.add_suspect(&Suspect {
                    day,
                    serial: one.serial,
                    suspicion,
                    product,
                })?;
            }
        }
        Ok(())
    }

    fn write_denials(&self, mut denials: Vec<Denial>, now: Moment) -> Result<Restamped> {
        let mut restamped = Restamped::new();
        if denials.is_empty() {
            return Ok(restamped);
        }
        let edition = self.deny_list.begin_edition(now)?;
        denials.sort_by_key(|denial| denial.serial);
        for denial in denials {
            let known = self.deny_list.marks(denial.serial)?;
            let was_stamped = !known.stamps.is_empty();
            let marks = known.merged(denial.marks);
            if was_stamped {
                restamped.insert(denial.serial, misuse::unused_before(&marks));
            }
            self.deny_list.set(&Denial { marks, ..denial }, edition)?;
        }
        Ok(restamped)
    }

    /// Returns what one use makes its serial suspected of, and on which days.
    fn suspicions(
        &self,
        one: &SerialUse,
        local: DateTime<FixedOffset>,
        restamped: &Restamped,
    ) -> Result<Vec<(NaiveDate, Suspicion)>> {
        Ok(match (one.used, restamped.get(&one.serial)) {
            (Use::Mention, _) | (Use::Stamp(_), None) => Vec::new(),
            (Use::Stamp(stamp), Some(&since)) => {
                misuse::surplus_stamps(&self.serial_index.stamps(one.serial, since)?, stamp)
                    .map(|at| (at.with_timezone(local.offset()).date_naive(), Suspicion::UsedTwice))
                    .collect()
            }
            (Use::Boarding, _) => {
                let boardings = self.serial_index.boardings_that_day(one)?;
                misuse::suspicions(one.at, &boardings).map(|it| (local.date_naive(), it)).collect()
            }
        })
    }
}
