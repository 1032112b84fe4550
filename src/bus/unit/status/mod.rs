//! The unit as it is now, for screens, scripts and the depot.
//!
//! The shift's expected cash is left out on purpose: the driver counts before seeing it.

mod choices;
mod ibis;
mod trip;

use std::collections::BTreeMap;

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

pub(crate) use self::choices::{Choice, Choices, OffersKey};
pub(crate) use self::ibis::{IbisData, SignData};
pub(crate) use self::trip::{StopStatus, TripStatus};
use super::Unit;
use super::clock::{Reading, Time};
use super::door::Shown;
use super::sale::void::is_in_window;
use super::state::{LONGEST_RIDE, RecentTicket, Shift};
use super::trip::resumable;
use crate::exchange::UnitReport;
use crate::fare::{LineName, Money};
use crate::record::{Device, DeviceState, DiskState, Doubt, DriverId, PrintFault};
use crate::support::text::{Bilingual, say};
use crate::ticket::{ReceiptNumber, UnitId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Status {
    pub unit: UnitId,
    pub time: DateTime<FixedOffset>,
    pub clock_doubt: Option<Doubt>,
    /// Another time that the driver may choose.
    pub rival_time: Option<DateTime<FixedOffset>>,
    pub tariff: String,
    pub printer: DeviceState,
    pub devices: BTreeMap<Device, DeviceState>,
    pub disk: DiskState,
    pub unrecorded: u32,
    pub shift: Option<ShiftStatus>,
    pub has_waybill: bool,
    pub block: Option<String>,
    pub trip: Option<TripStatus>,
    /// The line of the trip that has just been ended, while that can be undone.
    pub resumable: Option<LineName>,
    pub locked: bool,
    pub inspector: Option<DriverId>,
    /// What is wrong and what to do about it, the most pressing first.
    pub alerts: Vec<Bilingual>,
    /// The latest verdicts, newest first.
    pub verdicts: Vec<Shown>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ShiftStatus {
    pub driver: DriverId,
    pub name: String,
    pub unknown_prints: Vec<UnknownPrint>,
    /// The tickets and penalties that can still be voided, newest first.
    pub voidable: Vec<Voidable>,
    pub next_paper_number: Option<u32>,
    pub has_used_the_terminal: bool,
    pub is_on_break: bool,
    pub so_far: SoFar,
}

/// The shift's figures so far, without its cash.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SoFar {
    pub began: DateTime<FixedOffset>,
    pub tickets: u32,
    pub voids: u32,
    pub card: Money,
    pub boardings: i64,
    pub refusals: u32,
    pub overrides: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct UnknownPrint {
    pub receipt: ReceiptNumber,
    /// The first receipt of its sale.
    pub sale: ReceiptNumber,
    pub fault: PrintFault,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Voidable {
    pub receipt: ReceiptNumber,
    /// The first receipt of its sale.
    pub sale: ReceiptNumber,
    pub paper_number: Option<u32>,
    pub name: Bilingual,
    pub price: Money,
}

impl Unit {
    pub fn status(&self, reading: Reading) -> Status {
        let time = self.time(reading);
        let tariff = self.setup.reference.tariffs.in_force(time.likely);
        let town = tariff.clock;
        Status {
            unit: self.setup.identity.id.clone(),
            time: town.local(time.now),
            clock_doubt: time.doubt,
            rival_time: self.transient.clock.at(reading).rival().map(|time| town.local(time)),
            tariff: tariff.version(),
            printer: self.transient.health.printer(),
            devices: self.transient.health.devices(),
            disk: self.transient.health.disk(),
            unrecorded: self.transient.health.unrecorded(),
            shift: self.state.shift.as_ref().map(|shift| self.shift_status(shift, time)),
            block: self.state.block.clone(),
            trip: self.trip_status(reading),
            has_waybill: self.state.last_shift.is_some(),
            resumable: resumable(&self.state, time).map(|trip| trip.line.clone()),
            locked: self.state.locked,
            inspector: self.state.inspector().cloned(),
            alerts: self.alerts(reading),
            verdicts: self.transient.door.verdicts(),
        }
    }

    pub fn report(&self, reading: Reading) -> UnitReport {
        let time = self.time(reading);
        UnitReport {
            at: time.now,
            tariff: self.setup.reference.tariffs.in_force(time.likely).version(),
            devices: self.transient.health.devices(),
            disk: self.transient.health.disk(),
            clock_in_doubt: time.doubt.is_some(),
        }
    }

    fn shift_status(&self, shift: &Shift, time: Time) -> ShiftStatus {
        let is_voidable = |ticket: &&RecentTicket| {
            is_in_window(self.state.timeline.age(ticket.at, time), self.setup.rules.void_window_s)
        };
        let tariffs = &self.setup.reference.tariffs;
        let voidable = |ticket: &RecentTicket| Voidable {
            receipt: ticket.receipt.clone(),
            sale: ticket.sale.as_ref().unwrap_or(&ticket.receipt).clone(),
            paper_number: ticket.paper_number,
            name: match tariffs.in_force(time.likely).offence(&ticket.product) {
                Ok(offence) if ticket.is_penalty => offence.name.clone(),
                _ => tariffs.name_of(&ticket.product),
            },
            price: ticket.price,
        };
        let unknown_print = |(receipt, fault): &(ReceiptNumber, Option<PrintFault>)| {
            let sale = shift.sale_of(receipt).clone();
            Some(UnknownPrint { receipt: receipt.clone(), sale, fault: (*fault)? })
        };
        let driver = self.setup.reference.drivers.get(&shift.driver);
        ShiftStatus {
            driver: shift.driver.clone(),
            name: driver.map(|it| it.name.clone()).unwrap_or_default(),
            unknown_prints: shift.unsettled.iter().filter_map(unknown_print).collect(),
            voidable: shift.recent.iter().filter(is_voidable).map(voidable).collect(),
            is_on_break: shift.is_on_break,
            so_far: SoFar {
                began: shift.began,
                tickets: shift.totals.tickets(),
                voids: shift.totals.voided.count,
                card: shift.totals.expected_card(),
                boardings: shift.totals.boardings,
                refusals: shift.totals.refusals,
                overrides: shift.totals.overrides,
            },
            has_used_the_terminal: shift.totals.expected_card() != Money::ZERO,
            next_paper_number: self.state.last_paper_number.and_then(|last| last.checked_add(1)),
        }
    }

    fn alerts(&self, reading: Reading) -> Vec<Bilingual> {
        let mut alerts: Vec<Bilingual> =
            self.transient.health.pressing_alerts(reading.uptime).collect();
        let time = self.time(reading);
        alerts.extend(time.doubt.map(|doubt| match doubt {
            Doubt::Guess => say!("time-is-a-guess"),
            _ => say!("clock-in-doubt"),
        }));
        let began = self.state.trip().and_then(|trip| trip.began);
        if began.is_some_and(|began| self.state.timeline.least_age(began, time) > LONGEST_RIDE) {
            alerts.push(say!("trip-left-running", hours = LONGEST_RIDE.num_hours()));
        }
        alerts.extend(self.transient.health.other_alerts());
        if let (Some(numbers), Some(trip)) = (&self.setup.rules.stampers, &self.state.rides.trip)
            && numbers.of_line(&trip.line).is_none()
        {
            alerts.push(say!("no-stamper-number", line = trip.line));
        }
        alerts
    }
}
