//! The tariff file: its keys, and the checks that turn it into a [`Tariff`].
//!
//! Every name that refers to another part of the file keeps its span, so a fault gets its line.
//! The names of the `…Entry` types show in serde's messages: "expected struct TermEntry".

mod fault;
mod price;
mod product;
mod rules;
mod validity;

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use self::fault::{TariffFault, UnknownName};
use self::price::{Amount, Formula, Price};
use self::product::ProductEntry;
use self::rules::{FreeTravelEntry, OffenceEntry, RefundEntry};
use self::validity::ValidityEntry;
use super::companion::CompanionRule;
use super::line::Lines;
use super::sale::SaleRules;
use super::scope::{Scope, Zone};
use super::validity::Validity;
use super::{Issuer, Money, Percent, Tariff, TariffId, TownClock};
use crate::support::error::Flaw;
use crate::support::input::{Settings, closest, parse_date};
use crate::support::text::{AnyFault, Bilingual};
use crate::support::textual::{from_text, identifier};

const FORMAT: u32 = 1;
/// The first of these charges or products that a tariff has is its fee for exchanging a pass.
const EXCHANGE_FEES: [&str; 2] = ["exchange-fee", "handling-fee"];

identifier!(TariffName, 40, TariffFault, TariffFault::NotAName);

