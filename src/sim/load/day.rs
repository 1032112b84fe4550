//! One simulated day on a real unit, and that day again with other dates, numbers and passengers.

use std::path::{Path, PathBuf};
use std::time::Duration;

use chrono::{TimeDelta, Utc};
use fastrand::Rng;
use tempfile::TempDir;

use crate::bus::journal::{Journal, Opened};
use crate::bus::service::Config;
use crate::depot::Depot;
use crate::fare::Moment;
use crate::record::{DriverId, Event, Hash, Record, SealedRecord, Seq};
use crate::sim::bus::{Bus, author, create_offline_depot};
use crate::sim::crowd::{Crowd, just_wait};
use crate::sim::town;
use crate::support::error::{Context, Result};
use crate::ticket::{ReceiptNumber, Serial, Series, Tag, UnitId};

/// The trips in each of the two shifts, and the bound on the boardings at a stop.
const SHIFT: (usize, usize) = (18, 14);
const DRIVERS: [&str; 2] = ["1001", "1002"];

/// A working day of one bus.
pub struct Day(pub(super) Vec<Record>);

/// A depot and one bus, on their own clock.
pub(super) struct Sandbox {
    pub depot: Depot,
    pub unit: PathBuf,
    pub start: Moment,
    _folder: TempDir,
}

/// One series of made-up records.
pub(super) struct Chain {
    pub unit: UnitId,
    pub series: Series,
    pub seq: Seq,
    pub hash: Hash,
    pub random: Rng,
    receipts: u32,
}

impl Sandbox {
    pub fn new() -> Result<Self> {
        let (folder, start) = (tempfile::tempdir().cannot("make a folder")?, Utc::now());
        let depot = create_offline_depot(folder.path(), start)?;
        town::load(&depot, &author(start))?;
        let unit = Bus::enrol(&depot, "101", folder.path(), start)?;
        Ok(Self { depot, unit, start, _folder: folder })
    }

    /// Drives both shifts, and returns the bus. `wait` is called to let time pass.
    pub fn work(&self, mut wait: impl FnMut(&mut Bus, Duration) -> Result<()>) -> Result<Bus> {
        let mut crowd = Crowd::new(&self.depot, (3_000, 200), self.start)?;
        let mut bus = Bus::start(&self.unit, self.start, 1)?;
        for driver in DRIVERS {
            let duty = (&driver.parse().cannot("name a driver")?, town::BLOCKS[0].0);
            crowd.ride(&mut bus, duty, SHIFT, &mut wait)?;
        }
        Ok(bus)
    }
}

impl Chain {
    pub fn new(unit: UnitId, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let series = Series::from_random(random.u64(..));
        Self { unit, series, seq: 0, hash: Hash::ORIGIN, random, receipts: 0 }
    }

    pub fn add(&mut self, record: Record) -> Result<SealedRecord> {
        let record =
            Record { unit: self.unit.clone(), series: self.series, seq: self.seq + 1, ..record };
        let sealed = SealedRecord::seal(record, self.hash)?;
        (self.seq, self.hash) = (sealed.link.seq, sealed.link.hash);
        self.receipts += sealed.record.event.new_receipts().len() as u32;
        Ok(sealed)
    }
}

impl Day {
    pub fn simulate() -> Result<Self> {
        let sandbox = Sandbox::new()?;
        let links = sandbox.work(just_wait)?.links()?;
        let records = links.iter().map(|link| Record::parse(&link.body).cannot("read a record"));
        records.collect::<Result<_>>().map(Self)
    }

    pub fn records(&self) -> usize {
        self.0.len()
    }

    pub(super) fn stamps(&self) -> impl Iterator<Item = &Record> + Clone {
        self.0.iter().filter(|it| matches!(&it.event, Event::Validation(it) if it.stamp.is_some()))
    }

    /// Returns this day as the chain's next one, more than `days_ago` days ago, without adding it
    /// to the chain. The passes belong to `holders` people, and the drivers are the chain's own.
    pub(super) fn repeated(&self, chain: &mut Chain, days_ago: usize, holders: u64) -> Vec<Record> {
        let ago =
            TimeDelta::days(days_ago as i64 + 1) + TimeDelta::seconds(chain.random.i64(0..3_600));
        let salt = chain.random.u64(..).to_le_bytes();
        let retag = |Tag(tag): Tag| Tag(std::array::from_fn(|at| tag[at] ^ salt[at]));
        let renumber = |it: &mut ReceiptNumber| {
            let number = it.number + chain.receipts;
            *it = ReceiptNumber { unit: chain.unit.clone(), series: chain.series, number }
        };
        let drivers = ["A", "B"].map(|it| format!("{}{it}", chain.unit).parse::<DriverId>().ok());
        let mut records = self.0.clone();
        for record in &mut records {
            (record.shift, record.trip) = (record.shift.map(retag), record.trip.map(retag));
            (record.at, record.service_date) =
                (record.at - ago, record.service_date.map(|it| it - ago));
            record.driver = (record.driver.take())
                .and_then(|it| drivers[usize::from(it.as_str() != DRIVERS[0])].clone());
            match &mut record.event {
                Event::Series { .. } if chain.seq > 0 => record.event = Event::Unlock,
                Event::Sale(sale) => {
                    sale.tickets.iter_mut().for_each(|it| renumber(&mut it.receipt))
                }
                Event::Print { printed, .. } => printed.iter_mut().for_each(renumber),
                Event::Void(void) => renumber(&mut void.receipt),
                Event::Validation(it) => {
                    let holder =
                        chain.random.u64(..if it.stamp.is_some() { u64::MAX } else { holders });
                    it.serial = Some(Serial::from_random(Rng::with_seed(holder).u64(..)));
                }
                _ => {}
            }
        }
        records
    }

    /// Fills the empty journal of the unit in the folder `unit` with unacknowledged records.
    pub fn fill_journal(&self, unit: &Path, count: usize) -> Result<()> {
        const HOLDERS: u64 = 100_000;
        let config = Config::load(unit)?;
        let Opened { mut journal, mut state, .. } = Journal::open(&config.data)?;
        let mut chain = Chain::new(config.id, 0);
        for days_ago in (1..=count.div_ceil(self.records())).rev() {
            let mut day = self.repeated(&mut chain, days_ago, HOLDERS);
            day.truncate(count - chain.seq as usize);
            let sealed: Vec<SealedRecord> =
                day.into_iter().map(|record| chain.add(record)).collect::<Result<_>>()?;
            sealed.iter().for_each(|record| state.apply(record));
            journal.commit(&sealed, &state)?;
        }
        journal.empty_write_ahead_log()
    }
}
