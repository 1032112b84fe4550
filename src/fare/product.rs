//! One thing that a tariff prices.

use chrono::TimeDelta;
use serde::Deserialize;

use super::Money;
use super::companion::CompanionRule;
use super::fault::FareFault;
use super::refund_rule::RefundRule;
use super::scope::Scope;
use super::validity::{Stamped, Transfers, Validity, ValidityPeriod};
use crate::support::text::{Bilingual, say};
use crate::support::textual::{identifier, keywords};

identifier!(
    /// The name by which commands, records and barcodes know a product.
    ProductId,
    40,
    FareFault,
    FareFault::NotAProductId
);

keywords! {
    Seller {
        Office = "office",
        Driver = "driver",
        /// The product is only priced, as a fee or a charter rate is.
        Nobody = "nobody",
    }
}

keywords! {
    /// What the price is for, where it is not the whole product.
    PricedPer, worded "list-per-" {
        Head = "head",
        Month = "month",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Heads {
    pub least: u8,
    pub most: u8,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Product {
    pub id: ProductId,
    pub name: Bilingual,
    pub clause: String,
    /// The gross price, VAT included.
    pub price: Money,
    pub priced_per: Option<PricedPer>,
    pub sold_by: Seller,
    /// How many tickets one purchase gives.
    pub tickets: u8,
    pub heads: Option<Heads>,
    /// Whether it counts as a boarding. A ticket for a dog or a bicycle does not.
    pub is_passenger: bool,
    /// The documents that the driver has to see.
    pub show: Vec<Bilingual>,
    pub companion: Option<CompanionRule>,
    /// The passes that this product is an add-on to. It is sold only with one of them.
    pub add_on_to: Vec<ProductId>,
    /// Whether the add-on's period is counted from the end of the pass that it is added to.
    pub extends_the_pass: bool,
    /// A name for a group of products, which penalty rules can use.
    pub(super) class: Option<String>,
    pub(super) validity: Option<Validity>,
    pub(super) scope: Option<Scope>,
    pub(super) refund: Option<RefundRule>,
}

impl Product {
    /// The longest validity that a bus's key may sign, so that a stolen key cannot make a pass.
    pub const LONGEST_FROM_THE_DRIVER: TimeDelta = TimeDelta::hours(72);

    /// Whether the driver sells it, and it is good beyond that trip.
    pub fn is_timed_from_the_driver(&self) -> bool {
        let is_single = self.stamped().is_some_and(|it| it.transfers == Transfers::None);
        self.sold_by == Seller::Driver && !is_single
    }

    pub fn is_monthly(&self) -> bool {
        match self.period() {
            Some(ValidityPeriod::Months { count: 1, .. } | ValidityPeriod::Days(28..=31)) => true,
            Some(ValidityPeriod::Terms { terms, count: 1, .. }) => terms.len() == 12,
            _ => false,
        }
    }

    pub fn outlasts_a_quarter(&self) -> bool {
        self.validity.as_ref().is_some_and(Validity::outlasts_a_quarter)
    }

    /// Whether a stamp uses it up, as opposed to a pass, which is only shown.
    pub fn is_stamped(&self) -> bool {
        self.stamped().is_some()
    }

    /// Whether it is good for any number of rides in a period.
    pub fn is_pass(&self) -> bool {
        self.validity.is_some() && !self.is_stamped()
    }

    /// Whether it is shown with a document, whose number it can carry. A bearer's pass is not.
    pub fn is_personal(&self) -> bool {
        !self.show.is_empty()
    }

    /// Whether its start is a time of day, not just a day.
    pub fn starts_by_the_minute(&self) -> bool {
        matches!(self.period(), Some(ValidityPeriod::Hours { .. } | ValidityPeriod::Stamped(_)))
    }

    pub fn is_for_one_line(&self) -> bool {
        self.scope.as_ref().is_some_and(|scope| scope.line_chosen_at_purchase)
    }

    /// Whether it is good on some lines only, as a connecting pass is.
    pub fn is_for_listed_lines(&self) -> bool {
        self.scope.as_ref().is_some_and(|scope| scope.lines.is_some())
    }

    pub fn needs_working_day(&self, line: &super::LineName) -> bool {
        self.scope.as_ref().is_some_and(|scope| scope.needs_working_day(line))
    }

    /// Whether the two products differ in nothing but, perhaps, the price.
    pub fn has_the_terms_of(&self, other: &Self) -> bool {
        *self == Self { price: self.price, ..other.clone() }
    }

    /// Returns the lines to which the product is confined, as they are printed on it.
    pub fn listed_lines(&self) -> Option<String> {
        Some(self.scope.as_ref()?.lines.as_ref()?.to_string())
    }

    pub fn validity_in_words(&self) -> Bilingual {
        self.validity.as_ref().map_or_else(|| say!("period-none"), Validity::in_words)
    }

    pub fn validity_clause(&self) -> &str {
        self.validity.as_ref().map_or(&self.clause, |validity| &validity.clause)
    }

    pub fn stamps_allowed(&self) -> usize {
        self.stamped().map_or(0, Stamped::stamps_allowed)
    }

    pub(super) fn period(&self) -> Option<&ValidityPeriod> {
        self.validity.as_ref().map(|validity| &validity.period)
    }

    pub fn stamped(&self) -> Option<Stamped> {
        match self.period()? {
            ValidityPeriod::Stamped(stamped) => Some(*stamped),
            _ => None,
        }
    }
}
