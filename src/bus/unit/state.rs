//! All that must outlive a power cut. Only records change it, so replaying them restores it.

use std::collections::{BTreeMap, VecDeque};

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use crate::fare::{LineName, Moment, Money, ProductId, Verdict};
use crate::record::{
    Correction, Device, DeviceState, Doubt, DriverId, Entry, Event, Hash, PrintFault, Record, Sale,
    Seq, StamperSetting, Totals, Validation,
};
use crate::ticket::{ReceiptNumber, Serial, Series, Tag, UnitId};

/// More than any bus carries on one trip; it bounds a trip that nobody ends.
pub(super) const BOARDINGS_KEPT: usize = 1_000;
const RECENT_TICKETS_KEPT: usize = 9;

/// The journal stores it as JSON now and then, so a new field needs a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct State {
    pub unit: Option<UnitId>,
    pub head: Option<Head>,
    /// The last receipt number used in this series.
    pub(super) receipts: u32,
    pub(super) shift: Option<Shift>,
    pub(super) trip: Option<Trip>,
    pub(super) locked: bool,
    pub(super) trusted_time: Option<Moment>,
    pub(super) doubt: Option<Doubt>,
    pub(super) wrong_pins: BTreeMap<DriverId, u32>,
    pub(super) last_paper_number: Option<u32>,
    pub(super) stampers: Option<StamperSetting>,
    /// As last recorded.
    pub(super) devices: BTreeMap<Device, DeviceState>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Head {
    pub series: Series,
    pub seq: Seq,
    pub hash: Hash,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Shift {
    pub tag: Tag,
    pub driver: DriverId,
    pub began: DateTime<FixedOffset>,
    pub float: Money,
    pub totals: Totals,
    /// Tickets that are not known to have come out. They have no fault while they are printing.
    pub unsettled: Vec<(ReceiptNumber, Option<PrintFault>)>,
    /// The newest first.
    pub recent: VecDeque<RecentTicket>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct RecentTicket {
    pub receipt: ReceiptNumber,
    pub paper_number: Option<u32>,
    pub product: ProductId,
    pub price: Money,
    pub at: Moment,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Trip {
    pub tag: Tag,
    pub line: LineName,
    pub direction: Option<usize>,
    pub position: usize,
    pub boarded: VecDeque<Boarded>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Boarded {
    pub serial: Serial,
    pub at: Moment,
    /// The service has started since, so only the clock can say how long ago this was.
    pub before_start: bool,
}

impl State {
    /// Whether a ticket was being printed when the service stopped.
    pub fn was_printing(&self) -> bool {
        let mut unsettled = self.shift.iter().flat_map(|shift| &shift.unsettled);
        unsettled.any(|(_, fault)| matches!(fault, None | Some(PrintFault::Interrupted)))
    }

    pub fn apply(&mut self, entry: &Entry) {
        let record = &entry.record;
        self.head = Some(Head { series: record.series, seq: record.seq, hash: entry.link.hash });
        if !record.clock_in_doubt {
            self.trusted_time = Some(record.at.to_utc());
        }
        if let Some(last) = record.event.new_receipts().last() {
            self.receipts = last.number;
        }
        self.apply_to_unit(record);
        self.shift.iter_mut().for_each(|shift| shift.apply(record));
        self.trip.iter_mut().for_each(|trip| trip.apply(record));
    }

    fn apply_to_unit(&mut self, record: &Record) {
        match &record.event {
            Event::Series { .. } => (self.unit, self.receipts) = (Some(record.unit.clone()), 0),
            Event::SignOn { float } => {
                self.shift = Shift::begun_by(record, *float);
                self.wrong_pins.retain(|driver, _| Some(driver) != record.driver.as_ref());
            }
            Event::WrongPin { id } => *self.wrong_pins.entry(id.clone()).or_default() += 1,
            Event::SignOff { relief: true, .. } => self.shift = None,
            Event::SignOff { .. } => (self.shift, self.trip, self.locked) = (None, None, false),
            &Event::Trip { direction, position } => {
                self.trip = record.trip.zip(record.line.clone()).map(|(tag, line)| Trip {
                    tag,
                    line,
                    direction,
                    position,
                    boarded: VecDeque::new(),
                });
            }
            Event::TripEnd => self.trip = None,
            Event::Lock => self.locked = true,
            Event::Unlock => self.locked = false,
            Event::Sale(Sale { tickets, .. }) => {
                let last = tickets.last().and_then(|ticket| ticket.paper_number);
                self.last_paper_number = last.or(self.last_paper_number);
            }
            Event::Stampers(setting) => self.stampers = Some(*setting),
            Event::Device { device, state, .. } => _ = self.devices.insert(*device, *state),
            Event::Clock { doubt, .. } => self.doubt = *doubt,
            _ => {}
        }
    }
}

impl Shift {
    fn begun_by(record: &Record, float: Money) -> Option<Self> {
        Some(Self {
            tag: record.shift?,
            driver: record.driver.clone()?,
            began: record.at,
            float,
            totals: Totals::default(),
            unsettled: Vec::new(),
            recent: VecDeque::new(),
        })
    }

    fn apply(&mut self, record: &Record) {
        self.totals.add(&record.event);
        match &record.event {
            Event::Sale(sale) => {
                for ticket in &sale.tickets {
                    let receipt = ticket.receipt.clone();
                    if ticket.paper_number.is_none() {
                        self.unsettled.push((receipt.clone(), None));
                    }
                    let (product, price) = (sale.item.product.clone(), sale.item.price);
                    self.recent.push_front(RecentTicket {
                        receipt,
                        paper_number: ticket.paper_number,
                        product,
                        price,
                        at: record.at.to_utc(),
                    });
                }
                self.recent.truncate(RECENT_TICKETS_KEPT);
            }
            Event::Print { printed, unknown } => {
                self.unsettled.retain(|(receipt, _)| !printed.contains(receipt));
                unknown.iter().for_each(|(receipt, fault)| self.set_fault(receipt, Some(*fault)));
            }
            Event::Penalty(penalty) => self.unsettled.push((penalty.receipt.clone(), None)),
            Event::Copy { receipt } => self.set_fault(receipt, None),
            Event::Confirmation { receipt } => self.unsettled.retain(|(other, _)| other != receipt),
            Event::Void(void) => {
                self.unsettled.retain(|(other, _)| *other != void.receipt);
                self.recent.retain(|ticket| ticket.receipt != void.receipt);
            }
            _ => {}
        }
    }

    fn set_fault(&mut self, receipt: &ReceiptNumber, fault: Option<PrintFault>) {
        let same = self.unsettled.iter_mut().filter(|(other, _)| other == receipt);
        same.for_each(|(_, known)| *known = fault);
    }

    /// Why the ticket's fate is unknown, if it is.
    pub fn fault_of(&self, receipt: &ReceiptNumber) -> Option<PrintFault> {
        self.unsettled.iter().find(|(other, _)| other == receipt)?.1
    }
}

impl Trip {
    fn apply(&mut self, record: &Record) {
        match &record.event {
            Event::Stop { position, .. } => self.position = *position,
            Event::Start { .. } => self.boarded.iter_mut().for_each(|it| it.before_start = true),
            Event::Validation(Validation {
                verdict: Verdict::Accept | Verdict::Show,
                serial: Some(serial),
                inspection: false,
                ..
            }) => {
                self.boarded.push_front(Boarded {
                    serial: *serial,
                    at: record.at.to_utc(),
                    before_start: false,
                });
                self.boarded.truncate(BOARDINGS_KEPT);
            }
            // Its owner may still come with the right card.
            Event::Rejection(Correction { serial: Some(serial), .. }) => {
                self.boarded.retain(|boarded| boarded.serial != *serial);
            }
            _ => {}
        }
    }

    /// When this ticket or pass last let someone on.
    pub fn boarded_with(&self, serial: Serial) -> Option<Boarded> {
        self.boarded.iter().find(|boarded| boarded.serial == serial).copied()
    }
}
