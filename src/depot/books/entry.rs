//! A movement of money, on a bus or at the office. Entries are only ever added.

use chrono::{DateTime, Days, FixedOffset, NaiveDate};

use super::{Booked, CashAccount, CashAccountId, EntryReason, Holder, HolderKind};
use crate::fare::{LineName, Money, Percent, Tariff};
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
    /// The day on which the entry counts: the day of `at`, unless that had been closed.
    pub day: NaiveDate,
    pub kind: EntryKind,
    pub holder: Holder,
    pub account: CashAccountId,
    pub payment: Payment,
    /// The gross amount before cash rounding, negative where money is paid back.
    pub amount: Money,
    pub rounding: Money,
    pub vat_rate: Option<Percent>,
    pub vat: Money,
    /// The entry's own receipt, or the receipt that it reverses.
    pub receipt: Option<ReceiptNumber>,
    /// The id of the product or the offence.
    pub item: Option<String>,
    pub unit: Option<UnitId>,
    pub line: Option<LineName>,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    /// A bus's record, by its place in the ledger's order of arrival.
    Record(i64),
    Staff {
        author: String,
        reason: Option<EntryReason>,
    },
}

/// Returns the day on which something dated `own` counts. If `own` is closed, that is today, or the
/// first open day if today is closed too.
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

    /// Whether this kind is in the daily reports to the tax authority. Penalties are not.
    pub fn is_reported_to_nav(self) -> bool {
        self.is_revenue() && !self.is_penalty()
    }

    /// Whether this kind earns or gives back money. The others only move it from hand to hand.
    pub fn is_revenue(self) -> bool {
        self.is_fare() || self.is_penalty() || self == Self::Fee
    }
}

impl Entry {
    /// Returns a cash entry of no amount, in the holder's cash account for the day of `at`.
    pub fn blank(
        kind: EntryKind,
        holder: Holder,
        at: DateTime<FixedOffset>,
        day: NaiveDate,
        origin: Origin,
    ) -> Self {
        Self {
            account: CashAccountId::of_day(&holder, at.date_naive()),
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

    /// Moves the entry from its author's till to another cash account.
    pub fn in_account(self, account: &CashAccount) -> Self {
        Self { holder: account.holder.clone(), account: account.id.clone(), ..self }
    }

    /// Sets the amount, with the tariff's rounding of cash. A negative amount is paid out.
    pub fn paying(self, amount: Money, payment: Payment, tariff: &Tariff) -> Self {
        let rounding = payment.total(amount, tariff.cash_rounding) - amount;
        Self { amount, payment, rounding, ..self }
    }

    /// Works out the VAT that the amount includes.
    pub fn taxed(self, tariff: &Tariff) -> Self {
        let vat = self.amount - self.amount.net_of(tariff.vat);
        Self { vat_rate: Some(tariff.vat), vat, ..self }
    }

    /// Returns the money that changed hands, after rounding.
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

    pub fn reason(&self) -> Option<&EntryReason> {
        if let Origin::Staff { reason, .. } = &self.origin { reason.as_ref() } else { None }
    }

    pub fn closes_a_till(&self) -> bool {
        self.reason() == Some(&EntryReason::TillClosing)
    }

    /// Whether the entry is one of the ways in which a clerk could hide missing cash.
    pub fn rests_on_its_authors_word(&self) -> bool {
        let Origin::Staff { author, reason } = &self.origin else { return false };
        let is_their_own_debt = self.holder == Holder::clerk(author) && !self.closes_a_till();
        match self.kind {
            EntryKind::Cancellation => true,
            EntryKind::HandIn => self.amount < Money::ZERO || is_their_own_debt,
            EntryKind::Settlement => is_their_own_debt,
            _ => matches!(reason, Some(EntryReason::Notice { shown: Some(_), .. })),
        }
    }

    /// Whether a supervisor should see the entry. The ledger stores this finding with the staff's
    /// entries, so a change to the rule needs a migration to reach the earlier ones.
    pub fn stands_out(&self) -> bool {
        self.is_late() || self.rests_on_its_authors_word()
    }

    /// Returns the entries that a record makes. `id` is the record's place in the ledger, and
    /// `shift` is the shift account that took it.
    pub fn all_of(booked: Booked, id: i64, shift: Option<Tag>) -> Vec<Self> {
        let Booked { record, at, day, .. } = booked;
        let blank = |kind: EntryKind, holder: Holder| Self {
            unit: Some(record.unit.clone()),
            line: record.line.clone(),
            ..Self::blank(kind, holder, at, day, Origin::Record(id))
        };
        let of_driver = |kind: EntryKind| {
            let entry = blank(kind, Holder::new(HolderKind::Driver, record.driver.as_ref()));
            Self { account: shift.map_or(entry.account, CashAccountId::of_shift), ..entry }
        };
        let fare = |kind: EntryKind, item: &Item, receipt: &ReceiptNumber| Self {
            payment: item.payment,
            amount: item.price,
            vat_rate: Some(item.vat_rate),
            vat: item.vat,
            receipt: Some(receipt.clone()),
            item: Some(item.product.to_string()),
            ..of_driver(kind)
        };
        let of_penalty = |kind: EntryKind, penalty: &Penalty| Self {
            payment: penalty.payment,
            amount: penalty.amount - penalty.rounding,
            rounding: penalty.rounding,
            receipt: Some(penalty.receipt.clone()),
            item: Some(penalty.offence.clone()),
            ..match &penalty.taker {
                Taker::Driver => of_driver(kind),
                Taker::Inspector(id) => blank(kind, Holder::new(HolderKind::Inspector, Some(id))),
                Taker::Unnamed => blank(kind, Holder::new(HolderKind::Inspector, None)),
            }
        };
        match &record.event {
            Event::SignOn { float } => vec![Self { amount: *float, ..of_driver(EntryKind::Float) }],
            Event::SignOff { card_total: Some(total), .. } => {
                let entry = of_driver(EntryKind::TerminalTotal);
                vec![Self { amount: *total, payment: Payment::Card, ..entry }]
            }
            Event::Sale(sale) => {
                let tickets = sale.tickets.iter();
                let mut entries: Vec<Self> =
                    tickets.map(|it| fare(EntryKind::Sale, &sale.item, &it.receipt)).collect();
                if let Some(last) = entries.last_mut() {
                    last.rounding = sale.rounding;
                }
                entries
            }
            Event::Void(void) => {
                let entry = fare(EntryKind::Void, &void.item, &void.receipt).reversed();
                vec![Self { rounding: void.rounding(), ..entry }]
            }
            Event::Penalty(penalty) => vec![of_penalty(EntryKind::Penalty, penalty)],
            Event::PenaltyVoid { penalty, .. } => {
                vec![of_penalty(EntryKind::PenaltyVoid, penalty).reversed()]
            }
            _ => Vec::new(),
        }
    }

    pub fn reversed(self) -> Self {
        Self { amount: -self.amount, rounding: -self.rounding, vat: -self.vat, ..self }
    }
}
