//! One version of a tariff.

use std::collections::BTreeSet;

use chrono::{NaiveDate, TimeDelta};
use derive_more::Display;
use serde::{Deserialize, Serialize};

use super::line::Lines;
use super::penalty::Offence;
use super::sale::{SaleRules, refusal};
use super::scope::Zone;
use super::{LineName, Moment, Money, Percent, Product, Stamp, TownClock, Window};
use crate::support::error::{Code, Error, Result};
use crate::support::input::{SizeLimit, closest};
use crate::support::release::Release;
use crate::support::text::{Bilingual, Dated, phrase, say};

/// A fingerprint of a tariff's text, by which a barcode names the terms that it was sold under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display)]
#[display("{}", hex::encode(_0))]
pub(crate) struct TariffId([u8; 4]);

impl TariffId {
    pub fn of(text: &str) -> Self {
        let [a, b, c, d, ..] = *blake3::hash(text.trim().as_bytes()).as_bytes();
        Self([a, b, c, d])
    }
}

/// The operator, as receipts name it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Issuer {
    pub name: String,
    pub address: String,
    pub tax_number: String,
}

/// A group of people who pay no fare.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FreeTraveller {
    pub id: String,
    pub name: Bilingual,
    pub clause: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tariff {
    pub id: TariffId,
    pub name: String,
    pub starts: NaiveDate,
    pub clock: TownClock,
    pub vat: Percent,
    /// A cash total is rounded to a multiple of this.
    pub cash_rounding: Money,
    /// What the office takes for exchanging a pass.
    pub exchange_fee: Option<Money>,
    pub issuer: Issuer,
    pub products: Vec<Product>,
    pub offences: Vec<Offence>,
    pub free_travellers: Vec<FreeTraveller>,
    pub zones: Vec<Zone>,
    pub(super) night_lines: Lines,
    pub(super) sale: SaleRules,
    /// Whether any validity rule, used or not, is of a kind that release 1.0 refuses.
    pub(super) has_new_validity: bool,
}

impl Tariff {
    pub const LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-tariff"), 1);

    /// Returns the name by which records know this version: `veszprem-2021/1a2b3c4d`.
    pub fn version(&self) -> String {
        format!("{}/{}", self.name, self.id)
    }

    pub fn product(&self, id: &str) -> Result<&Product> {
        let is_it = |product: &&Product| product.id.as_str().eq_ignore_ascii_case(id.trim());
        self.products.iter().find(is_it).ok_or_else(|| {
            let ids = self.products.iter().map(|product| product.id.as_str());
            let message = match closest(id, ids) {
                Some(meant) => say!("unknown-product-but", id = id, meant = meant),
                None => say!("unknown-product", id = id, tariff = self.name),
            };
            Error::refused(Code::UnknownProduct, message)
        })
    }

    pub fn free_traveller(&self, id: &str) -> Option<&FreeTraveller> {
        self.free_travellers.iter().find(|group| group.id == id)
    }

    pub fn zone(&self, name: &str) -> Option<&Zone> {
        self.zones.iter().find(|zone| zone.is_called(name))
    }

    pub fn stamp(&self, at: Moment, line: Option<&LineName>) -> Stamp {
        Stamp { at, night_line: line.is_some_and(|line| self.night_lines.contains(line)) }
    }

    /// Returns the validity of a product that starts, or is stamped on `line`, at `start`.
    pub fn window(
        &self,
        product: &Product,
        start: Moment,
        line: Option<&LineName>,
    ) -> Result<Window> {
        let clause = product.validity_clause();
        let Some(validity) = &product.validity else {
            return Err(refusal(Code::NotATicket, say!("reason-not-a-ticket"), clause));
        };
        validity.window(self.stamp(start, line), self.clock).ok_or_else(|| {
            let day = self.clock.day(start).dated();
            refusal(Code::BetweenTerms, say!("between-terms", day = day), clause)
        })
    }

    /// Returns the latest time at which a pass sold before `sold_until` can run out.
    pub(super) fn last_end(&self, product: &Product, sold_until: Moment) -> Option<Moment> {
        // The pass may start a month after its sale, and that day may fall between two terms.
        let mut starts = (-31..366).map(|days| sold_until - TimeDelta::days(days));
        let validity = product.validity.as_ref()?;
        starts.find_map(|start| validity.window(self.stamp(start, None), self.clock))?.until
    }

    /// Returns the oldest release that can read this tariff.
    pub fn needs(&self) -> Release {
        let is_new =
            self.has_new_validity || self.products.iter().any(Product::is_timed_from_the_driver);
        if is_new { Release::TIMED_TICKETS } else { Release::FIRST }
    }

    /// Returns the keys of the file, products aside, whose meaning differs from that in `old`.
    pub fn other_changes_from(&self, old: &Self) -> Vec<&'static str> {
        let same = [
            ("time_zone", self.clock == old.clock),
            ("vat", self.vat == old.vat),
            ("cash_rounding", self.cash_rounding == old.cash_rounding),
            ("exchange-fee", self.exchange_fee == old.exchange_fee),
            ("night_lines", self.night_lines == old.night_lines),
            ("issuer", self.issuer == old.issuer),
            ("sale", self.sale == old.sale),
            ("zone", self.zones == old.zones),
            ("offence", self.offences == old.offences),
            ("free_travel", self.free_travellers == old.free_travellers),
        ];
        same.into_iter().filter(|(_, is_same)| !is_same).map(|(key, _)| key).collect()
    }

    pub(super) fn offering(&self, id: &str) -> Option<&Product> {
        self.products.iter().find(|product| product.id.as_str() == id)
    }

    /// Returns every line that a scope, a zone or the list of night lines names.
    pub fn named_lines(&self) -> BTreeSet<&LineName> {
        let scopes = self.products.iter().filter_map(|product| product.scope.as_ref());
        let of_scopes = scopes.flat_map(|scope| {
            scope.lines.iter().chain([&scope.except_lines, &scope.working_days_only_on])
        });
        let of_zones = self.zones.iter().map(|zone| &zone.whole_lines);
        of_scopes.chain(of_zones).chain([&self.night_lines]).flat_map(Lines::named).collect()
    }
}
