//! The sums that are kept of takings and of shifts. Records may be added to them in any order.

use std::ops::AddAssign;

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use super::Booked;
use super::dating::Dating;
use crate::fare::Money;
use crate::record::{DriverId, Event, Totals};
use crate::support::error::Result;
use crate::support::textual::keywords;
use crate::ticket::UnitId;

keywords! {
    Dimension, worded "by-" {
        Day = "day",
        Hour = "hour",
        Line = "line",
        Product = "product",
        /// Keyed `PRODUCT LINE`, for the report on connecting passes.
        ProductOnLine = "connecting",
    }
}

/// Voids are taken off on the day on which they are made.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Figures {
    pub tickets: i64,
    pub takings: Money,
    pub vat: Money,
    pub rounding: Money,
    pub boardings: i64,
    pub refusals: i64,
}

impl Figures {
    pub fn of(event: &Event) -> Self {
        let counts = Self {
            boardings: event.boardings(),
            refusals: event.is_refusal().into(),
            ..Self::default()
        };
        match event {
            Event::Sale(sale) => {
                let tickets = sale.tickets.len() as u32;
                Self {
                    tickets: tickets.into(),
                    takings: sale.fares(),
                    vat: sale.item.vat * tickets,
                    rounding: sale.rounding,
                    ..counts
                }
            }
            Event::Void(void) => Self {
                tickets: -1,
                takings: -void.item.price,
                vat: -void.item.vat,
                rounding: void.rounding(),
                ..counts
            },
            _ => counts,
        }
    }
}

impl AddAssign for Figures {
    fn add_assign(&mut self, other: Self) {
        self.tickets += other.tickets;
        self.takings += other.takings;
        self.vat += other.vat;
        self.rounding += other.rounding;
        self.boardings += other.boardings;
        self.refusals += other.refusals;
    }
}

/// A shift as the depot has added it up from its records.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Account {
    pub unit: UnitId,
    pub driver: DriverId,
    pub began: DateTime<FixedOffset>,
    /// Absent while the sign-on has not arrived.
    pub float: Option<Money>,
    pub closing: Option<Closing>,
    pub totals: Totals,
    /// The depot had to date some of its records.
    #[serde(default)]
    pub is_misdated: bool,
    /// Some were made on a doubtful clock that nothing bears out.
    #[serde(default)]
    pub is_unsure: bool,
}

/// What the bus said at sign-off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Closing {
    pub at: DateTime<FixedOffset>,
    pub expected: Money,
    pub counted: Money,
}

impl Account {
    /// Before any record has been added to it.
    pub fn blank(first: Booked, driver: &DriverId) -> Self {
        Self {
            unit: first.record.unit.clone(),
            driver: driver.clone(),
            began: first.at,
            float: None,
            closing: None,
            totals: Totals::default(),
            is_misdated: false,
            is_unsure: false,
        }
    }

    pub fn expected(&self) -> Money {
        self.totals.expected_cash(self.float.unwrap_or(Money::ZERO))
    }

    /// From the cashier's count if there is one, or else from the driver's.
    pub fn difference(&self, handed_in: Option<Money>) -> Option<Money> {
        handed_in.or(self.closing.map(|closing| closing.counted)).map(|cash| cash - self.expected())
    }

    /// Whether its records add up to the bus's own waybill.
    pub fn is_whole(&self) -> bool {
        self.float.is_some() && self.closing.is_none_or(|it| it.expected == self.expected())
    }

    pub fn add(&mut self, Booked { record, at, dating }: Booked) {
        self.is_misdated |= matches!(dating, Dating::Moved(_));
        self.is_unsure |= dating == Dating::Unsure;
        self.totals.add(&record.event);
        match record.event {
            Event::SignOn { float } => (self.float, self.began) = (Some(float), at),
            Event::SignOff { expected, counted, .. } => {
                self.closing = self.closing.max(Some(Closing { at, expected, counted }));
            }
            _ => {}
        }
        if self.float.is_none() {
            self.began = self.began.min(at);
        }
    }
}
