//! The days that a report or a query covers.

use chrono::{Days, NaiveDate};

use crate::support::error::{Code, Error, Result};
use crate::support::text::{Dated, say};

/// A range of days, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Period {
    pub from: NaiveDate,
    pub to: NaiveDate,
}

impl Period {
    /// Every day that a record can state.
    pub const ALL: Self = Self {
        from: NaiveDate::from_ymd_opt(1900, 1, 1).unwrap(),
        to: NaiveDate::from_ymd_opt(9999, 12, 31).unwrap(),
    };

    /// Without `to`, the period ends today, or on `from` if that is later. Without `from`, it is a
    /// week long.
    pub fn new(from: Option<NaiveDate>, to: Option<NaiveDate>, today: NaiveDate) -> Result<Self> {
        let to = to.unwrap_or(today.max(from.unwrap_or(today)));
        let from = from.unwrap_or(to - Days::new(6));
        if from > to {
            let message = say!("bad-period", from = from.dated(), to = to.dated());
            return Err(Error::bad_input(Code::BadPeriod, message));
        }
        Ok(Self { from, to })
    }

    pub fn of_day(day: NaiveDate) -> Self {
        Self { from: day, to: day }
    }

    /// Returns the latest period that ends before this one begins and has the same weekdays.
    pub fn earlier(self) -> Self {
        let weeks = Days::new(self.days().unsigned_abs().next_multiple_of(7));
        Self { from: self.from - weeks, to: self.to - weeks }
    }

    pub fn days(self) -> i64 {
        (self.to - self.from).num_days() + 1
    }
}
