//! Why a member of staff made an entry.

use serde::{Deserialize, Serialize};

use super::change::{figure, named};
use crate::fare::{Money, Tariffs};
use crate::support::text::{Bilingual, say};
use crate::ticket::{Certificate, Serial};

/// A reason is stored as JSON, so no variant or field is ever renamed or removed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum EntryReason {
    /// The author's own words. No rule reads them.
    OwnWords {
        text: String,
    },
    /// The entry corrects a figure that was entered `before`.
    Correction {
        before: Money,
    },
    /// The entry hands in a till at the end of its day.
    TillClosing,
    /// The entry pays a penalty notice. `shown` is the pass for which the clerk reduced it.
    Notice {
        number: Certificate,
        clause: String,
        shown: Option<String>,
    },
    Refund {
        serial: Serial,
    },
    Exchange {
        old: Serial,
        new: Serial,
    },
}

impl EntryReason {
    pub fn own_words(text: impl Into<String>) -> Self {
        Self::OwnWords { text: text.into() }
    }

    pub fn words(&self, tariffs: &Tariffs) -> Bilingual {
        match self {
            Self::OwnWords { text } => text.as_str().into(),
            Self::Correction { before } => say!("entry-corrects", before = figure(*before)),
            Self::TillClosing => say!("entry-closes-till"),
            Self::Notice { number, clause, shown: None } => format!("{number}, {clause}").into(),
            Self::Notice { number, clause, shown: Some(shown) } => {
                let product = named(shown, tariffs);
                say!("entry-reduced", number = number, clause = clause, product = product)
            }
            Self::Refund { serial } => serial.to_string().into(),
            Self::Exchange { old, new } => format!("{old} → {new}").into(),
        }
    }
}
