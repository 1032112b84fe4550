//! Where, and on which days, a product is good.

use serde::Deserialize;
use toml::Spanned;

use super::line::Lines;
use super::{LineName, Reason, Ruling};
use crate::support::input::fold;
use crate::support::text::{Bilingual, faults, say};

faults! {
    ScopeFault {
        NoLines = "fault-no-lines",
        Unlimited = "fault-unlimited-scope",
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Scope {
    pub clause: String,
    /// The only lines on which the product is good. `None` allows every line.
    pub lines: Option<Lines>,
    #[serde(default)]
    pub except_lines: Lines,
    #[serde(default)]
    pub line_chosen_at_purchase: bool,
    /// The only zones in which the product is good. An empty list allows every zone.
    #[serde(default)]
    pub zones: Vec<Spanned<String>>,
    #[serde(default)]
    pub working_days_only: bool,
    #[serde(default)]
    pub working_days_only_on: Lines,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Zone {
    pub id: Spanned<String>,
    pub name: Bilingual,
    /// Other names for the zone, such as the `zone_id` values of a GTFS feed.
    #[serde(default)]
    also_called: Vec<String>,
    /// Lines that are in this zone from end to end, wherever they go.
    #[serde(default)]
    pub(super) whole_lines: Lines,
    clause: String,
}

impl Zone {
    pub fn is_called(&self, name: &str) -> bool {
        let mut names = self.also_called.iter().chain([self.id.get_ref()]);
        names.any(|known| fold(known) == fold(name))
    }
}

impl Scope {
    /// Returns the fault of a scope that allows nothing, or limits nothing.
    pub fn contradiction(&self) -> Option<ScopeFault> {
        let limits_lines =
            self.lines.is_some() || !self.except_lines.is_empty() || self.line_chosen_at_purchase;
        match &self.lines {
            Some(lines) if lines.is_empty() => Some(ScopeFault::NoLines),
            _ if limits_lines || !self.zones.is_empty() || self.depends_on_the_day() => None,
            _ => Some(ScopeFault::Unlimited),
        }
    }

    fn depends_on_the_day(&self) -> bool {
        self.working_days_only || !self.working_days_only_on.is_empty()
    }

    pub fn check_line(&self, line: &LineName, chosen: Option<&LineName>) -> Result<(), Ruling> {
        let message = match (&self.lines, chosen) {
            (Some(lines), _) if !lines.contains(line) => say!("only-on-lines", lines = lines),
            _ if self.except_lines.contains(line) => say!("not-on-line", line = line),
            (_, Some(chosen)) if self.line_chosen_at_purchase && chosen != line => {
                say!("only-on-line", line = chosen)
            }
            _ => return Ok(()),
        };
        Err(Ruling::refuse(Reason::WrongLine, message).under(&self.clause))
    }

    /// Where the zone is not known, nobody is refused for it.
    pub fn check_zone(&self, zone: Option<&Zone>, all: &[Zone]) -> Result<(), Ruling> {
        let is_outside = |zone: &&Zone| !self.zones.is_empty() && !self.zones.contains(&zone.id);
        let Some(zone) = zone.filter(is_outside) else { return Ok(()) };
        let allowed = all.iter().filter(|known| self.zones.contains(&known.id));
        let names: Vec<Bilingual> = allowed.map(|known| known.name.clone()).collect();
        let message = say!("only-in-zones", zones = Bilingual::join(&names, ", "));
        Err(Ruling::refuse(Reason::WrongZone, message).under(&zone.clause))
    }

    pub fn needs_working_day(&self, line: &LineName) -> bool {
        self.working_days_only || self.working_days_only_on.contains(line)
    }

    pub fn check_day(&self, line: &LineName, is_working_day: bool) -> Result<(), Ruling> {
        if is_working_day || !self.needs_working_day(line) {
            return Ok(());
        }
        Err(Ruling::refuse_as(Reason::WrongDay).under(&self.clause))
    }
}
