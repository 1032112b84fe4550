//! What one page leaves for the next.

use std::collections::VecDeque;
use std::sync::Arc;

use tempfile::NamedTempFile;

use super::address::Address;
use super::form::Form;
use crate::depot::office::Issue;
use crate::support::files::TextFile;
use crate::support::text::{Bilingual, Phrase};
use crate::ticket::ReceiptNumber;

#[derive(Default)]
pub struct Desk {
    pub messages: Vec<Bilingual>,
    /// Kept here and nowhere else, because a barcode may hold a document number.
    pub to_print: Option<ToPrint>,
    pub tariff: Option<TextFile>,
    /// By their names. A new unit's key is nowhere else, so no download gives way to another.
    pub downloads: Recent<Download, { usize::MAX }>,
    /// These two go by the fingerprints of their forms.
    pub asked: Recent<Asked, 8>,
    pub done: Recent<Done, 500>,
}

#[derive(Clone)]
pub enum ToPrint {
    Issue(Box<Issue>),
    Receipt(ReceiptNumber),
    Copy(ReceiptNumber),
}

#[derive(Clone)]
pub enum Download {
    Bytes(Vec<u8>),
    File(Arc<NamedTempFile>),
}

/// What will change, to be agreed to first.
#[derive(Clone)]
pub struct Question {
    pub deed: Phrase,
    pub changes: Vec<Bilingual>,
    /// Shown too, but no part of what is agreed to, since they may move with the clock.
    pub details: Vec<Bilingual>,
}

/// A form that waits for an answer.
#[derive(Clone)]
pub struct Asked {
    pub path: String,
    pub form: Form,
    pub question: Question,
}

/// What came of a form. If that is sent again, this is all that happens.
#[derive(Clone)]
pub struct Done {
    pub next: Address,
    pub messages: Vec<Bilingual>,
    pub to_print: Option<ToPrint>,
}

impl Question {
    pub fn new(deed: Phrase, changes: impl IntoIterator<Item = Bilingual>) -> Self {
        Self { deed, changes: changes.into_iter().collect(), details: Vec::new() }
    }

    pub fn digest(&self) -> String {
        blake3::hash(Bilingual::join(&self.changes, "\n").en.as_bytes()).to_string()
    }
}

/// The latest few, the oldest first.
pub struct Recent<T, const MOST: usize>(pub VecDeque<(String, T)>);

impl<T, const MOST: usize> Default for Recent<T, MOST> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}

impl<T: Clone, const MOST: usize> Recent<T, MOST> {
    pub fn get(&self, key: &str) -> Option<T> {
        self.0.iter().find(|(own, _)| own == key).map(|(_, value)| value.clone())
    }

    pub fn put(&mut self, key: String, value: T) {
        self.0.retain(|(own, _)| *own != key);
        self.0.push_back((key, value));
        self.0.drain(..self.0.len().saturating_sub(MOST));
    }
}
