//! Maps from the feed's ids to indexes in our lists.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use super::fault::FeedFault;

/// The index that each id of one file was given.
pub(super) struct Ids<T> {
    column: &'static str,
    places: HashMap<Arc<str>, T>,
}

/// A list that holds each value once.
pub(super) struct Distinct<T>(HashMap<T, u32>);

impl<T: Copy> Ids<T> {
    pub fn of(column: &'static str) -> Self {
        Self { column, places: HashMap::new() }
    }

    pub fn add(&mut self, id: &str, place: T) -> Result<Arc<str>, FeedFault> {
        let id: Arc<str> = id.into();
        match self.places.insert(Arc::clone(&id), place) {
            _ if id.is_empty() => Err(FeedFault::EmptyId(self.column)),
            Some(_) => Err(FeedFault::DuplicateId(self.column, (*id).into())),
            None => Ok(id),
        }
    }

    pub fn set(&mut self, id: &str, place: T) {
        self.places.insert(id.into(), place);
    }

    pub fn get(&self, id: &str) -> Result<T, FeedFault> {
        self.places.get(id).copied().ok_or_else(|| FeedFault::UnknownId(self.column, id.into()))
    }
}

impl<T> Default for Distinct<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T: Hash + Eq> Distinct<T> {
    pub fn place_of(&mut self, value: T) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(value).or_insert(next)
    }

    pub fn into_list(self) -> Vec<T> {
        let mut placed: Vec<(T, u32)> = self.0.into_iter().collect();
        placed.sort_unstable_by_key(|(_, place)| *place);
        placed.into_iter().map(|(value, _)| value).collect()
    }
}
