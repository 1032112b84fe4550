//! `[[product]]`: a price and the names of the rules that apply.

use std::collections::BTreeMap;
use std::num::NonZeroU8;

use serde::Deserialize;
use toml::Spanned;

use super::fault::{ProductFault, TariffFault, UnknownName};
use super::price::{Price, Prices};
use super::{Name, ParsedFile, try_map};
use crate::fare::product::{Heads, PricedPer};
use crate::fare::validity::{Validity, ValidityPeriod};
use crate::fare::{Product, ProductId, Seller};
use crate::support::error::Flaw;
use crate::support::text::Bilingual;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ProductEntry {
    pub id: Name,
    name: Bilingual,
    pub price: Spanned<Price>,
    clause: String,
    validity: Option<Name>,
    scope: Option<Name>,
    #[serde(default)]
    show: Vec<Name>,
    companion: Option<Name>,
    refund: Option<Name>,
    pub class: Option<Name>,
    sold_by: Option<Seller>,
    priced_per: Option<PricedPer>,
    tickets: Option<NonZeroU8>,
    heads: Option<Heads>,
    passenger: Option<bool>,
    #[serde(default)]
    add_on_to: Vec<Name>,
    #[serde(default)]
    extends_the_pass: bool,
}

impl ParsedFile {
    pub(super) fn product(&self, entry: &ProductEntry, prices: &Prices) -> Result<Product, Flaw> {
        use UnknownName::{Companion, Document, Refund, Scope, Validity};
        let file = &self.file;
        let id = |name: &Name| -> Result<ProductId, Flaw> {
            name.get_ref().parse().map_err(|fault| self.flaw(name, fault))
        };
        let document = |name: &Name| self.find(Document, name, &file.documents).cloned();
        let (validity, refund) = (|rule| self.validity(rule), |rule| self.refund(rule, prices));
        let product = Product {
            id: id(&entry.id)?,
            name: entry.name.clone(),
            clause: entry.clause.clone(),
            price: *self.find(UnknownName::Product, &entry.id, prices)?,
            priced_per: entry.priced_per,
            sold_by: entry.sold_by.unwrap_or(Seller::Office),
            tickets: entry.tickets.map_or(1, NonZeroU8::get),
            heads: entry.heads,
            is_passenger: entry.passenger != Some(false),
            show: try_map(&entry.show, document)?,
            companion: self.rule(Companion, &entry.companion, &file.companion)?.cloned(),
            add_on_to: try_map(&entry.add_on_to, |name| {
                self.find(UnknownName::Product, name, prices).and(id(name))
            })?,
            extends_the_pass: entry.extends_the_pass,
            class: entry.class.as_ref().map(Name::to_string),
            validity: self
                .rule(Validity, &entry.validity, &file.validity)?
                .map(validity)
                .transpose()?,
            scope: self.rule(Scope, &entry.scope, &file.scope)?.map(|it| it.get_ref().clone()),
            refund: self.rule(Refund, &entry.refund, &file.refund)?.map(refund).transpose()?,
        };
        let Some(cause) = contradiction(&product) else { return Ok(product) };
        Err(self.flaw(&entry.id, TariffFault::Product(entry.id.to_string(), cause)))
    }

    fn rule<'a, T>(
        &self,
        unknown: fn(String) -> UnknownName,
        name: &Option<Name>,
        rules: &'a BTreeMap<String, T>,
    ) -> Result<Option<&'a T>, Flaw> {
        name.as_ref().map(|name| self.find(unknown, name, rules)).transpose()
    }
}

fn contradiction(product: &Product) -> Option<ProductFault> {
    let Product { name, heads, priced_per, .. } = product;
    let length = product.validity.as_ref().and_then(Validity::length);
    let is_short = length.is_some_and(|it| it <= Product::LONGEST_FROM_THE_DRIVER);
    let is_plain_ticket = product.tickets == 1
        && heads.is_none()
        && product.add_on_to.is_empty()
        && !product.is_for_one_line();
    let has_terms = matches!(product.period(), Some(ValidityPeriod::Terms { .. }));
    let faults = [
        (name.hu.trim().is_empty() || name.en.trim().is_empty(), ProductFault::Unnamed),
        (product.validity.is_none() && product.sold_by != Seller::Nobody, ProductFault::NoValidity),
        (product.sold_by == Seller::Driver && !is_plain_ticket, ProductFault::NotPlainForADriver),
        (product.is_timed_from_the_driver() && !is_short, ProductFault::TooLongForADriver),
        (product.tickets > 1 && !product.is_stamped(), ProductFault::UnstampedBook),
        (heads.is_some_and(|it| it.least == 0 || it.least > it.most), ProductFault::Heads),
        (*priced_per == Some(PricedPer::Head) && heads.is_none(), ProductFault::NoHeads),
        (*priced_per == Some(PricedPer::Month) && !has_terms, ProductFault::NoTerms),
        (product.extends_the_pass && product.add_on_to.is_empty(), ProductFault::NoPassToExtend),
    ];
    faults.into_iter().find(|(is_so, _)| *is_so).map(|(_, cause)| cause)
}
