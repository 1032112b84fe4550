//! Made-up buses that all work the same day, each with its own numbers and passengers.

use std::ops::Range;
use std::path::Path;
use std::sync::mpsc::sync_channel;

use chrono::{Days, Months, TimeDelta, Utc};

use super::day::{Chain, Day};
use crate::depot::Depot;
use crate::depot::intake::{Channel, CheckedBatch};
use crate::depot::report::Period;
use crate::exchange::{Batch, Bundle, Edition, Segment, Signed, UnitReport};
use crate::fare::{Moment, Money};
use crate::record::{DiskState, Event, Record};
use crate::sim::bus::author;
use crate::support::error::{Context, Error, Result};
use crate::support::text::{Language, say};
use crate::ticket::{SecretKey, Serial, UnitId};

/// The pass holders for each bus, chosen so that a pass is used on two or three rides a day.
const HOLDERS_A_BUS: u64 = 300;
const BATCHES_A_COMMIT: usize = 32;
/// An edition later than any real one, so that the depot sends the bus no bundle.
const BEYOND_ANY: Edition = Edition(i64::MAX);

pub struct Fleet<'a> {
    day: &'a Day,
    buses: Vec<MadeUpBus>,
}

struct MadeUpBus {
    chain: Chain,
    key: SecretKey,
    tariff: String,
}

impl MadeUpBus {
    fn seal(&mut self, records: Vec<Record>, edition: Edition, at: Moment) -> Result<Vec<u8>> {
        let (first, previous) = (self.chain.seq + 1, self.chain.hash);
        let body = |record: Record| self.chain.add(record).map(|sealed| sealed.link.body);
        let bodies = records.into_iter().map(body).collect::<Result<_>>()?;
        let Chain { unit, series, seq: last_made, .. } = &self.chain;
        let segments =
            vec![Segment { series: *series, first, previous, bodies, last_made: *last_made }];
        let (tariff, devices) = (self.tariff.clone(), Default::default());
        let report =
            UnitReport { at, tariff, devices, disk: DiskState::Roomy, clock_in_doubt: false };
        Batch { unit: unit.clone(), nonce: 0, edition, report, segments, tail: Default::default() }
            .seal(&self.key)
    }
}

impl<'a> Fleet<'a> {
    /// Enrols `buses` buses at the depot, with ids that count from 1001.
    pub fn enrol(day: &'a Day, depot: &Path, buses: usize) -> Result<Self> {
        Self::enrol_at(day, &Depot::open(depot)?, buses)
    }

    pub(super) fn enrol_at(day: &'a Day, depot: &Depot, buses: usize) -> Result<Self> {
        let (clerk, tariffs) = (author(Utc::now()), depot.tariffs()?);
        let enrol = |number: u64| {
            let unit: UnitId = number.to_string().parse().map_err(Error::bad_value)?;
            let key = SecretKey::from_seed(blake3::hash(&number.to_le_bytes()).into());
            depot.supply().adopt_unit(&unit, &key.public(), &clerk)?;
            Ok(MadeUpBus {
                chain: Chain::new(unit, number),
                key,
                tariff: tariffs.in_force(clerk.now).version(),
            })
        };
        Ok(Self { day, buses: (1001..).take(buses).map(enrol).collect::<Result<_>>()? })
    }

    /// Returns a batch for each bus, with its whole day.
    pub fn day(&mut self, days_ago: usize) -> impl Iterator<Item = Result<Vec<u8>>> {
        self.first_batches(0..self.buses.len(), days_ago, usize::MAX, BEYOND_ANY)
    }

    /// Returns a batch for each bus, with the first `count` records of another day.
    pub fn few_records(&mut self, count: usize) -> Result<Vec<Vec<u8>>> {
        self.first_batches(0..self.buses.len(), 0, count, BEYOND_ANY).collect()
    }

    /// Like `few_records`, for buses that have this sealed `bundle` and are sent what is newer.
    pub fn call_in(
        &mut self,
        buses: Range<usize>,
        count: usize,
        bundle: &[u8],
    ) -> Result<Vec<Vec<u8>>> {
        let (edition, _) =
            Bundle::peek(bundle).map_err(|why| why.into_error(say!("the-bundle")))?;
        self.first_batches(buses, 0, count, edition).collect()
    }

    /// Returns each bus's day in batches of `count` records, as a bus in coverage sends it.
    pub fn trickle(&mut self, count: usize) -> Result<Vec<Vec<u8>>> {
        let (holders, mut batches) = (HOLDERS_A_BUS * self.buses.len() as u64, Vec::new());
        for bus in &mut self.buses {
            for some in self.day.repeated(&mut bus.chain, 1, holders).chunks(count) {
                batches.push(bus.seal(some.to_vec(), BEYOND_ANY, Utc::now())?);
            }
        }
        Ok(batches)
    }

