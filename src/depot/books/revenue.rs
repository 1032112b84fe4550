//! What was earned, by day and by series of receipts.

use std::collections::BTreeMap;
use std::str::FromStr;

use chrono::NaiveDate;
use derive_more::Display;
use serde::Serialize;

use super::{Entry, EntryKind};
use crate::fare::{Money, Percent};
use crate::record::Payment;
use crate::ticket::{ReceiptNumber, Series, UnitId};

/// A series of receipts: `101-K7M2`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Display)]
#[display("{unit}-{series}")]
pub(crate) struct Register {
    pub unit: UnitId,
    pub series: Series,
}

impl Register {
    pub fn of(receipt: &ReceiptNumber) -> Self {
        Self { unit: receipt.unit.clone(), series: receipt.series }
    }

    pub fn receipt(&self, number: u32) -> ReceiptNumber {
        ReceiptNumber { unit: self.unit.clone(), series: self.series, number }
    }
}

impl FromStr for Register {
    type Err = <ReceiptNumber as FromStr>::Err;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        format!("{text}-0").parse().map(|receipt| Self::of(&receipt))
    }
}

/// The total of the entries that share their days, register, kind, payment and VAT rate.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sum {
    pub day: NaiveDate,
    /// The date on the receipts. It differs from `day` if they came after that date was closed.
    pub own_day: NaiveDate,
    pub register: Register,
    pub kind: EntryKind,
    pub payment: Payment,
    pub vat_rate: Option<Percent>,
    pub count: u32,
    pub amount: Money,
    pub rounding: Money,
    pub vat: Money,
    pub first_number: u32,
}

impl Sum {
    pub fn is_late(&self) -> bool {
        self.day != self.own_day
    }

    pub fn gather(entries: &[Entry]) -> impl Iterator<Item = Self> {
        let mut sums = BTreeMap::new();
        for entry in entries.iter().filter(|entry| entry.kind.is_revenue()) {
            let Some(receipt) = &entry.receipt else { continue };
            let &Entry { day, kind, payment, vat_rate, .. } = entry;
            let own_day = entry.at.date_naive();
            let key = (day, own_day, &receipt.unit, receipt.series, kind, payment, vat_rate);
            let sum = sums.entry(key).or_insert_with(|| Self {
                day,
                own_day,
                register: Register::of(receipt),
                kind,
                payment,
                vat_rate,
                count: 0,
                amount: Money::ZERO,
                rounding: Money::ZERO,
                vat: Money::ZERO,
                first_number: receipt.number,
            });
            sum.count += 1;
            sum.amount += entry.amount;
            sum.rounding += entry.rounding;
            sum.vat += entry.vat;
            sum.first_number = sum.first_number.min(receipt.number);
        }
        sums.into_values()
    }
}

/// The total of one day's [`Sum`]s of one kind and payment, over all registers.
pub(crate) struct Earned {
    /// Whether the money belongs to an earlier day that had been closed.
    pub is_late: bool,
    pub kind: EntryKind,
    pub payment: Payment,
    pub amount: Money,
    pub rounding: Money,
    pub vat: Money,
}

/// Revenue, split two ways: fares + fees + penalties + rounding = cash + card.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Revenue {
    pub fares: Money,
    pub fees: Money,
    pub penalties: Money,
    pub rounding: Money,
    pub cash: Money,
    pub card: Money,
    pub vat: Money,
    /// The part of the revenue that came late for a closed day.
    pub corrections: Money,
}

impl Revenue {
    pub fn add(&mut self, sum: &Earned) {
        let paid = sum.amount + sum.rounding;
        *match sum.kind {
            kind if kind.is_fare() => &mut self.fares,
            kind if kind.is_penalty() => &mut self.penalties,
            _ => &mut self.fees,
        } += sum.amount;
        *match sum.payment {
            Payment::Cash => &mut self.cash,
            Payment::Card => &mut self.card,
        } += paid;
        self.rounding += sum.rounding;
        self.vat += sum.vat;
        if sum.is_late {
            self.corrections += paid;
        }
    }
}
