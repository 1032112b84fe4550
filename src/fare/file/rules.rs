//! `[refund.NAME]`, `[[offence]]` and `[[free_travel]]`.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::fault::{TariffFault, UnknownName};
use super::price::Prices;
use super::{Name, ParsedFile, try_map};
use crate::fare::penalty::{Conditions, FREE_TRAVEL, Offence};
use crate::fare::refund_rule::{Deadline, RefundRule, RefundStep};
use crate::fare::tariff::FreeTraveller;
use crate::fare::{Fine, Money, Percent};
use crate::support::error::Flaw;
use crate::support::text::Bilingual;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RefundEntry {
    clause: String,
    steps: Vec<Spanned<RefundStepEntry>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RefundStepEntry {
    #[serde(default)]
    before_start: bool,
    through_day: Option<u16>,
    #[serde(default)]
    while_unused: bool,
    share: Option<Percent>,
    less: Option<Name>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct OffenceEntry {
    pub id: Name,
    name: Bilingual,
    rules: Vec<PenaltyRuleEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PenaltyRuleEntry {
    pay: Vec<Name>,
    clause: String,
    within_days: Option<u16>,
    within_working_days: Option<u16>,
    #[serde(default)]
    shown: Vec<Name>,
    #[serde(default)]
    unless_shown_pass_began_that_day: bool,
    #[serde(default)]
    unless_confiscated: bool,
    under_age: Option<u8>,
    times_a_year: Option<u8>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FreeTravelEntry {
    pub id: Name,
    name: Bilingual,
    clause: String,
    enabled: Option<bool>,
}

impl FreeTravelEntry {
    pub fn if_enabled(&self) -> Option<FreeTraveller> {
        (self.enabled != Some(false)).then(|| FreeTraveller {
            id: self.id.to_string(),
            name: self.name.clone(),
            clause: self.clause.clone(),
        })
    }
}

impl ParsedFile {
    pub(super) fn refund(&self, entry: &RefundEntry, prices: &Prices) -> Result<RefundRule, Flaw> {
        let steps = try_map(&entry.steps, |place| {
            let step = place.get_ref();
            let deadline = match (step.before_start, step.through_day, step.while_unused) {
                (true, None, false) => Deadline::Start,
                (false, Some(day), false) => Deadline::Day(day),
                (false, None, true) => Deadline::Unused,
                _ => return Err(self.flaw(place, TariffFault::RefundDeadline)),
            };
            let share = step.share.unwrap_or(Percent::WHOLE);
            self.require(share <= Percent::WHOLE, place, TariffFault::RefundTooHigh)?;
            Ok(RefundStep { deadline, share, fee: self.sum(step.less.as_slice(), prices)? })
        })?;
        if let Some(at) = (1..steps.len()).find(|at| steps[*at].deadline <= steps[at - 1].deadline)
        {
            return Err(self.flaw(&entry.steps[at], TariffFault::UnreachableStep));
        }
        Ok(RefundRule { clause: entry.clause.clone(), steps })
    }

    pub(super) fn offence(&self, entry: &OffenceEntry, prices: &Prices) -> Result<Offence, Flaw> {
        let mut rules = try_map(&entry.rules, |rule| {
            let fine = Fine { amount: self.sum(&rule.pay, prices)?, clause: rule.clause.clone() };
            Ok((self.conditions(rule)?, fine))
        })?;
        let (_, otherwise): (Conditions, Fine) = rules
            .pop_if(|(conditions, _)| *conditions == Conditions::default())
            .ok_or_else(|| self.flaw(&entry.id, TariffFault::ConditionalLastRule))?;
        let is_reachable = rules.iter().all(|(conditions, _)| *conditions != Conditions::default());
        self.require(is_reachable, &entry.id, TariffFault::UnconditionalRule)?;
        Ok(Offence { id: entry.id.to_string(), name: entry.name.clone(), rules, otherwise })
    }

    /// Refuses a product's class that no penalty rule names, since it is most likely misspelt.
    pub(super) fn check_classes(&self) -> Result<(), Flaw> {
        let rules = self.file.offence.iter().flat_map(|offence| &offence.rules);
        let named: BTreeMap<String, ()> =
            rules.flat_map(|rule| &rule.shown).map(|name| (name.to_string(), ())).collect();
        let mut classes = self.file.product.iter().filter_map(|product| product.class.as_ref());
        classes.try_for_each(|class| self.find(UnknownName::Class, class, &named).copied())
    }

    fn conditions(&self, rule: &PenaltyRuleEntry) -> Result<Conditions, Flaw> {
        let products = self.file.product.iter();
        let names = products.flat_map(|entry| entry.class.iter().chain([&entry.id]));
        let names = names.map(Name::to_string).chain([FREE_TRAVEL.to_owned()]);
        let showable: BTreeMap<String, ()> = names.map(|name| (name, ())).collect();
        Ok(Conditions {
            within_days: rule.within_days,
            within_working_days: rule.within_working_days,
            shown: try_map(&rule.shown, |name| {
                self.find(UnknownName::Shown, name, &showable).map(|()| name.to_string())
            })?,
            unless_shown_pass_began_that_day: rule.unless_shown_pass_began_that_day,
            unless_confiscated: rule.unless_confiscated,
            under_age: rule.under_age,
            times_a_year: rule.times_a_year,
        })
    }

    fn sum(&self, names: &[Name], prices: &Prices) -> Result<Money, Flaw> {
        names.iter().map(|name| self.find(UnknownName::Price, name, prices).copied()).sum()
    }
}
