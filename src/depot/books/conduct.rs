//! A driver's shifts taken together, and when they stand out from the others'.

use super::{CashAccount, ShiftAccount};
use crate::fare::Money;

/// A rate is unusual above `UNUSUAL_TIMES` that of all other drivers, from `UNUSUAL_CASES` cases.
const UNUSUAL_TIMES: i64 = 3;
const UNUSUAL_CASES: i64 = 3;

#[derive(Default)]
pub(crate) struct Conduct {
    pub shifts: i64,
    pub outstanding: Money,
    pub difference: Money,
    pub voids: Rate,
    pub overrides: Rate,
    pub copies: Rate,
    pub card_sales: Rate,
    pub unknown_prints: Rate,
}

impl Conduct {
    pub fn add(&mut self, account: &ShiftAccount, cash: &CashAccount) {
        let totals = &account.totals;
        self.shifts += 1;
        self.outstanding += cash.owed();
        self.difference += account.difference(cash.handed_in).unwrap_or(Money::ZERO);
        self.voids.add(totals.voided.count, totals.tickets());
        self.overrides.add(totals.overrides, totals.validations);
        self.copies.add(totals.copies, totals.tickets());
        self.card_sales.add(totals.card_tickets, totals.tickets());
        self.unknown_prints.add(totals.unknown_prints, totals.tickets());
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