    fn first_batches(
        &mut self,
        buses: Range<usize>,
        days_ago: usize,
        count: usize,
        edition: Edition,
    ) -> impl Iterator<Item = Result<Vec<u8>>> {
        let (day, holders) = (self.day, HOLDERS_A_BUS * self.buses.len() as u64);
        self.buses.iter_mut().take(buses.end).skip(buses.start).map(move |bus| {
            let mut records = day.repeated(&mut bus.chain, days_ago, holders);
            records.truncate(count);
            bus.seal(records, edition, Utc::now())
        })
    }

    /// Takes `days` days into the ledger. The last of them is the day before `day(0)`.
    pub fn fill_ledger(&mut self, depot: &Path, days: usize) -> Result<()> {
        let writer = Depot::open(depot)?;
        writer.intake().expect_bulk()?;
        let (made, to_take) = sync_channel::<Result<Vec<u8>>>(2 * BATCHES_A_COMMIT);
        std::thread::scope(|scope| {
            scope.spawn(move || {
                (1..=days).rev().try_for_each(|ago| self.day(ago).try_for_each(|it| made.send(it)))
            });
            let mut deliveries =
                to_take.into_iter().map(|batch| writer.intake().check(&batch?)).peekable();
            while deliveries.peek().is_some() {
                let some: Vec<CheckedBatch> =
                    deliveries.by_ref().take(BATCHES_A_COMMIT).collect::<Result<_>>()?;
                for outcome in writer.intake().take(&some, Channel::Https, Utc::now())? {
                    outcome?;
                }
            }
            Ok(())
        })
    }

    /// Cashes up every shift of these days, with the amount that its driver declared.
    pub fn cash_up(depot: &Path, days_ago: Range<u64>) -> Result<()> {
        let (depot, cashier) = (Depot::open(depot)?, author(Utc::now()));
        for day in days_ago.map(|ago| cashier.now.date_naive() - Days::new(ago)) {
            let shifts = depot.reports().shifts(Period::of_day(day), cashier.now)?;
            let midnight = (day + Days::new(1)).and_time(Default::default()).and_utc();
            let cashier = author(cashier.now.min(midnight));
            for row in &shifts.rows {
                let tag = shifts.cell(row, "shift").spelled(Language::En);
                let tag = tag.parse().cannot("name a shift")?;
                let declared = shifts.cell(row, "declared").number().map(Money::forints);
                depot.cash_desk().cash_up(tag, declared.unwrap_or_default(), None, &cashier)?;
            }
        }
        Ok(())
    }

    /// Fills the deny list with `count` stamps, made over the last half a year.
    pub fn fill_deny_list(&mut self, depot: &Path, count: usize) -> Result<()> {
        let (depot, now) = (Depot::open(depot)?, Utc::now());
        let (step, calls) =
            (TimeDelta::days(180) / count.max(1) as i32, count.div_ceil(Batch::MOST_RECORDS));
        depot.intake().expect_bulk()?;
        (0..calls).try_for_each(|call| {
            let numbers = (call * Batch::MOST_RECORDS..count).take(Batch::MOST_RECORDS);
            self.stamp(&depot, numbers.map(|it| now - step * (count - it) as i32), now)
        })
    }

    /// Has one bus report a stamp at each of these times, on tickets that lapse in various months.
    pub(super) fn stamp(
        &mut self,
        depot: &Depot,
        times: impl Iterator<Item = Moment>,
        now: Moment,
    ) -> Result<()> {
        let Some(bus) = self.buses.first_mut() else { return Ok(()) };
        let restamp = |(record, at): (&Record, Moment)| {
            let mut record = Record { at: at.with_timezone(record.at.offset()), ..record.clone() };
            (record.shift, record.trip) = (None, None);
            if let Event::Validation(it) = &mut record.event {
                it.serial = Some(Serial::from_random(bus.chain.random.u64(..)));
                let later = Months::new(bus.chain.random.u32(..12));
                it.stamp.iter_mut().for_each(|stamp| stamp.use_by = stamp.use_by + later);
            }
            record
        };
        let records: Vec<Record> = self.day.stamps().cycle().zip(times).map(restamp).collect();
        depot.intake().receive(&bus.seal(records, BEYOND_ANY, now)?, Channel::Https, now).map(drop)
    }
}
