//! The rules, on a bench with a list for a journal and a clock that moves when told.

mod inspecting;
mod journeys;
mod selling;
mod shifts;
mod tariffs;
mod time;
mod validating;

use std::collections::BTreeMap;
use std::time::Duration;

use super::*;
use crate::exchange::{Driver, Edition, Parts};
use crate::fare::tests::shipped;
use crate::fare::{Calendar, Money, Offer, Order, Tariff};
use crate::network::{
    Journey, JourneyKey, JourneyStore, Schedule, Shape, TimetableId, Timetables, Timing,
};
use crate::record::{BootId, Event, Marks, Record};
use crate::support::appended::Appended;
use crate::ticket::{Barcode, Issued, ReceiptNumber, Row, SecretKey, Serial};

const HOUR: u64 = 3_600;

fn depot_key() -> SecretKey {
    SecretKey::from_seed([1; 32])
}

pub(crate) fn sample_barcode(serial: u64) -> Vec<u8> {
    let mut bench = Bench::new(&[shipped("maglod")], Schedule::default());
    bench.issued = serial;
    bench.issue("monthly").into_bytes()
}

pub(crate) fn town() -> Schedule {
    crate::sim::town::import().unwrap().schedule
}

impl JourneyStore for Bench {
    fn journeys(&self, of: TimetableId, key: &JourneyKey) -> Result<Vec<Journey>> {
        self.schedule.journeys(of, key)
    }

    fn timing(&self, of: TimetableId, position: u32) -> Result<Option<Timing>> {
        self.schedule.timing(of, position)
    }

    fn shape(&self, of: TimetableId, position: u32) -> Result<Option<Shape>> {
        self.schedule.shape(of, position)
    }
}

impl Lookup for Bench {
    fn marks(&self, serial: Serial) -> Result<Marks> {
        let records = self.journal.iter().chain(&self.made_elsewhere);
        let denials = records.filter_map(Record::denial).filter(|denial| denial.serial == serial);
        Ok(denials.map(|denial| denial.marks).fold(Marks::default(), Marks::merged))
    }

    fn history(&self, subject: &HistoryKey) -> Result<Vec<Record>> {
        let is_filed = |record: &&Record| HistoryKey::all_of(record).contains(subject);
        Ok(self.journal.iter().filter(is_filed).cloned().collect())
    }
}

pub(crate) struct Bench {
    pub unit: Unit,
    pub reading: Reading,
    pub journal: Vec<Record>,
    /// Other buses' records, from which the deny list is made.
    made_elsewhere: Vec<Record>,
    /// Every page that was sent to the printer.
    pub pages: Vec<Page>,
    issued: u64,
    pub schedule: Schedule,
}

impl Bench {
    /// Makes a bus at 07:30 on Thursday 10 June 2021, with drivers 1 and 2 and nobody signed on.
    pub fn new(tariffs: &[&str], schedule: Schedule) -> Self {
        let reading = Reading {
            system: "2021-06-10T05:30:00Z".parse().unwrap(),
            uptime: Duration::from_secs(60),
        };
        let driver = |id: &str| {
            (id.parse().unwrap(), Driver { name: format!("Vezető {id}"), pin_hash: String::new() })
        };
        let identity = Identity {
            id: "101".parse().unwrap(),
            key: SecretKey::from_seed([2; 32]),
            depot_key: depot_key().public(),
        };
        let parts = Parts {
            tariffs: Some(tariffs.iter().map(|text| (*text).to_owned()).collect()),
            calendar: Some(Calendar::SHIPPED.to_owned()),
            network: None,
            drivers: Some(BTreeMap::from([driver("1"), driver("2")])),
            unit_keys: Some(BTreeMap::from([(identity.id.clone(), identity.key.public())])),
        };
        let timetables = Timetables(vec![(NaiveDate::MIN, schedule.timetable.clone())]);
        let reference = Reference::new(Edition(1), reading.system, parts, timetables).unwrap();
        let boot = Boot { id: BootId(1), has_battery_clock: true };
        let setup = Setup { identity, rules: Rules::default(), reference, boot };
        let unit = Unit::new(setup, State::default(), reading);
        let mut bench = Self {
            unit,
            reading,
            journal: Vec::new(),
            made_elsewhere: Vec::new(),
            pages: Vec::new(),
            issued: 0,
            schedule,
        };
        bench.start();
        bench
    }

    /// Makes a bus on `line`, whose driver has signed on with a float of 1000.
    fn on_line(tariffs: &[&str], line: &str) -> Self {
        let mut bench = Self::signed_on(tariffs, Schedule::default());
        bench.trip(line);
        bench
    }

    fn signed_on(tariffs: &[&str], schedule: Schedule) -> Self {
        let mut bench = Self::new(tariffs, schedule);
        bench.sign_on("1", true).unwrap();
        bench
    }

    fn veszprem() -> Self {
        Self::on_line(&[shipped("veszprem")], "8")
    }

    fn start(&mut self) {
        self.input(Input::Started { random: 1, cause: None }).unwrap();
        self.printer(DeviceState::Ready);
    }

    /// Restarts the service. Only the state survives, by way of its stored form.
    fn restart(&mut self) {
        let state: State =
            serde_json::from_str(&serde_json::to_string(&self.unit.state).unwrap()).unwrap();
        self.unit.transient = Transient::new(&self.unit.setup, &state, self.reading);
        self.unit.state = state;
        self.start();
    }

    /// Switches the computer off for `off_s`. Without a battery its clock stands meanwhile.
    fn reboot(&mut self, off_s: u64, has_battery_clock: bool) {
        if has_battery_clock {
            self.wait(off_s);
        }
        self.reading.uptime = Duration::from_secs(20);
        self.unit.setup.boot =
            Boot { id: BootId(self.unit.setup.boot.id.0 + 1), has_battery_clock };
        self.restart();
    }

