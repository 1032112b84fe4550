//! The index of which records name which serial, and the misuse that shows in it.

use chrono::{DateTime, NaiveDate, Timelike};
use rusqlite::params;

use super::digest::Digest;
use crate::error::Result;
use crate::fare::Verdict;
use crate::input::keywords;
use crate::record::{Correction, Event, Record, Validation};
use crate::sqlite::Queries;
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

impl Digest<'_> {
    pub(super) fn sight(&mut self, id: i64, record: &Record) -> Result<()> {
        let (serials, used): (Vec<Serial>, Use) = match &record.event {
            Event::Validation(Validation { serial: Some(serial), stamp: Some(_), .. }) => {
                (vec![*serial], Use::Stamp)
            }
            Event::Validation(it)
                if it.boardings > 0 && it.verdict != Verdict::Refuse && !record.clock_in_doubt =>
            {
                (it.serial.into_iter().collect(), Use::Boarding)
            }
            Event::Validation(Validation { serial, .. })
            | Event::Override(Correction { serial, .. })
            | Event::Rejection(Correction { serial, .. }) => {
                (serial.iter().copied().collect(), Use::None)
            }
            // That a ticket printed as it should is not worth an entry.
            Event::Print { unknown, .. } => {
                (unknown.iter().map(|(it, _)| Serial::of_receipt(it)).collect(), Use::None)
            }
            other => (other.receipts().into_iter().map(Serial::of_receipt).collect(), Use::None),
        };
        for serial in serials {
            let row = params![serial, record.at.timestamp(), id, self.series, used as u8];
            self.store.0.run("INSERT OR IGNORE INTO sightings VALUES (?1, ?2, ?3, ?4, ?5)", row)?;
            match used {
                Use::Stamp => self.check_stamps(serial, record)?,
                Use::Boarding => self.check_boardings(serial, record)?,
                Use::None => {}
            }
        }
        Ok(())
    }

    /// The suspicion is dated by the last stamp, whichever arrives last.
    fn check_stamps(&self, serial: Serial, record: &Record) -> Result<()> {
        let Event::Validation(Validation { stamp: Some(stamp), .. }) = &record.event else {
            return Ok(());
        };
        let sql: &str = "SELECT at FROM sightings WHERE serial = ?1 AND used = 2 ORDER BY at";
        let times: Vec<i64> = self.store.0.all(sql, [serial], |row| Ok(row.get(0)?))?;
        let beyond = times.iter().skip(stamp.of).filter_map(|at| DateTime::from_timestamp(*at, 0));
        beyond.into_iter().try_for_each(|at| {
            self.suspect(
                at.with_timezone(record.at.offset()).date_naive(),
                serial,
                Suspicion::UsedTwice,
                record,
            )
        })
    }

    fn check_boardings(&self, serial: Serial, record: &Record) -> Result<()> {
        let at: i64 = record.at.timestamp();
        let midnight: i64 = at - i64::from(record.at.num_seconds_from_midnight());
        let sql: &str = "SELECT at, series FROM sightings WHERE serial = ?1 AND at BETWEEN ?2 AND ?2 + 86399 AND used = 1 LIMIT 200";
        let today: Vec<(i64, i64)> = self
            .store
            .0
            .all(sql, params![serial, midnight], |row| Ok((row.get(0)?, row.get(1)?)))?;
        if today
            .iter()
            .any(|(other, series)| *series != self.series && (other - at).abs() < FASTEST_CHANGE_S)
        {
            self.suspect(record.at.date_naive(), serial, Suspicion::TwoBusesAtOnce, record)?;
        }
        if today.len() > MOST_BOARDINGS_A_DAY {
            self.suspect(record.at.date_naive(), serial, Suspicion::TooManyBoardings, record)?;
        }
        Ok(())
    }

    fn suspect(
        &self,
        day: NaiveDate,
        serial: Serial,
        suspicion: Suspicion,
        record: &Record,
    ) -> Result<()> {
        let row = params![day, serial, suspicion.as_str(), record.event.product()];
        self.store.0.run("INSERT OR IGNORE INTO suspects VALUES (?1, ?2, ?3, ?4)", row).map(drop)
    }
}
