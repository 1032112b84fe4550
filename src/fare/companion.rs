//! The intercity pass that a connecting pass rides with.

use std::collections::BTreeMap;
use std::str::FromStr;

use chrono::NaiveDate;
use serde::Deserialize;

use super::fault::CompanionFault;
use super::{Reason, Ruling};
use crate::support::input::{fold, parse_date};
use crate::support::text::{listed, say};

/// An intercity pass, as it is typed:
/// `issuer=mav,kind=general,period=month,from=Ajka,to=Veszprém,until=2021-07-05`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Companion {
    pub issuer: String,
    pub kind: String,
    pub period: String,
    pub from: String,
    pub to: String,
    /// The last day on which the intercity pass is valid.
    pub until: NaiveDate,
}

impl FromStr for Companion {
    type Err = CompanionFault;

    fn from_str(text: &str) -> Result<Self, CompanionFault> {
        const KEYS: [&str; 6] = ["issuer", "kind", "period", "from", "to", "until"];
        let mut values: BTreeMap<String, String> = BTreeMap::new();
        let mut key = String::new();
        for part in text.split([',', ';']).filter(|part| !part.trim().is_empty()) {
            match (part.split_once('='), values.get_mut(&key)) {
                (Some((name, value)), _) => {
                    key = fold(name);
                    if !KEYS.contains(&key.as_str()) {
                        return Err(CompanionFault::UnknownKey(name.into(), listed(KEYS)));
                    }
                    if values.insert(key.clone(), value.trim().to_owned()).is_some() {
                        return Err(CompanionFault::GivenTwice(key));
                    }
                }
                // A stop's name may have a comma in it: `to=Veszprém, autóbusz-állomás`.
                (None, Some(place)) if key == "from" || key == "to" => {
                    *place += &format!(",{part}")
                }
                (None, _) => return Err(CompanionFault::NotKeyAndValue(part.into())),
            }
        }
        let mut take = |key: &'static str| -> Result<String, CompanionFault> {
            let value = values.remove(key).filter(|value| !value.is_empty());
            value.ok_or(CompanionFault::MissingKey(key))
        };
        Ok(Self {
            issuer: take("issuer")?,
            kind: take("kind")?,
            period: take("period")?,
            from: take("from")?,
            to: take("to")?,
            until: parse_date(&take("until")?)?,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CompanionRule {
    /// Each issuer's id, with its name.
    pub issuers: BTreeMap<String, String>,
    pub kinds: Vec<String>,
    pub period: String,
    pub starts_or_ends_at: String,
    clause: String,
}

impl CompanionRule {
    pub(super) fn check(&self, companion: &Companion, day: NaiveDate) -> Result<(), Ruling> {
        let same = |one: &str, other: &str| fold(one) == fold(other);
        let place = format!(" {} ", fold(&self.starts_or_ends_at));
        let is_here = |stop: &str| format!(" {} ", fold(stop)).contains(&place);
        let mut issuers = self.issuers.iter().flat_map(|(id, name)| [id, name]);

        let (reason, message) = if !issuers.any(|issuer| same(issuer, &companion.issuer)) {
            let needed = listed(self.issuers.values());
            (Reason::CompanionIssuer, say!("needs-companion-issuer", needed = needed))
        } else if !self.kinds.iter().any(|kind| same(kind, &companion.kind)) {
            (Reason::CompanionKind, say!("needs-companion-kind", needed = listed(&self.kinds)))
        } else if !same(&self.period, &companion.period) {
            (Reason::CompanionPeriod, say!("needs-companion-period", needed = self.period))
        } else if !is_here(&companion.from) && !is_here(&companion.to) {
            (Reason::CompanionRoute, say!("needs-companion-route", needed = self.starts_or_ends_at))
        } else if companion.until < day {
            (Reason::CompanionExpired, say!("needs-companion-expired", needed = companion.until))
        } else {
            return Ok(());
        };
        Err(Ruling::refuse(reason, message).under(&self.clause))
    }
}
