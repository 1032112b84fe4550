//! A bus with no ports and a clock of its own: the real unit, journal and exchange, run by hand.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::bus::journal::Cursor;
use crate::bus::service::{Config, Courier, Machine};
use crate::bus::unit::{
    Answer, Boot, Command, Effect, Input, Page, PrintReport, Purpose, Reading, SigningOn,
};
use crate::depot::intake::Channel;
use crate::depot::{Author, Depot};
use crate::exchange::{Batch, Reply, Signed, parse_depot_url};
use crate::fare::{Calendar, Moment, Money, SHIPPED_TARIFFS};
use crate::record::{BootId, Device, DeviceState, DriverId, Link, VoidReason};
use crate::support::error::{Error, Result};
use crate::support::files::{self, TextFile};
use crate::ticket::{ReceiptNumber, UnitId};

pub(super) fn author(now: Moment) -> Author {
    Author { name: "simulation".to_owned(), now }
}

pub(super) fn create_depot(folder: &Path, url: &str, tariff: &str, now: Moment) -> Result<Depot> {
    let file = |name: &str, text: &str| TextFile { name: name.to_owned(), text: text.to_owned() };
    let url = parse_depot_url(url).map_err(Error::bad_value)?;
    let (tariff, calendar) = (file("the tariff", tariff), file("the calendar", Calendar::SHIPPED));
    Depot::init(folder, &url, &tariff, &calendar, &author(now))
}

/// Creates a depot in `parent/depot`, with the first shipped tariff and a URL that nothing serves.
pub(super) fn create_offline_depot(parent: &Path, now: Moment) -> Result<Depot> {
    create_depot(&parent.join("depot"), "https://localhost:1", SHIPPED_TARIFFS[0].1, now)
}

/// Has the depot take in a sealed batch, and returns its reply.
pub(super) fn reply_to(depot: &Depot, batch: &[u8], by: Channel, now: Moment) -> Result<Reply> {
    depot.intake().reply(&depot.intake().receive(batch, by, now)?, now)
}

pub(super) fn void_as_a_mistake(receipt: &ReceiptNumber) -> Command {
    Command::Void { receipt: receipt.clone(), reason: VoidReason::Mistake }
}

pub(super) fn all_printed(pages: impl IntoIterator<Item = Page>) -> PrintReport {
    let mut report = PrintReport::default();
    for page in pages {
        match page.purpose {
            Purpose::Receipt(receipt) => report.printed.push(receipt),
            Purpose::Slip(slip) => report.slips.push(slip),
        }
    }
    report
}

pub(super) struct Bus {
    pub machine: Machine,
    pub reading: Reading,
    pub courier: Courier,
}

impl Bus {
    /// Enrols a unit in `parent/ID`, and returns that folder.
    pub fn enrol(depot: &Depot, id: &str, parent: &Path, now: Moment) -> Result<PathBuf> {
        let unit: UnitId = id.parse().map_err(Error::bad_value)?;
        depot.supply().add_unit_in(&unit, &parent.join(id), &author(now)).map(|()| parent.join(id))
    }

    pub fn start(folder: &Path, system: Moment, seed: u64) -> Result<Self> {
        Self::boot(folder, system, true, seed)
    }

    pub fn boot(folder: &Path, system: Moment, has_battery_clock: bool, seed: u64) -> Result<Self> {
        let boot = Boot { id: BootId(seed as u32), has_battery_clock };
        let mut config = Config::load(folder)?;
        config.disk.reserve_mib.0 = 1;
        files::create_private_folder(&config.data)?;
        let courier = Courier::new(&config)?;
        let reading = Reading { system, uptime: Duration::from_secs(20) };
        let machine = Machine::start(&config, &courier, boot, reading, seed)?;
        let mut bus = Self { machine, reading, courier };
        bus.set_printer(DeviceState::Ready).1.map(|_| bus)
    }

    pub fn wait(&mut self, time: Duration) {
        self.reading.system += time;
        self.reading.uptime += time;
    }

    pub fn handle(&mut self, input: &Input) -> (Vec<Effect>, Result<Answer>) {
        self.machine.handle(input, self.reading)
    }

    pub fn set_printer(&mut self, state: DeviceState) -> (Vec<Effect>, Result<Answer>) {
        self.handle(&Input::Device { device: Device::Printer, state })
    }

    pub fn sign_on(&mut self, driver: &DriverId, float: Money) -> Result<Answer> {
        let role = SigningOn::ToDrive { float };
        self.handle(&Input::SignOn { id: driver.clone(), role, pin_is_right: true }).1
    }

    /// Carries out a command, with a printer that prints whatever it is given.
    pub fn obey(&mut self, command: Command) -> Result<Answer> {
        let (effects, answer) = self.handle(&Input::Command(command));
        for effect in effects {
            if let Effect::Print(pages) = effect {
                self.handle(&Input::Printed(all_printed(pages))).1?;
            }
        }
        answer
    }

    pub fn next_batch(&self, cursor: &mut Cursor) -> Result<Batch> {
        let report = self.machine.unit().report(self.reading);
        self.courier.next_batch(cursor, report, self.reading.uptime.as_nanos() as u64)
    }

    /// Returns every record in the bus's journal.
    pub fn links(&self) -> Result<Vec<Link>> {
        let mut links: Vec<Link> = Vec::new();
        self.courier.journal()?.each_link(|link| {
            links.push(link);
            Ok(())
        })?;
        Ok(links)
    }

    pub fn sealed_batch(&self) -> Result<Vec<u8>> {
        self.next_batch(&mut Cursor::default())?.seal(&self.courier.identity().key)
    }

    pub fn take_reply(&mut self, reply: &Reply) -> Result<()> {
        let acknowledgement = self.courier.open_acknowledgement(&reply.acknowledgement)?;
        self.machine.acknowledge(&acknowledgement, self.reading)?;
        if let Some(bundle) = &reply.bundle
            && let (_, Some(reference)) = self.courier.apply_bundle(bundle)?
        {
            self.machine.set_reference(reference);
        }
        Ok(())
    }

    /// Exchanges with the depot at least once, and until nothing is left to send.
    pub fn sync(&mut self, depot: &Depot, now: Moment) -> Result<()> {
        loop {
            self.take_reply(&reply_to(depot, &self.sealed_batch()?, Channel::Https, now)?)?;
            if self.machine.pending()? == 0 {
                return Ok(());
            }
        }
    }
}
