//! What can be wrong with a saved text or a table, whatever it is about.

use crate::support::text::{AnyError, faults};

faults! {
    InputFault {
        Unreadable(#[source] detail: AnyError) = "fault-unreadable",
        Library(#[source] detail: AnyError) = "fault-verbatim",
        NoStick = "fault-no-stick",
        Encoding(encoding: &'static str) = "fault-encoding",
        MixedEncodings = "fault-mixed-encodings",
        Workbook(#[source] detail: AnyError) = "fault-workbook",
        NoHeader(columns: String) = "fault-no-header",
        ExtraValues = "fault-extra-values",
        OpenQuote = "fault-open-quote",
    }
}

impl InputFault {
    pub fn unreadable(error: impl Into<AnyError>) -> Self {
        Self::Unreadable(error.into())
    }

    /// Passes a library's error on in its own words.
    pub fn library(error: impl Into<AnyError>) -> Self {
        Self::Library(error.into())
    }
}
