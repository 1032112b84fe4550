//! The daily totals of receipts that the tax authority (NAV) asks for: one report for each day and
//! register. Fares and fees are reported before rounding, and penalties are not reported.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{EntryKind, Register, Sum};
use crate::fare::{Money, Percent};
use crate::record::Tally;
use crate::ticket::ReceiptNumber;

/// One register's receipts of one day. A receipt counts on its own day, even if the books had
/// closed that day.
pub(crate) struct DailyReceipts {
    pub day: NaiveDate,
    pub register: Register,
    pub report: NavReport,
    pub penalties: Tally,
}

/// What NAV is told of a day's receipts. The ledger stores it as JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NavReport {
    /// The day's first sale or, if there was none, the first receipt that was taken back.
    pub first_receipt: ReceiptNumber,
    pub by_rate: BTreeMap<Percent, RateTotals>,
}

/// The receipts at one rate of VAT.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct RateTotals {
    pub sales: Tally,
    pub corrections: Tally,
}

impl NavReport {
    pub fn all_rates(&self) -> RateTotals {
        let mut all = RateTotals::default();
        for RateTotals { sales, corrections } in self.by_rate.values() {
            all.sales.add(sales.count, sales.amount);
            all.corrections.add(corrections.count, corrections.amount);
        }
        all
    }

    pub fn total(&self) -> Money {
        self.all_rates().sales.amount + self.all_rates().corrections.amount
    }
}

impl DailyReceipts {
    /// Groups sums by the day on their receipts and by register, in that order.
    pub fn gather(sums: Vec<Sum>) -> Vec<Self> {
        let mut grouped: BTreeMap<(NaiveDate, Register), Vec<Sum>> = BTreeMap::new();
        for sum in sums {
            grouped.entry((sum.own_day, sum.register.clone())).or_default().push(sum);
        }
        grouped.into_iter().map(|((day, register), sums)| Self::of(day, register, &sums)).collect()
    }

    /// A register that took only penalties has nothing to report.
    pub fn is_reportable(&self) -> bool {
        !self.report.by_rate.is_empty()
    }

    pub fn of(day: NaiveDate, register: Register, sums: &[Sum]) -> Self {
        let is_sale = |sum: &Sum| matches!(sum.kind, EntryKind::Sale | EntryKind::Fee);
        let first =
            sums.iter().min_by_key(|it| (it.kind.is_penalty(), !is_sale(it), it.first_number));
        let first_receipt = register.receipt(first.map_or(0, |it| it.first_number));
        let mut report = NavReport { first_receipt, by_rate: BTreeMap::new() };
        let mut penalties = Tally::default();
        for sum in sums {
            match sum.vat_rate.map(|rate| report.by_rate.entry(rate).or_default()) {
                Some(totals) if is_sale(sum) => totals.sales.add(sum.count, sum.amount),
                Some(totals) => totals.corrections.add(sum.count, sum.amount),
                None if sum.kind == EntryKind::Penalty => penalties.add(sum.count, sum.amount),
                None => penalties.add(0, sum.amount),
            }
        }
        Self { day, register, report, penalties }
    }
}