    /// Makes bus 102, at the same time and on line 8, which has heard of this one's stamps.
    fn another(&self, tariffs: &[&str]) -> Self {
        let mut other = Self::new(tariffs, Schedule::default());
        other.unit.setup.identity.id = "102".parse().unwrap();
        other.wait((self.reading.system - other.reading.system).num_seconds() as u64);
        other.made_elsewhere = self.journal.clone();
        other.sign_on("1", true).unwrap();
        other.trip("8");
        other
    }

    fn type_time(&mut self, time: &str) {
        self.obey(Command::ConfirmTime { time: Some(time.to_owned()) }).unwrap();
    }

    pub fn status(&self) -> Status {
        self.unit.status(self.reading)
    }

    fn last_message(&self) -> String {
        self.status().verdicts[0].ruling.message.en.clone()
    }

    /// Buys a ticket from the driver, and returns its barcode.
    fn buy(&mut self, product: &str) -> String {
        self.sell(Purchase::cash(product, 1)).remove(0).barcode.unwrap()
    }

    pub fn input(&mut self, input: Input) -> Result<Answer> {
        let decision = self.unit.decide(&input, self.reading, self);
        self.journal.extend(decision.records.iter().map(|sealed| sealed.record.clone()));
        let (effects, answer) = self.unit.adopt(decision);
        for effect in effects {
            if let Effect::Print(pages) = effect {
                self.pages.extend(pages);
            }
        }
        answer
    }

    fn obey(&mut self, command: Command) -> Result<Answer> {
        self.input(Input::Command(command))
    }

    /// Returns the code with which the command is refused, which must have left no record.
    fn refusal(&mut self, command: Command) -> String {
        let records = self.journal.len();
        let code = self.obey(command).unwrap_err().code.to_string();
        assert_eq!(self.journal.len(), records);
        code
    }

    pub fn printer(&mut self, state: DeviceState) {
        self.input(Input::Device { device: Device::Printer, state }).unwrap();
    }

    fn sign_on(&mut self, driver: &str, pin_is_right: bool) -> Result<Answer> {
        let driver: DriverId = driver.parse().unwrap();
        let role = SigningOn::ToDrive { float: Money::forints(1_000) };
        self.unit.pin_hash(&driver, role, self.reading)?;
        self.input(Input::SignOn { id: driver, role, pin_is_right })
    }

    fn trip(&mut self, line: &str) {
        self.obey(Command::trip_on(line)).unwrap();
    }

    pub fn wait(&mut self, seconds: u64) {
        let time = Duration::from_secs(seconds);
        self.reading.system += time;
        self.reading.uptime += time;
    }

    pub fn issue(&mut self, product: &str) -> String {
        let tariff = self.unit.setup.reference.tariffs.in_force(self.reading.system).clone();
        self.issue_under(&tariff, product)
    }

    fn issue_under(&mut self, tariff: &Tariff, product: &str) -> String {
        let product = tariff.product(product).unwrap();
        let Offer { from, until, heads, .. } =
            tariff.offer(product, &Order::default(), self.reading.system).unwrap();
        self.issued += 1;
        let serial = Serial::from_random(self.issued);
        let document = "123456AB".parse().ok().filter(|_| product.is_personal());
        let issued = Issued {
            serial,
            tariff: tariff.id,
            product: product.id.clone(),
            from,
            until,
            heads,
            for_line: None,
            document,
            stamped: Appended(product.stamped()),
        };
        Barcode::Issued(issued).sign(&depot_key()).unwrap()
    }

    /// Scans a code. Returns the reason of a refusal, or else the verdict; `-` if nothing was recorded.
    pub fn scan(&mut self, code: &str) -> &'static str {
        let records = self.journal.len();
        self.input(Input::Read(code.into())).unwrap();
        let outcome = |record: &Record| match &record.event {
            Event::Validation(it) => {
                Some(it.reason.map_or(it.verdict.as_str(), |reason| reason.as_str()))
            }
            _ => None,
        };
        self.journal[records..].iter().find_map(outcome).unwrap_or("-")
    }

    fn scan_after(&mut self, seconds: u64, code: &str) -> &'static str {
        self.wait(seconds);
        self.scan(code)
    }

    /// Sells tickets, and has the printer confirm them.
    fn sell(&mut self, purchase: Purchase) -> Vec<turn::TicketAnswer> {
        let Answer::Sale { tickets, .. } = self.obey(Command::Sell(purchase)).unwrap() else {
            panic!("not a sale")
        };
        let printed = tickets.iter().map(|ticket| ticket.receipt.clone()).collect();
        self.input(Input::Printed(PrintReport::of_printed(printed))).unwrap();
        tickets
    }

    fn last_page(&self) -> String {
        let text = |row: &Row| match row {
            Row::Text(_, text) => format!("{text}\n"),
            Row::Pair(label, value) => format!("{label}: {value}\n"),
            Row::Rule | Row::Qr(_) => String::new(),
        };
        self.pages.last().unwrap().paper.0.iter().map(text).collect()
    }

    fn totals(&self) -> &crate::record::Totals {
        &self.unit.state.shift.as_ref().unwrap().totals
    }
}

fn singles(count: u32) -> Purchase {
    Purchase::cash("single-onboard", count)
}

fn sign_off(counted: i64, relief: bool) -> Command {
    Command::SignOff { counted: Money::forints(counted), card_total: None, relief }
}

fn forints<const COUNT: usize>(amounts: [i64; COUNT]) -> [Money; COUNT] {
    amounts.map(Money::forints)
}
