//! Fares, passengers and punctuality, by day, hour, line, product and stop.

use std::collections::BTreeMap;

use chrono::{NaiveDate, Timelike};
use derive_more::{Add, AddAssign, Sum};

use super::{Booked, Entry, EntryKind, Punctuality};
use crate::fare::{LineName, Money};
use crate::record::Event;
use crate::support::textual::keywords;

keywords! {
    Dimension, worded "by-" {
        Day = "day",
        Hour = "hour",
        Line = "line",
        Product = "product",
        /// The key is `PRODUCT LINE`, for the report on connecting passes.
        ProductOnLine = "connecting",
        /// By stop, only boardings and refusals are counted.
        Stop = "stop",
    }
}

/// The figures of one tally. A void or refund is subtracted on the day on which it is made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Add, AddAssign, Sum)]
pub(crate) struct Figures {
    pub tickets: i64,
    pub takings: Money,
    pub vat: Money,
    pub rounding: Money,
    pub boardings: i64,
    pub refusals: i64,
}

/// Additions to the tallies, gathered in memory so that each row is written once.
#[derive(Default)]
pub(crate) struct Tallies<'a> {
    /// The figures by day, hour, line and product.
    figures: BTreeMap<(NaiveDate, u32, &'a str, &'a str), Figures>,
    at_stops: BTreeMap<(NaiveDate, &'a str), Figures>,
    pub punctuality: BTreeMap<(NaiveDate, &'a LineName), Punctuality>,
}

impl<'a> Tallies<'a> {
    pub fn add_record(&mut self, Booked { record, at, day, .. }: Booked<'a>) {
        let event = &record.event;
        let (boardings, refusals) = (event.boardings(), event.is_refusal().into());
        if (boardings, refusals) != (0, 0) {
            let product = event.product().map_or("", |product| product.as_str());
            let key = (day, at.hour(), record.line.as_ref().map_or("", LineName::as_str), product);
            let figures = Figures { boardings, refusals, ..Figures::default() };
            *self.figures.entry(key).or_default() += figures;
            *self.at_stops.entry((day, record.stop.as_deref().unwrap_or(""))).or_default() +=
                figures;
        }
        if let (Event::Stop(arrival), Some(line)) = (event, &record.line)
            && let Some(punctuality) = Punctuality::of(arrival)
        {
            *self.punctuality.entry((day, line)).or_default() += punctuality;
        }
    }

    pub fn add_fare(&mut self, entry: &'a Entry) {
        let tickets = match entry.kind {
            EntryKind::Sale => 1,
            EntryKind::Void | EntryKind::Cancellation => -1,
            EntryKind::Refund => 0,
            _ => return,
        };
        let line = entry.line.as_ref().map_or("", LineName::as_str);
        let key = (entry.day, entry.at.hour(), line, entry.item.as_deref().unwrap_or(""));
        let &Entry { amount: takings, vat, rounding, .. } = entry;
        *self.figures.entry(key).or_default() +=
            Figures { tickets, takings, vat, rounding, ..Figures::default() };
    }

    /// Returns what is to be added to each key of each dimension on each day.
    pub fn sums(&self) -> BTreeMap<(Dimension, NaiveDate, String), Figures> {
        let mut sums: BTreeMap<(Dimension, NaiveDate, String), Figures> = BTreeMap::new();
        for (&(day, stop), figures) in &self.at_stops {
            sums.insert((Dimension::Stop, day, stop.to_owned()), *figures);
        }
        for (&(day, hour, line, product), figures) in &self.figures {
            for (dimension, key) in [
                (Dimension::Day, day.to_string()),
                (Dimension::Hour, format!("{hour:02}")),
                (Dimension::Line, line.to_owned()),
                (Dimension::Product, product.to_owned()),
                (Dimension::ProductOnLine, format!("{product} {line}")),
            ] {
                *sums.entry((dimension, day, key)).or_default() += *figures;
            }
        }
        sums
    }
}
