//! The index of which records name which serial, and the misuse that shows in it.

use chrono::{DateTime, NaiveDate, Timelike};
use rusqlite::params;

use super::Store;
use crate::fare::Verdict;
use crate::record::{Correction, Event, Record, Validation};
use crate::support::error::Result;
use crate::support::input::keywords;
use crate::support::sqlite::Queries;
use crate::ticket::Serial;

/// Nobody boards a bus, rides to a stop and boards another in less.
const FASTEST_CHANGE_S: i64 = 90;
const MOST_BOARDINGS_A_DAY: usize = 20;

keywords! {
    Suspicion {
        UsedTwice = "used-twice",
        TwoBusesAtOnce = "two-buses-at-once",
        TooManyBoardings = "too-many-boardings",
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    None = 0,
    Boarding = 1,
    Stamp = 2,
}

struct Sighting<'a> {
    serial: Serial,
    used: Use,
    record: &'a Record,
    /// The rows of the record and of its series.
    id: i64,
    series: i64,
}

/// Those of one commit. Serials are random, so they are gathered and then written in order.
#[derive(Default)]
pub(crate) struct Sightings<'a>(Vec<Sighting<'a>>);

impl<'a> Sightings<'a> {
    pub(super) fn add(&mut self, record: &'a Record, id: i64, series: i64) {
        let mut see =
            |serial: Serial, used: Use| self.0.push(Sighting { serial, used, record, id, series });
        match &record.event {
            Event::Validation(Validation { serial: Some(serial), stamp: Some(_), .. }) => {
                see(*serial, Use::Stamp)
            }
            Event::Validation(Validation {
                serial: Some(serial), boardings: 1.., verdict, ..
            }) if *verdict != Verdict::Refuse && !record.clock_in_doubt => {
                see(*serial, Use::Boarding)
            }
            Event::Validation(Validation { serial: Some(serial), .. })
            | Event::Override(Correction { serial: Some(serial), .. })
            | Event::Rejection(Correction { serial: Some(serial), .. }) => see(*serial, Use::None),
            // That a ticket printed as it should is not worth an entry.
            Event::Print { unknown, .. } => {
                unknown.iter().for_each(|(it, _)| see(Serial::of_receipt(it), Use::None))
            }
            other => other.receipts().iter().for_each(|it| see(Serial::of_receipt(it), Use::None)),
        }
    }
}

impl Store {
    pub fn index(&self, Sightings(mut sightings): Sightings) -> Result<()> {
        sightings.sort_unstable_by_key(|sighting| sighting.serial);
        let mut insert =
            self.0.prepare_cached("INSERT OR IGNORE INTO sightings VALUES (?1, ?2, ?3, ?4, ?5)")?;
        for sighting @ &Sighting { serial, used, record, id, series } in &sightings {
            insert.execute(params![serial, record.at.timestamp(), id, series, used as u8])?;
            match used {
                Use::Stamp => self.check_stamps(sighting)?,
                Use::Boarding => self.check_boardings(sighting)?,
                Use::None => {}
            }
        }
        Ok(())
    }

    /// The suspicion is dated by the last stamp, whichever arrives last.
    fn check_stamps(&self, sighting @ &Sighting { serial, record, .. }: &Sighting) -> Result<()> {
        let Event::Validation(Validation { stamp: Some(stamp), .. }) = &record.event else {
            return Ok(());
        };
        let sql = "SELECT at FROM sightings WHERE serial = ?1 AND used = 2 ORDER BY at";
        let times: Vec<i64> = self.0.all(sql, [serial], |row| Ok(row.get(0)?))?;
        let mut beyond =
            times.iter().skip(stamp.of).filter_map(|at| DateTime::from_timestamp(*at, 0));
        beyond.try_for_each(|at| {
            let day = at.with_timezone(record.at.offset()).date_naive();
            self.suspect(sighting, day, Suspicion::UsedTwice)
        })
    }

    fn check_boardings(
        &self,
        sighting @ &Sighting { serial, record, series, .. }: &Sighting,
    ) -> Result<()> {
        let (at, day) = (record.at.timestamp(), record.at.date_naive());
        let midnight = at - i64::from(record.at.num_seconds_from_midnight());
        let sql = "SELECT at, series FROM sightings
            WHERE serial = ?1 AND at BETWEEN ?2 AND ?2 + 86399 AND used = 1 LIMIT 200";
        let today: Vec<(i64, i64)> =
            self.0.all(sql, params![serial, midnight], |row| Ok((row.get(0)?, row.get(1)?)))?;
        if today
            .iter()
            .any(|(then, other)| *other != series && (then - at).abs() < FASTEST_CHANGE_S)
        {
            self.suspect(sighting, day, Suspicion::TwoBusesAtOnce)?;
        }
        if today.len() > MOST_BOARDINGS_A_DAY {
            self.suspect(sighting, day, Suspicion::TooManyBoardings)?;
        }
        Ok(())
    }

    fn suspect(&self, sighting: &Sighting, day: NaiveDate, suspicion: Suspicion) -> Result<()> {
        let row =
            params![day, sighting.serial, suspicion.as_str(), sighting.record.event.product()];
        self.0.run("INSERT OR IGNORE INTO suspects VALUES (?1, ?2, ?3, ?4)", row).map(drop)
    }
}
