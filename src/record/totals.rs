//! A shift's sums. The bus and the depot add up the same records with the same code, and the
//! order of the records does not matter.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Event, Payment, Penalty, Taker};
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
    /// The tickets sold of each product, voided ones included.
    pub sold: BTreeMap<ProductId, Tally>,
    /// The voided tickets, at their prices.
    pub voided: Tally,
    pub cash_sales: Money,
    pub rounding: Money,
    pub cash_refunds: Money,
    /// The fares paid by card, less voids.
    pub card: Money,
    /// The VAT at each rate, less voids.
    pub vat: BTreeMap<Percent, Money>,
    /// All penalties, whoever took them, voided ones included.
    pub penalties: Tally,
    pub voided_penalties: Tally,
    /// The penalties that the driver took, less voids: in cash, and by card.
    pub own_penalty_cash: Money,
    pub own_penalty_card: Money,
    pub card_tickets: u32,
    pub copies: u32,
    pub unknown_prints: u32,
    pub paper_tickets: u32,
    /// The first and the last receipt of each series.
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
        for receipt in event.new_receipts() {
            self.add_receipt(receipt);
        }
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
                    Payment::Card => {
                        self.card += sale.fares();
                        self.card_tickets += count;
                    }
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
            Event::Penalty(penalty) => {
                self.penalties.add(1, penalty.amount);
                self.add_if_own(penalty, penalty.amount);
            }
            Event::PenaltyVoid { penalty, .. } => {
                self.voided_penalties.add(1, penalty.amount);
                self.add_if_own(penalty, -penalty.amount);
            }
            Event::Copy { original: false, .. } => self.copies += 1,
            Event::Print { unknown, .. } => self.unknown_prints += unknown.len() as u32,
            Event::Validation(_) => self.validations += 1,
            Event::Override(_) => self.overrides += 1,
            _ => {}
        }
    }

    pub fn expected_cash(&self, float: Money) -> Money {
        float + self.cash_sales + self.rounding - self.cash_refunds + self.own_penalty_cash
    }

    /// Returns the total that the driver's card terminal should show.
    pub fn expected_card(&self) -> Money {
        self.card + self.own_penalty_card
    }

    /// Returns the sum of the penalties, less voids.
    pub fn penalty_takings(&self) -> Money {
        self.penalties.amount - self.voided_penalties.amount
    }

    pub fn tickets(&self) -> u32 {
        self.sold.values().map(|tally| tally.count).sum()
    }

    /// Returns the prices of the tickets that were not voided, however they were paid.
    pub fn takings(&self) -> Money {
        self.sold.values().map(|tally| tally.amount).sum::<Money>() - self.voided.amount
    }

    fn add_if_own(&mut self, penalty: &Penalty, amount: Money) {
        match (&penalty.taker, penalty.payment) {
            (Taker::Driver, Payment::Cash) => self.own_penalty_cash += amount,
            (Taker::Driver, Payment::Card) => self.own_penalty_card += amount,
            _ => {}
        }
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
