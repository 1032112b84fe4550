//! What is worked out from each record as it arrives. Every step gives the same result in
//! whatever order the records come.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use chrono::{DateTime, FixedOffset, NaiveDate, Timelike};
use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::{Store, to_json};
use crate::error::Result;
use crate::exchange::Edition;
use crate::fare::{Moment, Money, Verdict};
use crate::input::keywords;
use crate::record::{Correction, Denial, DriverId, Event, Marks, Record, Totals, Validation};
use crate::sqlite::Queries;
use crate::ticket::{Serial, Tag, UnitId};

/// Nobody boards a bus, rides to a stop and boards another in less.
const FASTEST_CHANGE_S: i64 = 90;
const MOST_BOARDINGS_A_DAY: usize = 20;

keywords! {
    Dimension {
        Day = "day",
        Hour = "hour",
        Line = "line",
        Product = "product",
        /// Keyed `PRODUCT LINE`, for the report on connecting passes.
        ProductOnLine = "connecting",
    }
}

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

/// Voids are taken off on the day on which they are made.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Figures {
    pub tickets: i64,
    pub takings: Money,
    pub vat: Money,
    pub rounding: Money,
    pub boardings: i64,
    pub refusals: i64,
}

impl Figures {
    pub fn of(event: &Event) -> Self {
        let counts: Self = Self {
            boardings: event.boardings(),
            refusals: event.is_refusal().into(),
            ..Self::default()
        };
        match event {
            Event::Sale(sale) => {
                let tickets: u32 = sale.tickets.len() as u32;
                Self {
                    tickets: tickets.into(),
                    takings: sale.fares(),
                    vat: sale.item.vat * tickets,
                    rounding: sale.rounding,
                    ..counts
                }
            }
            Event::Void(void) => {
                let rounding: Money = void.item.price - void.refund;
                Self {
                    tickets: -1,
                    takings: -void.item.price,
                    vat: -void.item.vat,
                    rounding,
                    ..counts
                }
            }
            _ => counts,
        }
    }
}

impl AddAssign for Figures {
    fn add_assign(&mut self, other: Self) {
        self.tickets += other.tickets;
        self.takings += other.takings;
        self.vat += other.vat;
        self.rounding += other.rounding;
        self.boardings += other.boardings;
        self.refusals += other.refusals;
    }
}

/// A shift as the depot has added it up from its records.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Account {
    pub unit: UnitId,
    pub driver: DriverId,
    pub began: DateTime<FixedOffset>,
    /// Absent while the sign-on has not arrived.
    pub float: Option<Money>,
    pub closing: Option<Closing>,
    pub totals: Totals,
}

/// What the bus said at sign-off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Closing {
    pub at: DateTime<FixedOffset>,
    pub expected: Money,
    pub counted: Money,
}

impl Account {
    pub fn expected(&self) -> Money {
        self.totals.expected_cash(self.float.unwrap_or_default())
    }

    fn add(&mut self, record: &Record) {
        self.totals.add(&record.event);
        match record.event {
            Event::SignOn { float } => (self.float, self.began) = (Some(float), record.at),
            Event::SignOff { expected, counted, .. } => {
                self.closing = self.closing.max(Some(Closing { at: record.at, expected, counted }));
            }
            _ => {}
        }
        if self.float.is_none() {
            self.began = self.began.min(record.at);
        }
    }
}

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
    series: i64,
    now: Moment,
    edition: Option<Edition>,
    days: BTreeMap<NaiveDate, (i64, i64)>,
    /// By day, hour, line and product, from which each dimension is summed.
    tallies: BTreeMap<(NaiveDate, u32, &'a str, &'a str), Figures>,
    shifts: BTreeMap<Tag, Account>,
    trips: BTreeMap<Tag, Trip<'a>>,
}

impl<'a> Digest<'a> {
    pub fn new(store: &'a Store, series: i64, now: Moment) -> Self {
        let (days, tallies, shifts, trips) = Default::default();
        Self { store, series, now, edition: None, days, tallies, shifts, trips }
    }

    pub fn add(&mut self, id: i64, record: &'a Record) -> Result<()> {
        self.days.entry(record.at.date_naive()).or_insert((id, id)).1 = id;
        self.tally(record);
        self.follow_trip(record);
        self.add_to_shift(record)?;
        self.sight(id, record)?;
        record.denial().map_or(Ok(()), |denial| self.deny(denial))
    }

    fn tally(&mut self, record: &'a Record) {
        let figures: Figures = Figures::of(&record.event);
        if figures != Figures::default() {
            let line: &str = record.line.as_ref().map_or("", |line| line.as_str());
            let product: &str = record.event.product().map_or("", |product| product.as_str());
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
        let at: i64 = record.at.timestamp();
        let trip: &mut Trip = self.trips.entry(tag).or_insert(Trip {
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
        let account: &mut Account = match self.shifts.entry(tag) {
            std::collections::btree_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::btree_map::Entry::Vacant(place) => {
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

    fn sight(&mut self, id: i64, record: &Record) -> Result<()> {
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

    fn deny(&mut self, denial: Denial) -> Result<()> {
        let edition: Edition = match self.edition {
            Some(edition) => edition,
            None => *self.edition.insert(self.store.next_edition(Edition::NONE, self.now)?),
        };
        let marks: Marks = self.store.marks(denial.serial)?.merged(denial.marks);
        self.store.set_denial(&Denial { marks, ..denial }, edition)
    }

    pub fn finish(self) -> Result<()> {
        for (day, (first, last)) in &self.days {
            let sql: &str =
                "INSERT INTO days VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET last_id = ?3";
            self.store.0.run(sql, params![day, first, last])?;
        }
        for (tag, account) in &self.shifts {
            let sql: &str = "INSERT INTO shifts VALUES (?1, ?2, ?3, NULL) ON CONFLICT DO UPDATE SET day = ?2, account = ?3";
            self.store.0.run(sql, params![tag, account.began.date_naive(), to_json(account)?])?;
        }
        for (tag, Trip { first, began, last_seen, stamper_number, ended }) in &self.trips {
            let sql: &str = "INSERT INTO trips VALUES (?1, ?2, coalesce(?3, ''), ?4, ?5, ?6, ?7, ?8) ON CONFLICT DO UPDATE SET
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
            let keys: [(Dimension, String); 5] = [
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
        let sql: &str = "INSERT INTO tallies VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9) ON CONFLICT DO UPDATE SET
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
