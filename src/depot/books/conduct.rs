//! A driver's shifts taken together, and when they stand out from the others'.

use super::Account;
use crate::fare::Money;

/// A driver's rate is unusual at this many times that of all the others, given this many cases.
const UNUSUAL_TIMES: i64 = 3;
const UNUSUAL_CASES: i64 = 3;

#[derive(Default)]
pub(crate) struct Conduct {
    pub shifts: i64,
    /// Expected from shifts that have not been handed in.
    pub outstanding: Money,
    pub difference: Money,
    pub voids: Rate,
    pub overrides: Rate,
}

impl Conduct {
    pub fn add(&mut self, account: &Account, handed_in: Option<Money>) {
        self.shifts += 1;
        self.outstanding += if handed_in.is_none() { account.expected() } else { Money::ZERO };
        self.difference += account.difference(handed_in).unwrap_or(Money::ZERO);
        self.voids.add(account.totals.voided.count, account.totals.tickets());
        self.overrides.add(account.totals.overrides, account.totals.validations);
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Rate {
    cases: i64,
    chances: i64,
}

impl Rate {
    fn add(&mut self, cases: u32, chances: u32) {
        self.cases += i64::from(cases);
        self.chances += i64::from(chances);
    }

    pub fn is_unusual(self, all: Self) -> bool {
        let others = Self { cases: all.cases - self.cases, chances: all.chances - self.chances };
        self.cases >= UNUSUAL_CASES
            && self.cases * others.chances > UNUSUAL_TIMES * others.cases * self.chances
    }

    pub fn per_thousand(self) -> Option<i64> {
        (self.cases * 1000).checked_div(self.chances)
    }
}
