//! An operator's tariffs over time.

use std::sync::Arc;

use super::{Moment, Product, Tariff, TariffId};
use crate::support::error::{Code, Error, Result};
use crate::support::text::Bilingual;

/// Every version that an operator has had, in the order in which they were added. Never empty.
#[derive(Clone, Debug)]
pub(crate) struct Tariffs(Arc<[Tariff]>);

impl Tariffs {
    pub fn parse<'a>(texts: impl IntoIterator<Item = &'a String>) -> Result<Self> {
        let parse = |text: &String| {
            Tariff::parse(text).map_err(|flaw| Error::bad_file("a stored tariff", flaw))
        };
        let versions: Vec<Tariff> = texts.into_iter().map(parse).collect::<Result<_>>()?;
        if versions.is_empty() {
            return Err(Error::refused(Code::NoTariff, "there is no tariff"));
        }
        Ok(Self(versions.into()))
    }

    /// Returns the version that began last; of two that began together, the one added later. Before
    /// any has begun, it returns the one that begins first.
    pub fn in_force(&self, at: Moment) -> &Tariff {
        let earliest = self.0.iter().map(|tariff| tariff.starts).min();
        let has_begun = |tariff: &&Tariff| {
            tariff.starts <= tariff.clock.day(at) || Some(tariff.starts) == earliest
        };
        self.0.iter().filter(has_begun).max_by_key(|tariff| tariff.starts).unwrap_or(&self.0[0])
    }

    /// Finds a product in the version that it was sold under, or else in the newest that has it.
    pub fn terms(&self, sold_under: TariffId, product: &str) -> Option<(&Tariff, &Product)> {
        let exact = self.0.iter().filter(|tariff| tariff.id == sold_under);
        let mut versions = exact.chain(self.0.iter().rev());
        versions.find_map(|tariff| Some((tariff, tariff.offering(product)?)))
    }

    /// Returns the passes that people may hold at `at`, each with the version that it was sold
    /// under: today's first, then those of earlier versions that cannot all have run out yet.
    pub fn passes_in_use(&self, at: Moment) -> impl Iterator<Item = (&Tariff, &Product)> {
        let today = self.in_force(at);
        let earlier =
            self.0.iter().rev().filter(move |it| it.id != today.id && it.starts <= today.starts);
        [today].into_iter().chain(earlier).flat_map(move |tariff| {
            let next = self.0.iter().map(|it| it.starts).filter(|day| *day > tariff.starts).min();
            let sold_until = next.map_or(at, |day| tariff.clock.start_of(day).min(at));
            let may_be_valid = move |it: &&Product| {
                it.is_pass() && (sold_until == at || tariff.last_end(it, sold_until) > Some(at))
            };
            tariff.products.iter().filter(may_be_valid).map(move |product| (tariff, product))
        })
    }

    /// Returns the newest name of a product, an offence or a free-travel group, or else its id.
    pub fn name_of(&self, product: &str) -> Bilingual {
        let known = self.0.iter().rev().find_map(|tariff| tariff.offering(product));
        let offences = self.0.iter().rev().flat_map(|it| &it.offences).map(|it| (&it.id, &it.name));
        let free =
            self.0.iter().rev().flat_map(|it| &it.free_travellers).map(|it| (&it.id, &it.name));
        let other = || Some(offences.chain(free).find(|(id, _)| *id == product)?.1);
        known.map(|it| &it.name).or_else(other).cloned().unwrap_or_else(|| product.into())
    }

    /// Finds the tariff whose [`Tariff::version`] this is.
    pub fn version(&self, version: &str) -> Option<&Tariff> {
        self.0.iter().rfind(|tariff| tariff.version() == version)
    }

    /// Returns the version that a sale names, or else the one that was in force at its time.
    pub fn sold_under(&self, version: &str, at: Moment) -> &Tariff {
        self.version(version).unwrap_or_else(|| self.in_force(at))
    }

    pub fn all(&self) -> &[Tariff] {
        &self.0
    }
}
