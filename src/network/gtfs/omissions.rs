//! What an import leaves out or makes up, so that it can say so.

use std::collections::BTreeMap;
use std::fmt::Display;

use crate::support::error::Result;
use crate::support::text::{Bilingual, listed, say};
use crate::support::textual::keywords;

const EXAMPLES: usize = 5;

keywords! {
    Omission, worded "feed-" {
        Unreadable = "unreadable",
        OtherAgency = "other-agency",
        NotABus = "not-a-bus",
        SharedName = "shared-name",
        BadPosition = "bad-position",
        BadCalendar = "bad-calendar",
        BadShape = "bad-shape",
        BadFrequency = "bad-frequency",
        BadTime = "bad-time",
        NoStops = "no-stops",
        OnDemand = "on-demand",
        NoTimes = "no-times",
        NoDays = "no-days",
    }
}

/// The count of each kind of omission, with its first few examples.
#[derive(Default)]
pub(super) struct Omissions(BTreeMap<Omission, (usize, Vec<String>)>);

impl Omissions {
    pub fn note(&mut self, omission: Omission, example: impl Display) {
        let (count, examples) = self.0.entry(omission).or_default();
        *count += 1;
        if examples.len() < EXAMPLES {
            let example: String = example.to_string().chars().take(200).collect();
            if !examples.contains(&example) {
                examples.push(example);
            }
        }
    }

    /// Turns a failure to read a file that a bus can do without into a warning.
    pub fn note_if_unreadable(&mut self, reading: Result<()>) {
        reading.unwrap_or_else(|error| self.note(Omission::Unreadable, error));
    }

    pub fn warnings(self) -> Vec<Bilingual> {
        let warning = |(omission, (count, examples)): (Omission, (usize, Vec<String>))| {
            let more = (count > EXAMPLES && examples.len() == EXAMPLES).then(|| "…".to_owned());
            let which = listed(examples.into_iter().chain(more));
            say!(omission.phrase(), count = count, which = which)
        };
        self.0.into_iter().map(warning).collect()
    }
}
