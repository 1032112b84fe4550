//! A seeded simulation of a small fleet and its depot, on the real unit, journal and exchange
//! code, with everything going wrong. [`judge`] keeps its own account of paper and cash.
//!
//! `KALAUZ_SEEDS=FIRST..END` chooses the runs; each is 3 buses for 5 days.

mod audit;
mod driving;
mod judge;
mod mishaps;
mod mistakes;
mod money;
mod transit;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Duration;

use chrono::TimeDelta;
use fastrand::Rng;
use tempfile::TempDir;

use self::judge::{CashBox, Judge};
use self::money::{DriverCash, OfficeCash};
use super::bus::{Bus, create_offline_depot};
use super::passengers::Kind;
use crate::depot::Depot;
use crate::exchange::Reply;
use crate::fare::{Moment, SHIPPED_TARIFFS, Tariff};

const BEGINNING: &str = "2021-10-28T03:00:00Z";
const BUSES: usize = 3;
const DAYS: usize = 5;
const STEPS_A_BUS_DAY: usize = 40;

struct Vehicle {
    bus: Option<Bus>,
    folder: PathBuf,
    /// How wrong the bus's system clock is.
    skew: TimeDelta,
    has_battery_clock: bool,
    cashbox: CashBox,
    /// The cash box as it was when the bus's disk was last imaged.
    image: Option<CashBox>,
}

enum Message {
    Up(usize, Vec<u8>),
    Down(usize, Reply),
}

struct World {
    random: Rng,
    /// Whether a bus restarts before each step. If not, a restart is only one of the mishaps.
    restarts_at_every_step: bool,
    now: Moment,
    depot: Option<Depot>,
    vehicles: Vec<Vehicle>,
    /// The messages on their way, which are delivered in any order, any number of times, or never.
    in_transit: Vec<Message>,
    /// The batches read from disks that were then overwritten by an image.
    salvaged: Vec<Vec<u8>>,
    pass: String,
    tickets: Vec<String>,
    judge: Judge,
    drivers: DriverCash,
    office: OfficeCash,
    /// The office's cash as it was when the depot was last backed up.
    office_in_backup: OfficeCash,
    folder: TempDir,
}

impl World {
    fn new(seed: u64) -> Self {
        // The files go in memory, which is much faster. The power-cut test covers syncing.
        let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
        let now: Moment = BEGINNING.parse().unwrap();
        let bought = now - TimeDelta::days(10);
        let depot = create_offline_depot(folder.path(), bought).unwrap();
        let tariff = Tariff::parse(SHIPPED_TARIFFS[0].1).unwrap();
        let issue =
            |kind: Kind| kind.issue(&depot, kind.product(&tariff).unwrap(), bought).unwrap();
        let price = |kind: Kind| kind.product(&tariff).unwrap().price.as_forints();
        let mut office = OfficeCash::default();
        office.taken = price(Kind::LimitedPass) + 12 * price(Kind::Ticket);
        let vehicle = |number: usize| {
            let folder = Bus::enrol(&depot, &format!("10{number}"), folder.path(), now).unwrap();
            let bus = Some(Bus::start(&folder, now, seed * 10 + number as u64).unwrap());
            Vehicle {
                bus,
                folder,
                skew: TimeDelta::zero(),
                has_battery_clock: number > 0,
                cashbox: CashBox::default(),
                image: None,
            }
        };
        Self {
            random: Rng::with_seed(seed),
            restarts_at_every_step: seed % 8 == 7,
            vehicles: (0..BUSES).map(vehicle).collect(),
            pass: issue(Kind::LimitedPass),
            tickets: (0..12).map(|_| issue(Kind::Ticket)).collect(),
            depot: Some(depot),
            in_transit: Vec::new(),
            salvaged: Vec::new(),
            judge: Judge::default(),
            drivers: DriverCash::default(),
            office_in_backup: office.clone(),
            office,
            now,
            folder,
        }
    }

    fn run(mut self) -> usize {
        for _ in 0..DAYS * BUSES * STEPS_A_BUS_DAY {
            // The pause lets a passback lapse, and makes the run cross the end of summer time.
            let pause = Duration::from_secs(self.random.u64(360..1080));
            self.pass_time(pause);
            let at = self.random.usize(..BUSES);
            if self.restarts_at_every_step {
                self.restart(at);
            }
            // The second of two ticks is a quiet one, in which the bus prunes what it may.
            let bus = self.bus(at);
            (0..2).for_each(|_| drop(bus.machine.tick(bus.reading)));
            match self.random.u8(..100) {
                ..55 => self.drive(at),
                55..80 => self.exchange(at),
                80..85 => self.do_office_work(),
                _ => self.mishap(at),
            }
        }
        self.audit();
        self.judge.printed()
    }

    fn pass_time(&mut self, time: Duration) {
        self.now += time;
        self.vehicles.iter_mut().flat_map(|it| &mut it.bus).for_each(|bus| bus.wait(time));
    }

    fn depot(&self) -> &Depot {
        self.depot.as_ref().unwrap()
    }

    fn bus(&mut self, at: usize) -> &mut Bus {
        self.vehicles[at].bus.as_mut().unwrap()
    }
}

#[test]
fn the_depot_accounts_for_all_paper_and_cash_whatever_goes_wrong() {
    let chosen: Option<Range<u64>> = std::env::var("KALAUZ_SEEDS").ok().map(|seeds| {
        let (first, end) = seeds.split_once("..").expect("KALAUZ_SEEDS is FIRST..END");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let seeds = chosen.unwrap_or(0..3);
    let run = |seed: u64| {
        catch_unwind(AssertUnwindSafe(|| World::new(seed).run()))
            .unwrap_or_else(|_| panic!("to repeat this: KALAUZ_SEEDS={seed}..{}", seed + 1))
    };
    let printed: usize = seeds.clone().map(run).sum();
    assert!(printed > 0);
    println!("{} bus-days, {printed} tickets printed", seeds.count() * BUSES * DAYS);
}
