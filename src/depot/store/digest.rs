//! What is worked out from each record as it arrives. Every step gives the same result in
//! whatever order the records come.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use chrono::{NaiveDate, Timelike};
use rusqlite::params;

use super::{Store, to_json};
use crate::depot::books::{Account, Dimension, Figures};
use crate::exchange::Edition;
use crate::fare::Moment;
use crate::record::{Denial, Event, Record, Totals};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::Tag;

struct Trip<'a> {
    first: &'a Record,
    began: i64,
    last_seen: i64,
    stamper_number: Option<u16>,
    ended: bool,
}

/// Gathers one segment's sums in memory, and writes each once.
pub(super) struct Digest<'a> {
    store: &'a Store,
    now: Moment,
    edition: Option<Edition>,
    days: BTreeMap<NaiveDate, (i64, i64)>,
    /// By day, hour, line and product, from which each dimension is summed.
    tallies: BTreeMap<(NaiveDate, u32, &'a str, &'a str), Figures>,
    shifts: BTreeMap<Tag, Account>,
    trips: BTreeMap<Tag, Trip<'a>>,
}

impl<'a> Digest<'a> {
    pub fn new(store: &'a Store, now: Moment) -> Self {
        let (days, tallies, shifts, trips) = Default::default();
        Self { store, now, edition: None, days, tallies, shifts, trips }
    }

    pub fn add(&mut self, id: i64, record: &'a Record) -> Result<()> {
        self.days.entry(record.at.date_naive()).or_insert((id, id)).1 = id;
        self.tally(record);
        self.follow_trip(record);
        self.add_to_shift(record)?;
        record.denial().map_or(Ok(()), |denial| self.deny(denial))
    }

    fn tally(&mut self, record: &'a Record) {
        let figures = Figures::of(&record.event);
        if figures != Figures::default() {
            let line = record.line.as_ref().map_or("", |line| line.as_str());
            let product = record.event.product().map_or("", |product| product.as_str());
            *self
                .tallies
                .entry((record.at.date_naive(), record.at.hour(), line, product))
                .or_default() += figures;
        }
    }

    fn follow_trip(&mut self, record: &'a Record) {
        // A void names the trip of its sale, which may be over.
        let Some(tag) = record.trip.filter(|_| !matches!(record.event, Event::Void(_))) else {
            return;
        };
        let at = record.at.timestamp();
        let trip = self.trips.entry(tag).or_insert(Trip {
            first: record,
            began: at,
            last_seen: at,
            stamper_number: None,
            ended: false,
        });
        (trip.began, trip.last_seen) = (trip.began.min(at), trip.last_seen.max(at));
        match record.event {
            Event::Stampers(setting) => trip.stamper_number = Some(setting.line_number),
            Event::TripEnd | Event::SignOff { relief: false, .. } => trip.ended = true,
            _ => {}
        }
    }

    fn add_to_shift(&mut self, record: &Record) -> Result<()> {
        let (Some(tag), Some(driver)) = (record.shift, &record.driver) else { return Ok(()) };
        let account = match self.shifts.entry(tag) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                place.insert(self.store.account(tag)?.unwrap_or_else(|| Account {
                    unit: record.unit.clone(),
                    driver: driver.clone(),
                    began: record.at,
                    float: None,
                    closing: None,
                    totals: Totals::default(),
                }))
            }
        };
        account.add(record);
        Ok(())
    }

    fn deny(&mut self, denial: Denial) -> Result<()> {
        let edition = match self.edition {
            Some(edition) => edition,
            None => *self.edition.insert(self.store.next_edition(Edition::NONE, self.now)?),
        };
        let marks = self.store.marks(denial.serial)?.merged(denial.marks);
        self.store.set_denial(&Denial { marks, ..denial }, edition)
    }

    pub fn finish(self) -> Result<()> {
        for (day, (first, last)) in &self.days {
            let sql = "INSERT INTO days VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET last_id = ?3";
            self.store.0.run(sql, params![day, first, last])?;
        }
        for (tag, account) in &self.shifts {
            let sql = "INSERT INTO shifts VALUES (?1, ?2, ?3, NULL) ON CONFLICT DO UPDATE SET day = ?2, account = ?3";
            self.store.0.run(sql, params![tag, account.began.date_naive(), to_json(account)?])?;
        }
        for (tag, Trip { first, began, last_seen, stamper_number, ended }) in &self.trips {
            let sql = "INSERT INTO trips VALUES (?1, ?2, coalesce(?3, ''), ?4, ?5, ?6, ?7, ?8) ON CONFLICT DO UPDATE SET
                stamper_number = coalesce(stamper_number, ?4), driver = iif(?6 < began, ?5, driver),
                began = min(began, ?6), last_seen = max(last_seen, ?7), ended = max(ended, ?8)";
            self.store.0.run(
                sql,
                params![
                    tag,
                    first.unit,
                    first.line,
                    stamper_number,
                    first.driver,
                    began,
                    last_seen,
                    ended
                ],
            )?;
        }
        self.write_tallies()
    }

    fn write_tallies(&self) -> Result<()> {
        let mut sums: BTreeMap<(Dimension, NaiveDate, String), Figures> = BTreeMap::new();
        for (&(day, hour, line, product), figures) in &self.tallies {
            let keys = [
                (Dimension::Day, day.to_string()),
                (Dimension::Hour, format!("{hour:02}")),
                (Dimension::Line, line.to_owned()),
                (Dimension::Product, product.to_owned()),
                (Dimension::ProductOnLine, format!("{product} {line}")),
            ];
            keys.into_iter().for_each(|(dimension, key)| {
                *sums.entry((dimension, day, key)).or_default() += *figures
            });
        }
        let sql = "INSERT INTO tallies VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9) ON CONFLICT DO UPDATE SET
            tickets = tickets + ?4, takings = takings + ?5, vat = vat + ?6, rounding = rounding + ?7,
            boardings = boardings + ?8, refusals = refusals + ?9";
        sums.iter().try_for_each(|((dimension, day, key), it)| {
            let row = params![
                dimension.as_str(),
                day,
                key,
                it.tickets,
                it.takings,
                it.vat,
                it.rounding,
                it.boardings,
                it.refusals
            ];
            self.store.0.run(sql, row).map(drop)
        })
    }
}
