//! What a driver or a script can ask of the unit, and what comes back.

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use crate::fare::{Money, Ruling};
use crate::record::{Doubt, Payment, Seq, VoidReason};
use crate::support::text::Bilingual;
use crate::support::textual::keywords;
use crate::ticket::{Certificate, ReceiptNumber};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "kebab-case")]
pub(crate) enum Command {
    /// Ends the shift. With `relief` the trip runs on for the next driver.
    SignOff {
        counted: Money,
        relief: bool,
        card_total: Option<Money>,
    },
    /// Begins a trip outside the timetable. `direction` and `position` count from 0.
    Trip {
        line: String,
        direction: Option<usize>,
        position: Option<usize>,
    },
    /// Begins a journey, by default the first offered. Of several, the one nearest to `departs`.
    Journey {
        id: Option<String>,
        departs: Option<String>,
    },
    /// Signs on to a block, or off it.
    Block {
        id: Option<String>,
    },
    EndTrip,
    /// Goes back to the trip that was last ended.
    ResumeTrip,
    /// Moves along the trip's stops, forwards or back.
    Stop {
        by: isize,
    },
    /// Locks the machine until a driver's PIN is given.
    Break,
    Sell(Purchase),
    /// Resolves every ticket of that receipt's sale whose print is in doubt.
    ResolveSale {
        receipt: ReceiptNumber,
        settle: Resolution,
    },
    /// Voids every ticket of that receipt's sale that is not voided yet.
    VoidSale {
        receipt: ReceiptNumber,
        reason: VoidReason,
    },
    Resolve {
        receipt: ReceiptNumber,
        settle: Resolution,
    },
    Void {
        receipt: ReceiptNumber,
        reason: VoidReason,
    },
    /// Prints a copy of the last ticket.
    Copy,
    /// Prints the last waybill again.
    Waybill,
    /// Counts a paper pass, and checks it if its start is given.
    PaperPass {
        product: String,
        start: Option<String>,
    },
    FreeTravel {
        group: String,
    },
    /// Lets a refused passenger on. `of` is the verdict's record, by default the latest.
    Override {
        of: Option<Seq>,
    },
    /// Turns away a passenger whose verdict was amber.
    Reject {
        of: Option<Seq>,
    },
    Lock,
    Unlock,
    Penalty {
        offence: String,
        payment: Payment,
    },
    /// Records a penalty that is not paid on the spot.
    PenaltyNotice {
        offence: String,
        certificate: Certificate,
        confiscated: bool,
    },
    /// Confirms the time that the unit has, or sets another.
    ConfirmTime {
        time: Option<String>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Purchase {
    pub product: String,
    pub count: u32,
    /// Further products, with one ticket for each mention.
    #[serde(default)]
    pub also: Vec<String>,
    pub payment: Payment,
    pub tendered: Option<Money>,
    /// The number on the first emergency paper ticket, when those are handed out.
    pub paper_number: Option<u32>,
    pub request_id: Option<String>,
}

impl Purchase {
    pub const MOST_TICKETS: u32 = 50;

    pub fn cash(product: &str, count: u32) -> Self {
        Self {
            product: product.to_owned(),
            count,
            also: Vec::new(),
            payment: Payment::Cash,
            tendered: None,
            paper_number: None,
            request_id: None,
        }
    }
}

keywords! {
    /// How a driver resolves a print that is in doubt.
    Resolution {
        Printed = "printed",
        Reprint = "reprint",
        Void = "void",
    }
}

impl Command {
    /// Returns the command that begins a trip on a line, with no direction or stop chosen.
    pub fn trip_on(line: &str) -> Self {
        Self::Trip { line: line.to_owned(), direction: None, position: None }
    }

    /// Whether the command may print, so that the printer's state must be asked before deciding.
    pub fn prints(&self) -> bool {
        matches!(
            self,
            Self::Sell(_)
                | Self::Resolve { .. }
                | Self::ResolveSale { .. }
                | Self::Void { .. }
                | Self::VoidSale { .. }
                | Self::Copy
                | Self::Waybill
                | Self::Penalty { .. }
                | Self::SignOff { .. }
        )
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "done", rename_all = "kebab-case")]
pub(crate) enum Answer {
    Noted,
    Sale {
        total: Money,
        change: Money,
        rounding: Money,
        tickets: Vec<TicketAnswer>,
    },
    Copy {
        receipt: ReceiptNumber,
        print: PrintOutcome,
    },
    /// The voided `receipts`, of which `receipt` is the first.
    Void {
        receipt: ReceiptNumber,
        receipts: Vec<ReceiptNumber>,
        refund: Money,
        payment: Payment,
        warning: Option<Bilingual>,
    },
    Penalty {
        receipt: ReceiptNumber,
        amount: Money,
        print: PrintOutcome,
    },
    Verdict(Ruling),
    SignOff {
        expected: Money,
        counted: Money,
        difference: Money,
        card_difference: Option<Money>,
    },
    Time {
        time: DateTime<FixedOffset>,
        clock_doubt: Option<Doubt>,
        warning: Option<Bilingual>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TicketAnswer {
    pub receipt: ReceiptNumber,
    /// The barcode's text. An emergency paper ticket has none.
    pub barcode: Option<String>,
    pub print: PrintOutcome,
}

keywords! {
    PrintOutcome, worded "print-" {
        Printed = "printed",
        Unknown = "unknown",
        /// An emergency paper ticket was handed out.
        Paper = "paper",
    }
}
