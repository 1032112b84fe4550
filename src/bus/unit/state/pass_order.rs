//! The order in which paper passes are offered: the most used first, in places that stay put.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::fare::ProductId;
use crate::record::{Event, Medium, Validation};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PassOrder {
    uses: BTreeMap<ProductId, u32>,
    ranked: Vec<ProductId>,
}

impl PassOrder {
    pub fn apply(&mut self, event: &Event) {
        match event {
            Event::Count { product: Some(pass), .. }
            | Event::Validation(Validation {
                medium: Medium::Paper, product: Some(pass), ..
            }) => {
                *self.uses.entry(pass.clone()).or_default() += 1;
            }
            Event::SignOn { .. } => self.rank(),
            _ => {}
        }
    }

    /// Returns a pass's place in the list. Passes that were never used come last.
    pub fn place_of(&self, id: &str) -> usize {
        self.ranked.iter().position(|pass| pass.as_str() == id).unwrap_or(usize::MAX)
    }

    /// Reorders the list at a sign-on. Drivers know the places by heart, so a pass gives up its own
    /// only to one that is used over one and a half times as often.
    fn rank(&mut self) {
        let mut new: Vec<ProductId> =
            self.uses.keys().filter(|it| !self.ranked.contains(it)).cloned().collect();
        let uses = |pass: &ProductId| self.uses.get(pass).copied().map_or(0, u64::from);
        new.sort_by_key(|pass| std::cmp::Reverse(uses(pass)));
        self.ranked.append(&mut new);
        for place in 0..self.ranked.len() {
            let rival = (place..self.ranked.len())
                .max_by_key(|at| uses(&self.ranked[*at]))
                .unwrap_or(place);
            if 2 * uses(&self.ranked[rival]) > 3 * uses(&self.ranked[place]) {
                self.ranked.swap(place, rival);
            }
        }
    }
}
