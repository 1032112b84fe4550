//! Exports of the ledger. Each streams its records, so memory does not grow with their number.
//!
//! An entry belongs to the town's calendar day on which it was made. So a shift over midnight is
//! split between two days, and any run of whole days adds up to the waybills within it. TIDES goes
//! by service dates instead.

mod nav;
mod tides;
mod xlsx;

use std::fs::File;

use super::{Period, Reports};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::text::Language;
use crate::support::textual::keywords;

keywords! {
    Format, worded "export-" {
        Tides = "tides",
        TripsPerformed = "trips-performed",
        StopVisits = "stop-visits",
        Nav = "nav",
        Xlsx = "xlsx",
    }
}

impl Reports<'_> {
    /// Writes the export and returns the number of its rows, without the headings.
    pub fn export(
        &self,
        format: Format,
        period: Period,
        (language, now): (Language, Moment),
        file: &mut File,
    ) -> Result<u64> {
        self.ledger.read(|| match format {
            Format::Tides => tides::fares::write(self, period, file),
            Format::TripsPerformed => tides::trips::write(self, period, file),
            Format::StopVisits => tides::visits::write(self, period, file),
            Format::Nav => nav::write(self, period, file),
            Format::Xlsx => xlsx::write(self, period, (language, now), file),
        })
    }
}

/// Escapes a name for a CSV cell, so that a spreadsheet does not run it as a formula.
fn inert(name: impl ToString) -> String {
    let name = name.to_string();
    if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{name}") } else { name }
}
