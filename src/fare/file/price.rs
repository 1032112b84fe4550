//! Prices: listed, by the formula, or as a share of another.

use std::collections::BTreeMap;
use std::fmt;

use rust_decimal::Decimal;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use super::fault::{TariffFault, UnknownName};
use super::{Name, ParsedFile};
use crate::fare::{Money, Percent};
use crate::support::error::Flaw;
use crate::support::input::parse_decimal;
use crate::support::textual::{from_text, serde_error};

/// The gross price of every product and charge, by id.
pub(super) type Prices = BTreeMap<String, Money>;

/// The price of every product and charge as the file writes it, by id.
type WrittenPrices<'a> = BTreeMap<String, &'a Spanned<Price>>;

/// Money that is not negative.
#[derive(Clone, Copy)]
pub(super) struct Amount(pub Money);

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, Money::parse_amount).map(Self)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Formula {
    #[serde(deserialize_with = "fractional_forints")]
    net_base_fare: Decimal,
}

fn fractional_forints<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Decimal, D::Error> {
    from_text(deserializer, |text| {
        parse_decimal(text.trim().trim_end_matches("Ft"))
            .filter(|fare| fare.is_sign_positive() && fare.scale() <= 2)
            .ok_or_else(|| TariffFault::NotABaseFare(text.into()))
    })
}

pub(super) enum Price {
    Listed(Money),
    Derived(Derived),
}

/// A price that is worked out: net base fare × `multiplier` × (1 + VAT), or `share` × the price
/// `of` something else.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Derived {
    multiplier: Option<Percent>,
    of: Option<Name>,
    share: Option<Percent>,
    round_to: Option<Amount>,
}

impl<'de> Deserialize<'de> for Price {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(PriceVisitor)
    }
}

struct PriceVisitor;

impl<'de> Visitor<'de> for PriceVisitor {
    type Value = Price;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("whole forints, or a table with `multiplier` or `of`")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Price, E> {
        Money::parse_amount(text).map(Price::Listed).map_err(serde_error)
    }

    fn visit_i64<E: Error>(self, forints: i64) -> Result<Price, E> {
        self.visit_str(&forints.to_string())
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Price, A::Error> {
        Derived::deserialize(MapAccessDeserializer::new(table)).map(Price::Derived)
    }
}

impl ParsedFile {
    pub(super) fn prices(&self) -> Result<Prices, Flaw> {
        let products = self.file.product.iter().map(|entry| (&entry.id, &entry.price));
        let entries: WrittenPrices =
            products.chain(&self.file.charges).map(|(id, price)| (id.to_string(), price)).collect();
        entries.iter().map(|(id, price)| Ok((id.clone(), self.price(price, &entries)?))).collect()
    }

    fn price(&self, price: &Spanned<Price>, entries: &WrittenPrices) -> Result<Money, Flaw> {
        let derived = match price.get_ref() {
            Price::Listed(listed) => return Ok(*listed),
            Price::Derived(derived) => derived,
        };
        let exact = match derived {
            Derived { multiplier: Some(multiplier), of: None, share: None, .. } => {
                let Some(formula) = &self.file.formula else {
                    return Err(self.flaw(price, TariffFault::NoBaseFare));
                };
                let with_vat = Decimal::ONE + self.file.vat.get_ref().ratio();
                formula.net_base_fare * multiplier.ratio() * with_vat
            }
            Derived { multiplier: None, of: Some(other), share, .. } => {
                let base: &Spanned<Price> = self.find(UnknownName::Price, other, entries)?;
                let is_share =
                    matches!(base.get_ref(), Price::Derived(Derived { of: Some(_), .. }));
                self.require(!is_share, other, TariffFault::ShareOfAShare)?;
                self.price(base, entries)?.exact() * share.unwrap_or(Percent::WHOLE).ratio()
            }
            _ => return Err(self.flaw(price, TariffFault::MultiplierOrShare)),
        };
        let step = derived.round_to.map_or(Money::ONE, |step| step.0);
        self.require(step > Money::ZERO, price, TariffFault::RoundingToZero)?;
        Money::nearest(exact, step).as_amount().map_err(|cause| self.flaw(price, cause))
    }
}