type Name = Spanned<String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TariffFile {
    #[serde(rename = "format")]
    _format: u32,
    name: TariffName,
    #[serde(deserialize_with = "date")]
    starts: NaiveDate,
    time_zone: TownClock,
    vat: Spanned<Percent>,
    cash_rounding: Amount,
    #[serde(default)]
    night_lines: Lines,
    issuer: IssuerEntry,
    formula: Option<Formula>,
    sale: SaleRules,
    #[serde(default)]
    documents: BTreeMap<String, Bilingual>,
    #[serde(default)]
    validity: BTreeMap<String, Spanned<ValidityEntry>>,
    #[serde(default)]
    scope: BTreeMap<String, Spanned<Scope>>,
    #[serde(default)]
    companion: BTreeMap<String, CompanionRule>,
    #[serde(default)]
    refund: BTreeMap<String, RefundEntry>,
    #[serde(default)]
    charges: BTreeMap<Name, Spanned<Price>>,
    #[serde(default)]
    zone: Vec<Zone>,
    product: Vec<ProductEntry>,
    #[serde(default)]
    offence: Vec<OffenceEntry>,
    #[serde(default)]
    free_travel: Vec<FreeTravelEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct IssuerEntry {
    name: Name,
    address: Name,
    tax_number: Name,
}

fn date<'de, D: Deserializer<'de>>(deserializer: D) -> Result<NaiveDate, D::Error> {
    from_text(deserializer, parse_date)
}

/// A parsed file with its text, which is needed to turn a span into a line.
struct ParsedFile {
    text: Settings,
    file: TariffFile,
}

impl Tariff {
    pub fn parse(text: &str) -> Result<Self, Flaw> {
        let settings = Settings::new(text);
        let parsed = ParsedFile { file: settings.parse(FORMAT)?, text: settings };
        let file = &parsed.file;
        parsed.check_ids()?;
        let vat = *file.vat.get_ref();
        parsed.require(vat <= Percent::WHOLE, &file.vat, TariffFault::VatTooHigh)?;
        parsed.check_classes()?;
        for scope in file.scope.values() {
            if let Some(fault) = scope.get_ref().contradiction() {
                return Err(parsed.flaw(scope, fault));
            }
        }
        let prices = parsed.prices()?;
        // A rule that no product uses yet must be right too.
        let validities: Vec<Validity> =
            file.validity.values().map(|rule| parsed.validity(rule)).collect::<Result<_, _>>()?;
        file.refund.values().try_for_each(|rule| parsed.refund(rule, &prices).map(drop))?;

        let exchange_fee = EXCHANGE_FEES.iter().find_map(|name| prices.get(*name)).copied();
        let free_travellers = file.free_travel.iter().filter_map(FreeTravelEntry::if_enabled);
        Ok(Self {
            id: TariffId::of(text),
            name: file.name.to_string(),
            starts: file.starts,
            clock: file.time_zone,
            vat,
            cash_rounding: file.cash_rounding.0,
            exchange_fee: exchange_fee.filter(|fee| *fee > Money::ZERO),
            issuer: parsed.issuer()?,
            products: try_map(&file.product, |entry| parsed.product(entry, &prices))?,
            offences: try_map(&file.offence, |entry| parsed.offence(entry, &prices))?,
            free_travellers: free_travellers.collect(),
            zones: file.zone.clone(),
            night_lines: file.night_lines.clone(),
            sale: file.sale.clone(),
            has_new_validity: validities.iter().any(Validity::is_newer_than_the_first_release),
        })
    }
}

impl ParsedFile {
    fn flaw<T>(&self, place: &Spanned<T>, fault: impl Into<AnyFault>) -> Flaw {
        self.text.flaw(place.span(), fault)
    }

    fn require<T>(&self, holds: bool, place: &Spanned<T>, fault: TariffFault) -> Result<(), Flaw> {
        if holds { Ok(()) } else { Err(self.flaw(place, fault)) }
    }

    /// Looks a name up in `known`. `unknown` makes the fault for a name that is not there.
    fn find<'a, T>(
        &self,
        unknown: fn(String) -> UnknownName,
        name: &Name,
        known: &'a BTreeMap<String, T>,
    ) -> Result<&'a T, Flaw> {
        known.get(name.get_ref()).ok_or_else(|| {
            let unknown = unknown(name.to_string());
            match closest(name.get_ref(), known.keys().map(String::as_str)) {
                Some(meant) => self.flaw(name, TariffFault::Misspelt(unknown, meant.to_owned())),
                None => self.flaw(name, unknown),
            }
        })
    }

    fn check_ids(&self) -> Result<(), Flaw> {
        let file = &self.file;
        // Products and charges share their names, since a rule may name either.
        self.check_unique(file.product.iter().map(|entry| &entry.id).chain(file.charges.keys()))?;
        self.check_unique(file.offence.iter().map(|entry| &entry.id))?;
        self.check_unique(file.free_travel.iter().map(|entry| &entry.id))?;
        self.check_unique(file.zone.iter().map(|zone| &zone.id))?;
        let zones: BTreeMap<String, ()> =
            file.zone.iter().map(|z| (z.id.to_string(), ())).collect();
        let mut named = file.scope.values().flat_map(|scope| &scope.get_ref().zones);
        named.try_for_each(|zone| self.find(UnknownName::Zone, zone, &zones).map(drop))
    }

    fn check_unique<'a>(&self, mut ids: impl Iterator<Item = &'a Name>) -> Result<(), Flaw> {
        let mut seen: BTreeSet<String> = BTreeSet::new();
        match ids.find(|id| !seen.insert(id.get_ref().trim().to_lowercase())) {
            Some(id) => Err(self.flaw(id, TariffFault::DuplicateId(id.to_string()))),
            None => Ok(()),
        }
    }

    fn issuer(&self) -> Result<Issuer, Flaw> {
        let filled = |value: &Name| -> Result<String, Flaw> {
            let text = value.get_ref().trim();
            self.require(!text.is_empty(), value, TariffFault::EmptyIssuer)?;
            Ok(text.to_owned())
        };
        let IssuerEntry { name, address, tax_number } = &self.file.issuer;
        let (name, address, tax_number) = (filled(name)?, filled(address)?, filled(tax_number)?);
        Ok(Issuer { name, address, tax_number })
    }
}

fn try_map<T, U>(items: &[T], convert: impl Fn(&T) -> Result<U, Flaw>) -> Result<Vec<U>, Flaw> {
    items.iter().map(convert).collect()
}
