//! A shift's sums. The bus and the depot add up the same records with the same code, and the
//! order of the records does not matter.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Event, Payment};
use crate::fare::{Money, Percent, ProductId};
use crate::ticket::ReceiptNumber;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub count: u32,
    pub amount: Money,
}

impl Tally {
    pub fn add(&mut self, count: u32, amount: Money) {
        self.count += count;
        self.amount += amount;
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Totals {
    /// Voided tickets included.
    pub sold: BTreeMap<ProductId, Tally>,
    /// At their prices.
    pub voided: Tally,
    pub cash_sales: Money,
    pub rounding: Money,
    pub cash_refunds: Money,
    /// Less voids.
    pub card: Money,
    /// Less voids.
    pub vat: BTreeMap<Percent, Money>,
    /// Paid to an inspector, so no part of the driver's cash.
    pub penalties: Tally,
    pub paper_tickets: u32,
    /// The first and the last of each series.
    pub receipts: Vec<(ReceiptNumber, ReceiptNumber)>,
    pub boardings: i64,
    pub validations: u32,
    pub refusals: u32,
    pub overrides: u32,
}

impl Totals {
    pub fn add(&mut self, event: &Event) {
        self.boardings += event.boardings();
        self.refusals += u32::from(event.is_refusal());
        event.new_receipts().into_iter().for_each(|receipt| self.add_receipt(receipt));
        match event {
            Event::Sale(sale) => {
                let (item, count) = (&sale.item, sale.tickets.len() as u32);
                self.sold.entry(item.product.clone()).or_default().add(count, sale.fares());
                *self.vat.entry(item.vat_rate).or_default() += item.vat * count;
                self.rounding += sale.rounding;
                self.paper_tickets +=
                    sale.tickets.iter().filter_map(|t| t.paper_number).count() as u32;
                match item.payment {
                    Payment::Cash => self.cash_sales += sale.fares(),
                    Payment::Card => self.card += sale.fares(),
                }
            }
            Event::Void(void) => {
                self.voided.add(1, void.item.price);
                *self.vat.entry(void.item.vat_rate).or_default() -= void.item.vat;
                match void.item.payment {
                    Payment::Cash => self.cash_refunds += void.refund,
                    Payment::Card => self.card -= void.refund,
                }
            }
            Event::Penalty(penalty) => self.penalties.add(1, penalty.amount),
            Event::Validation(_) => self.validations += 1,
            Event::Override(_) => self.overrides += 1,
            _ => {}
        }
    }

    pub fn expected_cash(&self, float: Money) -> Money {
        float + self.cash_sales + self.rounding - self.cash_refunds
    }

    pub fn tickets(&self) -> u32 {
        self.sold.values().map(|tally| tally.count).sum()
    }

    /// The prices of the tickets that stand, however they were paid.
    pub fn takings(&self) -> Money {
        self.sold.values().map(|tally| tally.amount).sum::<Money>() - self.voided.amount
    }

    fn add_receipt(&mut self, receipt: &ReceiptNumber) {
        match self.receipts.iter_mut().find(|(first, _)| first.series == receipt.series) {
            Some((first, last)) => {
                first.number = first.number.min(receipt.number);
                last.number = last.number.max(receipt.number);
            }
            None => {
                self.receipts.push((receipt.clone(), receipt.clone()));
                self.receipts.sort();
            }
        }
    }
}
