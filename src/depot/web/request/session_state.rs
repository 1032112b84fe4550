//! What a session remembers from one request to the next.

use std::collections::VecDeque;
use std::sync::Arc;

use tempfile::NamedTempFile;

use super::{Address, Form};
use crate::depot::office::OfficeSale;
use crate::support::files::TextFile;
use crate::support::text::{Bilingual, Phrase};
use crate::ticket::ReceiptNumber;

#[derive(Default)]
pub struct SessionState {
    pub messages: Vec<Bilingual>,
    /// What `/print` shows. It is never stored, because a barcode may hold a document number.
    pub to_print: Option<ToPrint>,
    pub tariff: Option<TextFile>,
    /// The downloads by name. None is ever dropped, because a new unit's key is nowhere else.
    pub downloads: Recent<Download, { usize::MAX }>,
    /// The keys of `pending` and `results` are the forms' fingerprints.
    pub pending: Recent<PendingForm, 8>,
    pub results: Recent<FormResult, 500>,
}

#[derive(Clone)]
pub enum ToPrint {
    Sale(Box<OfficeSale>),
    Receipt(ReceiptNumber),
    Copy(ReceiptNumber),
}

#[derive(Clone)]
pub enum Download {
    Bytes(Vec<u8>),
    File(Arc<NamedTempFile>),
}

/// What an action will change, which the member must confirm first.
#[derive(Clone)]
pub struct Question {
    pub title: Phrase,
    pub changes: Vec<Bilingual>,
    /// These lines are shown but not agreed to, because they may change as time passes.
    pub details: Vec<Bilingual>,
}

/// A form that waits for its question to be answered.
#[derive(Clone)]
pub struct PendingForm {
    pub path: String,
    pub form: Form,
    pub question: Question,
}

/// What came of a form. Sending the same form again only shows this result again.
#[derive(Clone)]
pub struct FormResult {
    pub next: Address,
    pub messages: Vec<Bilingual>,
    pub to_print: Option<ToPrint>,
}

impl Question {
    pub fn new(title: Phrase, changes: impl IntoIterator<Item = Bilingual>) -> Self {
        Self { title, changes: changes.into_iter().collect(), details: Vec::new() }
    }

    pub fn digest(&self) -> String {
        blake3::hash(Bilingual::join(&self.changes, "\n").en.as_bytes()).to_string()
    }
}

/// A map that keeps only its latest `MOST` values, the oldest first.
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
