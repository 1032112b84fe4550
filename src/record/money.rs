//! What the records of sales, voids and penalties hold. No field here may hold a passenger's name
//! or document number.

use serde::{Deserialize, Serialize};

use super::{DriverId, is_default};
use crate::fare::{Moment, Money, Percent, ProductId};
use crate::support::text::{Phrase, phrase};
use crate::support::textual::keywords;
use crate::ticket::{Certificate, ReceiptNumber};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sale {
    #[serde(flatten)]
    pub item: Item,
    pub tariff: String,
    pub rounding: Money,
    /// What the passenger paid: the tickets' prices and the rounding.
    pub total: Money,
    #[serde(skip_serializing_if = "is_default")]
    pub tendered: Option<Money>,
    pub tickets: Vec<SoldTicket>,
    #[serde(skip_serializing_if = "is_default")]
    pub request_id: Option<String>,
    /// The validity of tickets that are good beyond this trip.
    #[serde(skip_serializing_if = "is_default")]
    pub timed: Option<TimedValidity>,
    #[serde(skip_serializing_if = "is_default")]
    pub basket: Option<Basket>,
}

/// What ties together a sale of several products, which has a record for each product. The last of
/// those records has the whole sale's rounding.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Basket {
    pub first: ReceiptNumber,
    /// The cash that was tendered for the whole basket.
    #[serde(skip_serializing_if = "is_default")]
    pub tendered: Option<Money>,
}

/// What a timed ticket's validity is counted from, besides the time of its sale.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TimedValidity {
    pub until: Moment,
    #[serde(default, skip_serializing_if = "is_default")]
    pub night_line: bool,
    /// The likelier time of the sale, where the clock was in doubt.
    #[serde(skip_serializing_if = "is_default")]
    pub likely_sold: Option<Moment>,
}

/// One ticket's terms, as a sale and its void both state them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Item {
    pub product: ProductId,
    pub price: Money,
    pub vat_rate: Percent,
    pub vat: Money,
    pub payment: Payment,
    pub passenger: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SoldTicket {
    pub receipt: ReceiptNumber,
    /// The number on the emergency paper ticket that was handed out in place of a print.
    #[serde(skip_serializing_if = "is_default")]
    pub paper_number: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Void {
    pub receipt: ReceiptNumber,
    #[serde(flatten)]
    pub item: Item,
    /// The price, with the part of the sale's rounding that goes back with it.
    pub refund: Money,
    pub reason: VoidReason,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Penalty {
    pub receipt: ReceiptNumber,
    pub offence: String,
    /// What was paid, the rounding included.
    pub amount: Money,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rounding: Money,
    pub payment: Payment,
    pub tariff: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub taker: Taker,
}

/// Who has a penalty's money.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Taker {
    /// Release 1.0 kept it out of the driver's cash, and did not ask who the inspector was.
    #[default]
    Unnamed,
    Driver,
    Inspector(DriverId),
}

/// A penalty that was not paid on the spot. Who must pay it is on the paper certificate alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PenaltyNotice {
    pub certificate: Certificate,
    pub offence: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub confiscated: bool,
    pub inspector: Option<DriverId>,
}

keywords! {
    #[derive(Default)]
    Payment, worded "payment-" {
        #[default]
        Cash = "cash",
        /// A bank card, on a separate terminal.
        Card = "card",
    }
}

impl Payment {
    /// Returns the message that says that a receipt is voided, and how its money goes back.
    pub fn way_back(self) -> Phrase {
        if self == Self::Cash { phrase!("voided") } else { phrase!("voided-to-card") }
    }

    /// Returns what is paid for an amount: cash is rounded, once, and a card payment is not.
    pub fn total(self, amount: Money, cash_rounding: Money) -> Money {
        if self == Self::Cash { amount.rounded_to(cash_rounding) } else { amount }
    }
}

keywords! {
    VoidReason, worded "void-" {
        Mistake = "mistake",
        ChangedMind = "changed-mind",
        NotPaid = "not-paid",
        NotPrinted = "not-printed",
        Other = "other",
    }
}

impl Sale {
    /// Returns the first receipt of the whole sale, by which the sale is known.
    pub fn first(&self) -> Option<&ReceiptNumber> {
        self.basket.as_ref().map(|it| &it.first).or(self.tickets.first().map(|it| &it.receipt))
    }

    /// Returns the sum of the tickets' prices, before rounding.
    pub fn fares(&self) -> Money {
        self.item.price * self.tickets.len() as u32
    }
}

impl Void {
    /// Returns how much the void adds to the shift's rounding.
    pub fn rounding(&self) -> Money {
        self.item.price - self.refund
    }
}
