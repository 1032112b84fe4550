//! Large amounts of realistic data, for the benchmarks: one simulated day on a real unit, repeated
//! with other dates, numbers and passengers.

use std::path::Path;
use std::time::Duration;

use chrono::{TimeDelta, Utc};
use fastrand::Rng;
use tempfile::TempDir;

use super::bus::{Bus, author, create_depot};
use super::crowd::Crowd;
use super::town;
use crate::bus::journal::{Journal, Opened};
use crate::bus::service::Config;
use crate::bus::unit::Identity;
use crate::depot::Depot;
use crate::depot::collect::Route;
use crate::depot::office::Application;
use crate::exchange::{Batch, Bundle, Edition, Report, Segment, Signed};
use crate::fare::{Moment, SHIPPED_TARIFFS};
use crate::record::{DiskState, Entry, Event, Hash, Record, SeriesCause};
use crate::support::error::{Context, Result};
use crate::ticket::{ReceiptNumber, Serial, Series, Tag, UnitId};

/// Two shifts of this many trips, with up to this many boarding at a stop.
const SHIFT: (usize, usize) = (18, 14);
const PASS_HOLDERS: u64 = 100_000;

/// A working day of one bus.
pub struct Day(Vec<Record>);

impl Day {
    /// Also gives the bytes uploaded, when a new record waits `upload_after` for company.
    pub fn simulate(upload_after: Duration) -> Result<(Self, usize)> {
        let (folder, start): (TempDir, Moment) =
            (tempfile::tempdir().cannot("make a folder")?, Utc::now());
        let depot = create_depot(
            &folder.path().join("depot"),
            "https://localhost:1",
            SHIPPED_TARIFFS[0].1,
            start,
        )?;
        town::load(&depot, &author(start))?;
        let mut crowd = Crowd::new(&depot, (3_000, 200), start)?;
        let mut bus = Bus::start(&Bus::enrol(&depot, "101", folder.path(), start)?, start, 1)?;
        let (mut bytes, mut waited) = (0, Duration::ZERO);
        for driver in ["1001", "1002"] {
            crowd.ride(
                &mut bus,
                (&driver.parse().cannot("name a driver")?, town::BLOCKS[0].0),
                SHIFT,
                |bus, time| {
                    bus.wait(time);
                    waited += if bus.machine.pending()? > 0 { time } else { Duration::ZERO };
                    if waited >= upload_after {
                        (bytes, waited) =
                            (bytes + bus.sync(&depot, bus.reading.system)?, Duration::ZERO);
                    }
                    Ok(())
                },
            )?;
        }
        bytes += bus.sync(&depot, bus.reading.system)?;
        let mut records: Vec<Record> = Vec::new();
        bus.courier.journal()?.each_link(|link| {
            Record::parse(&link.body).map(|it| records.push(it)).cannot("read a record")
        })?;
        Ok((Self(records), bytes))
    }

    pub fn records(&self) -> usize {
        self.0.len()
    }

    /// `count` records of one series, which end before today.
    fn repeated(
        &self,
        unit: &UnitId,
        count: usize,
        seed: u64,
    ) -> impl Iterator<Item = Result<Entry>> {
        let (unit, days) = (unit.clone(), count.div_ceil(self.0.len()));
        let receipts_a_day: u32 =
            self.0.iter().map(|record| record.event.new_receipts().len() as u32).sum();
        let mut random = Rng::with_seed(seed);
        let series = Series::from_random(random.u64(..));
        let mut previous = Hash::ORIGIN;
        let daily =
            (0..days).flat_map(|day| self.0.iter().cloned().map(move |record| (day, record)));
        (1..).zip(daily).take(count).map(move |(seq, (day, mut record))| {
            let retag = |Tag(tag): Tag| {
                Tag(std::array::from_fn(|at| tag[at] ^ (seed << 16 | day as u64).to_le_bytes()[at]))
            };
            (record.unit, record.series, record.seq) = (unit.clone(), series, seq);
            (record.shift, record.trip) = (record.shift.map(retag), record.trip.map(retag));
            let ago = TimeDelta::days((days - day) as i64 + 1);
            (record.at, record.service_date) =
                (record.at - ago, record.service_date.map(|it| it - ago));
            let renumber = |it: &mut ReceiptNumber| {
                *it = ReceiptNumber {
                    unit: unit.clone(),
                    series,
                    number: it.number + day as u32 * receipts_a_day,
                }
            };
            match &mut record.event {
                Event::Series { .. } if seq > 1 => record.event = Event::Unlock,
                Event::Series { cause, .. } => *cause = SeriesCause::First,
                Event::Sale(sale) => {
                    sale.tickets.iter_mut().for_each(|ticket| renumber(&mut ticket.receipt))
                }
                Event::Print { printed, .. } => printed.iter_mut().for_each(renumber),
                Event::Void(void) => renumber(&mut void.receipt),
                Event::Validation(it) => {
                    let holder = if it.stamp.is_some() {
                        random.u64(..)
                    } else {
                        random.u64(..PASS_HOLDERS)
                    };
                    it.serial = Some(Serial::from_random(Rng::with_seed(holder).u64(..)));
                }
                _ => {}
            }
            let entry = Entry::seal(record, previous)?;
            previous = entry.link.hash;
            Ok(entry)
        })
    }

