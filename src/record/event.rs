//! The kinds of record. No field here may hold a passenger's name or document number.

use serde::{Deserialize, Serialize};

use super::money::{Penalty, PenaltyNotice, Sale, Void, VoidReason};
use super::{Arrival, BootId, ClockChange, Device, DeviceState, DriverId, Plan, Seq, is_default};
use crate::fare::{Moment, Money, ProductId, Reason, Verdict};
use crate::support::textual::keywords;
use crate::ticket::{ReceiptNumber, Serial, Series, Tag};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Event {
    /// The first record of a series.
    Series {
        cause: SeriesCause,
        follows: Option<Series>,
    },
    /// The service started. `run` is random, so two copies of one disk part ways here and the depot
    /// sees it.
    Start {
        run: String,
        version: String,
        #[serde(default)]
        boot: Option<BootId>,
        #[serde(default)]
        uptime_s: u32,
    },
    SignOn {
        float: Money,
    },
    WrongPin {
        id: DriverId,
    },
    /// The driver locked the machine, and left it.
    Break,
    BreakEnd {
        by: DriverId,
    },
    SignOff {
        expected: Money,
        counted: Money,
        difference: Money,
        relief: bool,
        /// What the card terminal says that it took.
        #[serde(skip_serializing_if = "is_default")]
        card_total: Option<Money>,
    },
    /// A trip began. `direction` and `position` count from 0 in the network's lists.
    Trip {
        direction: Option<usize>,
        position: usize,
        /// How many of the last trip's latest passengers are known to ride on with this one.
        #[serde(default, skip_serializing_if = "is_default")]
        riders: usize,
        #[serde(skip_serializing_if = "is_default")]
        plan: Option<Plan>,
    },
    /// The driver signed on to a block, or off it.
    Block {
        id: Option<String>,
    },
    TripEnd,
    /// The last trip was ended by mistake, and goes on.
    TripResume {
        /// The trip that was begun in its place.
        instead_of: Option<Tag>,
    },
    Stop(Arrival),
    Sale(Sale),
    /// The printer's report on some tickets, which may come at once or late.
    Print {
        printed: Vec<ReceiptNumber>,
        #[serde(default, skip_serializing_if = "is_default")]
        unknown: Vec<(ReceiptNumber, PrintFault)>,
        /// The printer is set to give no proof, so `printed` rests on its status alone.
        #[serde(default, skip_serializing_if = "is_default")]
        assumed: bool,
    },
    /// These slips were sent to the printer whole.
    Slips {
        slips: Vec<Slip>,
    },
    /// The driver asked for the last waybill again.
    WaybillCopy {
        of: Tag,
    },
    /// The driver saw that a ticket of unknown fate did come out.
    Confirmation {
        receipt: ReceiptNumber,
    },
    Copy {
        receipt: ReceiptNumber,
        /// Nothing of the ticket had been sent to the printer, so this copy is the ticket itself.
        #[serde(default, skip_serializing_if = "is_default")]
        original: bool,
    },
    Void(Void),
    Validation(Validation),
    /// A paper pass, or someone who travels free, counted by the driver.
    Count {
        product: Option<ProductId>,
        free_travel: Option<String>,
        boardings: u8,
    },
    /// The driver let in someone whom validation `of` refused.
    Override(Correction),
    /// The driver turned away someone whose documents validation `of` asked for.
    Rejection(Correction),
    Lock,
    Unlock,
    /// An inspector signed in for the inspection that is under way.
    Inspector {
        id: DriverId,
    },
    Penalty(Penalty),
    PenaltyVoid {
        #[serde(flatten)]
        penalty: Penalty,
        reason: VoidReason,
    },
    PenaltyNotice(PenaltyNotice),
    Stampers(StamperSetting),
    /// A device changed state. `changes` counts the changes of a flapping device that were folded
    /// into this one record.
    Device {
        device: Device,
        state: DeviceState,
        changes: u32,
    },
    Clock(ClockChange),
    /// The disk changed state. `unrecorded` counts the scans that got their verdict while nothing
    /// could be written.
    Disk {
        state: DiskState,
        unrecorded: u32,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Validation {
    pub verdict: Verdict,
    pub reason: Option<Reason>,
    #[serde(skip_serializing_if = "is_default")]
    pub serial: Option<Serial>,
    #[serde(skip_serializing_if = "is_default")]
    pub product: Option<ProductId>,
    pub medium: Medium,
    pub boardings: u8,
    #[serde(skip_serializing_if = "is_default")]
    pub stamp: Option<StampUse>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub inspection: bool,
}

/// A validation that used a ticket up, or one of its two stamps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StampUse {
    pub use_by: Moment,
    /// How many stamps the ticket may have.
    pub of: usize,
    /// For this long after its first stamp, further ones are transfers and no misuse.
    #[serde(default, skip_serializing_if = "is_default")]
    pub free_minutes: u16,
    #[serde(default, skip_serializing_if = "is_default")]
    pub night_line: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Correction {
    pub of: Seq,
    pub serial: Option<Serial>,
    pub product: Option<ProductId>,
    pub boardings: u8,
}

/// A page that is no receipt, and can wait for the printer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Slip {
    Waybill(Tag),
    Void(ReceiptNumber),
}

/// What the stampers print, besides the time and the stop.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StamperSetting {
    pub line_number: u16,
    pub zone_number: u16,
    pub direction_number: u16,
    pub locked: bool,
}

