//! All that must outlive a power cut. Only records change it, so replaying them restores it. The
//! one exception is a trip's course, which snapshots keep.

mod pass_order;
mod rides;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use self::pass_order::PassOrder;
use self::rides::Rides;
pub(crate) use self::rides::{Boarded, BoardingKind, Driven, LONGEST_RIDE, Trip};
use super::clock::{Steady, Timeline};
use crate::fare::{Moment, Money};
use crate::record::{
    Device, DeviceState, DriverId, Event, Hash, PrintFault, Record, Sale, SealedRecord, Seq, Slip,
    StamperSetting, Totals,
};
use crate::ticket::{ReceiptNumber, Series, Tag, UnitId};

/// How many of a shift's latest tickets can be voided: twice the largest sale.
const RECENT_TICKETS_KEPT: usize = 100;

const SLIPS_KEPT: usize = 32;

/// Snapshots hold the state as JSON, so a new field needs a default and no name may change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct State {
    pub unit: Option<UnitId>,
    pub head: Option<Head>,
    /// The last receipt number used in this series.
    pub(super) receipts: u32,
    pub(super) penalty_receipts: u32,
    pub(super) shift: Option<Shift>,
    pub(super) last_shift: Option<Arc<ClosedShift>>,
    /// The slips that wait for the printer, oldest first.
    pub(super) slips: Vec<WaitingSlip>,
    /// Whether the release that made the last `Start` record also records printed slips. Release
    /// 1.0 did not, so a replay of its records must queue no slips.
    records_slips: bool,
    #[serde(flatten)]
    pub(super) rides: Rides,
    /// The block that the driver has signed on to.
    pub(super) block: Option<String>,
    pub(super) pass_order: PassOrder,
    pub(super) locked: bool,
    inspector: Option<DriverId>,
    pub(super) locked_at: Steady,
    pub(super) has_moved_since_lock: bool,
    #[serde(flatten)]
    pub(super) timeline: Timeline,
    pub(super) wrong_pins: BTreeMap<DriverId, u32>,
    pub(super) last_paper_number: Option<u32>,
    pub(super) stampers: Option<StamperSetting>,
    /// The state of each device, as last recorded.
    pub(super) devices: BTreeMap<Device, DeviceState>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Head {
    pub series: Series,
    pub seq: Seq,
    pub hash: Hash,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shift {
    pub tag: Tag,
    pub driver: DriverId,
    pub began: DateTime<FixedOffset>,
    pub float: Money,
    pub totals: Totals,
    /// Tickets that are not known to have been printed. One that is still printing has no fault.
    pub unsettled: Vec<(ReceiptNumber, Option<PrintFault>)>,
    /// The latest tickets and penalties that are not voided, newest first.
    pub recent: VecDeque<RecentTicket>,
    #[serde(default)]
    pub is_on_break: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RecentTicket {
    pub receipt: ReceiptNumber,
    pub paper_number: Option<u32>,
    /// The id of the product, or of a penalty's offence.
    pub product: String,
    #[serde(default)]
    pub is_penalty: bool,
    /// The first receipt of its sale.
    #[serde(default)]
    pub sale: Option<ReceiptNumber>,
    pub price: Money,
    pub at: Steady,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClosedShift {
    pub shift: Shift,
    pub ended: Moment,
    pub counted: Money,
    pub card_total: Option<Money>,
}

/// A slip that has yet to be printed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum WaitingSlip {
    Waybill(Arc<ClosedShift>),
    Void(ReceiptNumber),
}

impl WaitingSlip {
    pub fn slip(&self) -> Slip {
        match self {
            Self::Waybill(closed) => Slip::Waybill(closed.shift.tag),
            Self::Void(receipt) => Slip::Void(receipt.clone()),
        }
    }
}

impl State {
    /// Whether the printer may have been left with part of a page when the service stopped.
    pub fn was_printing(&self) -> bool {
        let mut unsettled = self.shift.iter().flat_map(|shift| &shift.unsettled);
        unsettled
            .any(|(_, fault)| !matches!(fault, Some(PrintFault::NotSent | PrintFault::Unconfirmed)))
            || !self.slips.is_empty()
    }

    pub(super) fn trip(&self) -> Option<&Trip> {
        self.rides.trip.as_ref()
    }

    pub(super) fn inspector(&self) -> Option<&DriverId> {
        self.inspector.as_ref().filter(|_| self.locked)
    }

    pub fn apply(&mut self, sealed: &SealedRecord) {
        let record = &sealed.record;
        self.head = Some(Head { series: record.series, seq: record.seq, hash: sealed.link.hash });
        self.timeline.apply(record);
        let at = self.timeline.steady_at(record);
        match record.event.new_receipts().last() {
            Some(last) if last.series == record.series => self.receipts = last.number,
            Some(last) => self.penalty_receipts = last.number,
            None => {}
        }
        if let Some(receipt) = record.event.voided() {
            self.add_slip(WaitingSlip::Void(receipt.clone()));
        }
        self.apply_to_unit(record, at);
        self.pass_order.apply(&record.event);
        if let Some(shift) = &mut self.shift {
            shift.apply(record, at);
        }
        self.rides.apply(record, at, self.locked);
    }

    /// Queues a slip. A full queue drops its oldest void slip, or else its oldest waybill.
    fn add_slip(&mut self, waiting: WaitingSlip) {
        if self.slips.len() == SLIPS_KEPT {
            let void = self.slips.iter().position(|it| matches!(it, WaitingSlip::Void(_)));
            self.slips.remove(void.unwrap_or(0));
        }
        if self.records_slips {
            self.slips.push(waiting);
        }
    }

    fn apply_to_unit(&mut self, record: &Record, at: Steady) {
        match &record.event {
            Event::Series { .. } => {
                (self.unit, self.receipts, self.penalty_receipts) =
                    (Some(record.unit.clone()), 0, 0)
            }
            Event::BreakEnd { by } => _ = self.wrong_pins.remove(by),
            Event::Inspector { id } => {
                self.inspector = Some(id.clone());
                self.wrong_pins.remove(id);
            }
            Event::SignOn { float } => {
                self.shift = Shift::begun_by(record, *float);
                self.wrong_pins.retain(|driver, _| Some(driver) != record.driver.as_ref());
            }
            Event::WrongPin { id } => *self.wrong_pins.entry(id.clone()).or_default() += 1,
            &Event::SignOff { counted, relief, card_total, .. } => {
                self.locked &= relief;
                self.block.take_if(|_| !relief);
                if let Some(shift) = self.shift.take() {
                    let shift = Shift { recent: VecDeque::new(), ..shift };
                    let ended = record.at.to_utc();
                    let closed = Arc::new(ClosedShift { shift, ended, counted, card_total });
                    self.last_shift = Some(Arc::clone(&closed));
                    self.add_slip(WaitingSlip::Waybill(closed));
                }
            }
            Event::Slips { slips } => self.slips.retain(|waiting| !slips.contains(&waiting.slip())),
            Event::Start { boot, .. } => self.records_slips = boot.is_some(),
            Event::Lock => {
                (self.locked, self.locked_at, self.has_moved_since_lock) = (true, at, false);
                self.inspector = None;
            }
            Event::Stop(_) => self.has_moved_since_lock = true,
            Event::Block { id } => self.block.clone_from(id),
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
            is_on_break: false,
        })
    }

    fn apply(&mut self, record: &Record, at: Steady) {
        self.totals.add(&record.event);
        match &record.event {
            Event::Sale(sale) => {
                for ticket in &sale.tickets {
                    if ticket.paper_number.is_none() {
                        self.unsettled.push((ticket.receipt.clone(), None));
                    }
                    self.recent.push_front(RecentTicket {
                        receipt: ticket.receipt.clone(),
                        paper_number: ticket.paper_number,
                        product: sale.item.product.to_string(),
                        is_penalty: false,
                        sale: sale.first().cloned(),
                        price: sale.item.price,
                        at,
                    });
                }
            }
            Event::Print { printed, unknown, .. } => {
                self.unsettled.retain(|(receipt, _)| !printed.contains(receipt));
                unknown.iter().for_each(|(receipt, fault)| self.set_fault(receipt, Some(*fault)));
            }
            Event::Penalty(penalty) => {
                self.unsettled.push((penalty.receipt.clone(), None));
                self.recent.push_front(RecentTicket {
                    receipt: penalty.receipt.clone(),
                    paper_number: None,
                    product: penalty.offence.clone(),
                    is_penalty: true,
                    sale: None,
                    price: penalty.amount,
                    at,
                });
            }
            Event::Break => self.is_on_break = true,
            Event::BreakEnd { .. } => self.is_on_break = false,
            Event::Copy { receipt, .. } => self.set_fault(receipt, None),
            Event::Confirmation { receipt } => self.unsettled.retain(|(other, _)| other != receipt),
            _ => {}
        }
        if let Some(voided) = record.event.voided() {
            self.unsettled.retain(|(other, _)| other != voided);
            self.recent.retain(|ticket| ticket.receipt != *voided);
        }
        self.recent.truncate(RECENT_TICKETS_KEPT);
    }

    fn set_fault(&mut self, receipt: &ReceiptNumber, fault: Option<PrintFault>) {
        let same = self.unsettled.iter_mut().filter(|(other, _)| other == receipt);
        same.for_each(|(_, known)| *known = fault);
    }

    /// Returns the first receipt of a recent ticket's sale, or else the ticket's own.
    pub fn sale_of<'a>(&'a self, receipt: &'a ReceiptNumber) -> &'a ReceiptNumber {
        let ticket = self.recent.iter().find(|it| it.receipt == *receipt);
        ticket.and_then(|it| it.sale.as_ref()).unwrap_or(receipt)
    }

    /// Returns the fault that left the ticket's print in doubt, if it is in doubt.
    pub fn print_fault_of(&self, receipt: &ReceiptNumber) -> Option<PrintFault> {
        self.unsettled.iter().find(|(other, _)| other == receipt)?.1
    }
}
