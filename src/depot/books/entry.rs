//! A movement of money, on a bus or at the office. Entries are only ever added.

use chrono::{DateTime, Days, FixedOffset, NaiveDate};

use super::{Booked, CashAccountId, Holder, HolderKind};
use crate::fare::{LineName, Money, Percent};
use crate::record::{Event, Item, Payment, Penalty, Taker};
use crate::support::text::{Bilingual, say};
use crate::support::textual::keywords;
use crate::ticket::{ReceiptNumber, Tag, UnitId};

keywords! {
    EntryKind, worded "event-" {
        Sale = "sale",
        Void = "void",
        Cancellation = "cancellation",
        Refund = "refund",
        Fee = "fee",
        Penalty = "penalty",
        PenaltyVoid = "penalty-void",
        Float = "float",
        HandIn = "hand-in",
        /// A shortage that was written off, or made good in some other way.
        Settlement = "settlement",
        /// What a card terminal says that it took.
        TerminalTotal = "terminal-total",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub at: DateTime<FixedOffset>,
    /// That of `at`, unless that day had been closed.
    pub day: NaiveDate,
    pub kind: EntryKind,
    pub holder: Holder,
    pub purse: CashAccountId,
    pub payment: Payment,
    /// Gross, before rounding, and negative where money goes back.
    pub amount: Money,
    pub rounding: Money,
    pub vat_rate: Option<Percent>,
    pub vat: Money,
    /// Its own, or the one that it takes back.
    pub receipt: Option<ReceiptNumber>,
    /// A product or an offence.
    pub item: Option<String>,
    pub unit: Option<UnitId>,
    pub line: Option<LineName>,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    /// By its place in the ledger.
    Record(i64),
    Staff {
        author: String,
        reason: Option<String>,
    },
}

/// What comes for a closed day counts on the day that it comes, or on the first that is open.
pub(crate) fn posting_day(
    own: NaiveDate,
    closed: Option<NaiveDate>,
    today: NaiveDate,
) -> NaiveDate {
    closed.filter(|closed| own <= *closed).map_or(own, |closed| today.max(closed + Days::new(1)))
}

impl EntryKind {
    pub fn is_fare(self) -> bool {
        matches!(self, Self::Sale | Self::Void | Self::Cancellation | Self::Refund)
    }

    pub fn is_penalty(self) -> bool {
        matches!(self, Self::Penalty | Self::PenaltyVoid)
    }

    /// The other kinds only move money from hand to hand.
    pub fn is_revenue(self) -> bool {
        self.is_fare() || self.is_penalty() || self == Self::Fee
    }
}

impl Entry {
    /// For no amount yet, in cash, in the holder's purse of that day.
    pub fn blank(
        kind: EntryKind,
        holder: Holder,
        at: DateTime<FixedOffset>,
        day: NaiveDate,
        origin: Origin,
    ) -> Self {
        Self {
            purse: CashAccountId::of_day(&holder, at.date_naive()),
            at,
            day,
            kind,
            holder,
            payment: Payment::Cash,
            amount: Money::ZERO,
            rounding: Money::ZERO,
            vat_rate: None,
            vat: Money::ZERO,
            receipt: None,
            item: None,
            unit: None,
            line: None,
            origin,
        }
    }

    /// What changed hands.
    pub fn paid(&self) -> Money {
        self.amount + self.rounding
    }

    pub fn summary(&self) -> Bilingual {
        let receipt = self.receipt.as_ref().map(ToString::to_string).unwrap_or_default();
        say!("taken-on-receipt", amount = self.paid().spelled(), receipt = receipt)
    }

    pub fn is_late(&self) -> bool {
        self.day != self.at.date_naive()
    }

    /// `shift` is the account that has taken the record, which is number `id` in the ledger.
    pub fn all_of(booked: Booked, id: i64, shift: Option<Tag>) -> Vec<Self> {
        let Booked { record, at, day, .. } = booked;
        let blank = |kind: EntryKind, holder: Holder| Self {
            unit: Some(record.unit.clone()),
            line: record.line.clone(),
            ..Self::blank(kind, holder, at, day, Origin::Record(id))
        };
        let drivers = |kind: EntryKind| {
            let entry = blank(kind, Holder::new(HolderKind::Driver, record.driver.as_ref()));
            Self { purse: shift.map_or(entry.purse, CashAccountId::of_shift), ..entry }
        };
        let fare = |kind: EntryKind, item: &Item, receipt: &ReceiptNumber| Self {
            payment: item.payment,
            amount: item.price,
            vat_rate: Some(item.vat_rate),
            vat: item.vat,
            receipt: Some(receipt.clone()),
            item: Some(item.product.to_string()),
            ..drivers(kind)
        };
        let fine = |kind: EntryKind, penalty: &Penalty| Self {
            payment: penalty.payment,
            amount: penalty.amount - penalty.rounding,
            rounding: penalty.rounding,
            receipt: Some(penalty.receipt.clone()),
            item: Some(penalty.offence.clone()),
            ..match &penalty.taker {
                Taker::Driver => drivers(kind),
                Taker::Inspector(id) => blank(kind, Holder::new(HolderKind::Inspector, Some(id))),
                Taker::Unnamed => blank(kind, Holder::new(HolderKind::Inspector, None)),
            }
        };
        match &record.event {
            Event::SignOn { float } => vec![Self { amount: *float, ..drivers(EntryKind::Float) }],
            Event::SignOff { card_total: Some(total), .. } => {
                vec![Self {
                    amount: *total,
                    payment: Payment::Card,
                    ..drivers(EntryKind::TerminalTotal)
                }]
            }
            Event::Sale(sale) => {
                let tickets = sale.tickets.iter();
                let mut entries: Vec<Self> =
                    tickets.map(|it| fare(EntryKind::Sale, &sale.item, &it.receipt)).collect();
                entries.last_mut().into_iter().for_each(|last| last.rounding = sale.rounding);
                entries
            }
            Event::Void(void) => {
                let entry = fare(EntryKind::Void, &void.item, &void.receipt).reversed();
                vec![Self { rounding: void.rounding(), ..entry }]
            }
            Event::Penalty(penalty) => vec![fine(EntryKind::Penalty, penalty)],
            Event::PenaltyVoid { penalty, .. } => {
                vec![fine(EntryKind::PenaltyVoid, penalty).reversed()]
            }
            _ => Vec::new(),
        }
    }

    pub fn reversed(self) -> Self {
        Self { amount: -self.amount, rounding: -self.rounding, vat: -self.vat, ..self }
    }
}