keywords! {
    SeriesCause {
        First = "first",
        Fork = "fork",
        Damage = "damage",
    }
}

keywords! {
    Medium {
        Barcode = "barcode",
        Paper = "paper",
        Smartcard = "smartcard",
    }
}

keywords! {
    /// Why the fate of a print is unknown.
    PrintFault {
        /// The printer failed before any of this ticket was sent.
        NotSent = "not-sent",
        /// Whatever had not come out was cleared from the printer.
        Cleared = "cleared",
        /// The ticket may still be in the printer, and come out later.
        Held = "held",
        /// The service stopped before the printer answered.
        Interrupted = "interrupted",
        /// The printer seems to have restarted, and so to have lost part of the ticket.
        Restarted = "restarted",
        /// The ticket was sent whole to a working printer that never confirms a page.
        Unconfirmed = "unconfirmed",
    }
}

keywords! {
    #[derive(Default)]
    DiskState {
        #[default]
        Roomy = "roomy",
        /// Sales stop, and the reserve keeps validations recording.
        Low = "low",
        Full = "full",
    }
}

impl Event {
    /// Returns the receipt numbers that this record gives out.
    pub fn new_receipts(&self) -> Vec<&ReceiptNumber> {
        match self {
            Self::Sale(sale) => sale.tickets.iter().map(|ticket| &ticket.receipt).collect(),
            Self::Penalty(penalty) => vec![&penalty.receipt],
            _ => Vec::new(),
        }
    }

    /// Returns every receipt that this record is about.
    pub fn receipts(&self) -> Vec<&ReceiptNumber> {
        match self {
            Self::Print { printed, unknown, .. } => {
                printed.iter().chain(unknown.iter().map(|(receipt, _)| receipt)).collect()
            }
            Self::Confirmation { receipt } | Self::Copy { receipt, .. } => vec![receipt],
            _ => self.voided().map_or_else(|| self.new_receipts(), |receipt| vec![receipt]),
        }
    }

    pub fn voided(&self) -> Option<&ReceiptNumber> {
        match self {
            Self::Void(Void { receipt, .. })
            | Self::PenaltyVoid { penalty: Penalty { receipt, .. }, .. } => Some(receipt),
            _ => None,
        }
    }

    /// Returns how much this record adds to the count of passengers, or takes from it.
    pub fn boardings(&self) -> i64 {
        match self {
            Self::Sale(sale) => sale.tickets.len() as i64 * i64::from(sale.item.passenger),
            Self::Void(void) => -i64::from(void.item.passenger),
            Self::Validation(Validation { boardings, .. })
            | Self::Count { boardings, .. }
            | Self::Override(Correction { boardings, .. }) => (*boardings).into(),
            Self::Rejection(correction) => -i64::from(correction.boardings),
            _ => 0,
        }
    }

    pub fn product(&self) -> Option<&ProductId> {
        match self {
            Self::Sale(Sale { item, .. }) | Self::Void(Void { item, .. }) => Some(&item.product),
            Self::Validation(Validation { product, .. })
            | Self::Count { product, .. }
            | Self::Override(Correction { product, .. })
            | Self::Rejection(Correction { product, .. }) => product.as_ref(),
            _ => None,
        }
    }

    /// Whether a passenger was refused at the door.
    pub fn is_refusal(&self) -> bool {
        let Self::Validation(validation) = self else { return false };
        validation.verdict == Verdict::Refuse && !validation.inspection
    }
}