    /// Fills the empty journal of the unit in that folder. None of it is acknowledged.
    pub fn fill_journal(&self, unit: &Path, count: usize) -> Result<()> {
        let config = Config::load(unit)?;
        let Opened { mut journal, mut state, .. } = Journal::open(&config.data)?;
        let mut entries = self.repeated(&config.id, count, 0).peekable();
        while entries.peek().is_some() {
            let chunk: Vec<Entry> = entries.by_ref().take(20_000).collect::<Result<_>>()?;
            chunk.iter().for_each(|entry| state.apply(entry));
            journal.commit(&chunk, &state)?;
        }
        journal.checkpoint()
    }

    /// The sealed batches in which the unit in that folder would send `count` records.
    pub fn batches(&self, unit: &Path, count: usize, seed: u64) -> Result<Vec<Vec<u8>>> {
        let Identity { id, key, .. } = Config::load(unit)?.identity()?;
        let entries: Vec<Entry> = self.repeated(&id, count, seed).collect::<Result<_>>()?;
        let report = Report {
            at: Utc::now(),
            tariff: String::new(),
            devices: Default::default(),
            disk: DiskState::Roomy,
            clock_in_doubt: false,
        };
        let seal = |run: &[Entry]| {
            let first = &run[0];
            let bodies = run.iter().map(|entry| entry.link.body.clone()).collect();
            let segment = Segment {
                series: first.record.series,
                first: first.link.seq,
                previous: first.link.previous,
                bodies,
                last_made: count as i64,
            };
            // It claims an edition beyond any, so the figures are of ingest alone.
            Batch {
                unit: id.clone(),
                nonce: 0,
                edition: Edition(i64::MAX),
                report: report.clone(),
                segments: vec![segment],
                later: Default::default(),
            }
            .seal(&key)
        };
        entries.chunks(Batch::MOST_RECORDS).map(seal).collect()
    }
}

pub fn take_in(depot: &Path, batches: &[Vec<u8>]) -> Result<()> {
    let depot = Depot::open(depot)?;
    depot.expect_bulk()?;
    let deliveries = batches.iter().map(|bytes| depot.unseal(bytes)).collect::<Result<Vec<_>>>()?;
    depot
        .take(&deliveries, Route::Https, Utc::now())?
        .into_iter()
        .try_for_each(|outcome| outcome.map(drop))
}

pub fn fill_deny_list(depot: &Path, count: usize) -> Result<()> {
    let serials: Vec<Serial> = (0..count).map(|_| Serial::from_random(fastrand::u64(..))).collect();
    Depot::open(depot)?.block(&serials, true, &author(Utc::now()))
}

pub fn issue(depot: &Path, product: &str, count: usize) -> Result<Vec<String>> {
    let depot = Depot::open(depot)?;
    let application = Application { product: product.to_owned(), ..Application::default() };
    let mut barcodes: Vec<String> = Vec::new();
    while barcodes.len() < count {
        barcodes.extend(
            depot
                .issue(&application, &author(Utc::now()))?
                .tickets
                .into_iter()
                .filter_map(|it| it.into_barcode().ok()),
        );
    }
    barcodes.truncate(count);
    Ok(barcodes)
}

/// The bundle for a bus that has the `earlier` one; the whole bundle if that is empty.
pub fn changes_since(depot: &Path, earlier: &[u8]) -> Result<Vec<u8>> {
    let since = Bundle::peek(earlier).map_or(Edition::NONE, |(edition, _)| edition);
    Depot::open(depot)?.sealed_bundle(since, Utc::now())
}
