//! All that must outlive a power cut. Only records change it, so replaying them restores it.

use std::collections::{BTreeMap, VecDeque};

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use super::ride::Rides;
use super::timeline::{Steady, Timeline};
use crate::fare::{Money, ProductId};
use crate::record::{
    Device, DeviceState, DriverId, Entry, Event, Hash, PrintFault, Record, Sale, Seq,
    StamperSetting, Totals,
};
use crate::ticket::{ReceiptNumber, Series, Tag, UnitId};

/// Twice the largest sale. No older ticket can be voided.
const RECENT_TICKETS_KEPT: usize = 100;

/// The journal stores it as JSON now and then, so a new field needs a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct State {
    pub unit: Option<UnitId>,
    pub head: Option<Head>,
    /// The last receipt number used in this series.
    pub(super) receipts: u32,
    pub(super) shift: Option<Shift>,
    #[serde(flatten)]
    pub(super) rides: Rides,
    pub(super) locked: bool,
    pub(super) locked_at: Steady,
    pub(super) has_moved_since_lock: bool,
    #[serde(flatten)]
    pub(super) timeline: Timeline,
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
    pub at: Steady,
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
        self.timeline.apply(record);
        let at = self.timeline.steady_at(record);
        if let Some(last) = record.event.new_receipts().last() {
            self.receipts = last.number;
        }
        self.apply_to_unit(record, at);
        self.shift.iter_mut().for_each(|shift| shift.apply(record, at));
        self.rides.apply(record, at, self.locked);
    }

    fn apply_to_unit(&mut self, record: &Record, at: Steady) {
        match &record.event {
            Event::Series { .. } => (self.unit, self.receipts) = (Some(record.unit.clone()), 0),
            Event::SignOn { float } => {
                self.shift = Shift::begun_by(record, *float);
                self.wrong_pins.retain(|driver, _| Some(driver) != record.driver.as_ref());
            }
            Event::WrongPin { id } => *self.wrong_pins.entry(id.clone()).or_default() += 1,
            Event::SignOff { relief: true, .. } => self.shift = None,
            Event::SignOff { .. } => (self.shift, self.locked) = (None, false),
            Event::Lock => {
                (self.locked, self.locked_at, self.has_moved_since_lock) = (true, at, false)
            }
            Event::Stop { .. } => self.has_moved_since_lock = true,
            Event::Unlock => self.locked = false,
            Event::Sale(Sale { tickets, .. }) => {
                let last = tickets.last().and_then(|ticket| ticket.paper_number);
                self.last_paper_number = last.or(self.last_paper_number);
            }
            Event::Stampers(setting) => self.stampers = Some(*setting),
            Event::Device { device, state, .. } => _ = self.devices.insert(*device, *state),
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

    fn apply(&mut self, record: &Record, at: Steady) {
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
                        at,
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
