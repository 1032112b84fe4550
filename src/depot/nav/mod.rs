//! The daily reports of receipts that the tax authority (NAV) asks for: one for each day and
//! series. Fares and fees are reported before rounding, and penalties are not reported.

mod access;
mod client;
mod messages;
mod sending;
mod status;

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

pub(crate) use self::access::Access;
pub(crate) use self::sending::keep_reporting;
use crate::depot::Depot;
use crate::depot::books::{EntryKind, Register, Sum};
use crate::depot::report::Period;
use crate::fare::{Moment, Money, Percent};
use crate::record::Tally;
use crate::support::error::{Context, Error, Result};
use crate::support::files;
use crate::ticket::ReceiptNumber;

/// One series on one day. A receipt counts on its own day, also when the books had closed that.
pub(super) struct Daily {
    pub day: NaiveDate,
    pub register: Register,
    pub report: Report,
    pub penalties: Tally,
}

/// What NAV is told of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Report {
    /// On a day with no sale, the first that was taken back.
    pub first_receipt: ReceiptNumber,
    pub by_rate: BTreeMap<Percent, Rated>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Rated {
    pub sales: Tally,
    pub corrections: Tally,
}

impl Report {
    /// All rates together.
    fn whole(&self) -> Rated {
        self.by_rate.values().fold(Rated::default(), |mut whole, Rated { sales, corrections }| {
            whole.sales.add(sales.count, sales.amount);
            whole.corrections.add(corrections.count, corrections.amount);
            whole
        })
    }

    fn total(&self) -> Money {
        self.whole().sales.amount + self.whole().corrections.amount
    }
}

impl Daily {
    fn of(day: NaiveDate, register: Register, sums: &[Sum]) -> Self {
        let is_sale = |sum: &Sum| matches!(sum.kind, EntryKind::Sale | EntryKind::Fee);
        let first =
            sums.iter().map(|it| (it.kind.is_penalty(), !is_sale(it), it.first_number)).min();
        let first_receipt = register.receipt(first.map_or(0, |(.., number)| number));
        let (mut report, mut penalties) =
            (Report { first_receipt, by_rate: BTreeMap::new() }, Tally::default());
        for sum in sums {
            match sum.vat_rate.map(|rate| report.by_rate.entry(rate).or_default()) {
                Some(rated) if is_sale(sum) => rated.sales.add(sum.count, sum.amount),
                Some(rated) => rated.corrections.add(sum.count, sum.amount),
                None => penalties
                    .add(if sum.kind == EntryKind::Penalty { sum.count } else { 0 }, sum.amount),
            }
        }
        Self { day, register, report, penalties }
    }
}

impl Depot {
    pub(super) fn dailies(&self, period: Period) -> Result<Vec<Daily>> {
        let mut grouped: BTreeMap<(NaiveDate, Register), Vec<Sum>> = BTreeMap::new();
        for sum in self.store.sums_of_receipts(period.from, period.to)? {
            grouped.entry((sum.own_day, sum.register.clone())).or_default().push(sum);
        }
        Ok(grouped
            .into_iter()
            .map(|((day, register), sums)| Daily::of(day, register, &sums))
            .collect())
    }

    /// Writes each as it would be sent, and gives their count.
    pub fn write_nav_reports(&self, period: Period, folder: &Path, now: Moment) -> Result<usize> {
        files::create_folder(folder)?;
        let mut count: usize = 0;
        for day in self.store.days_with_receipts(period.from, period.to)? {
            let taxpayer = self.taxpayer(day, now);
            for daily in self.reportable(Period::of_day(day))? {
                let message = messages::create(&taxpayer.clone()?, &daily, now)?;
                let path = folder.join(format!("{day}-{}.xml", daily.register));
                std::fs::write(&path, message).cannot(format_args!("write {}", path.display()))?;
                count += 1;
            }
        }
        // One sync for them all, since there may be thousands.
        let synced = File::open(folder).and_then(|it| Ok(rustix::fs::syncfs(it)?));
        synced.cannot("sync the reports").map(|()| count)
    }

    fn reportable(&self, period: Period) -> Result<Vec<Daily>> {
        Ok(self.dailies(period)?.into_iter().filter(|it| !it.report.by_rate.is_empty()).collect())
    }

    /// The first eight digits of the tax number on that day's receipts.
    fn taxpayer(&self, day: NaiveDate, now: Moment) -> Result<String> {
        let (tariffs, clock) = (self.tariffs()?, self.clock(now)?);
        let number = &tariffs.in_force(clock.start_of(day)).issuer.tax_number;
        let digits: String = number.chars().filter(char::is_ascii_digit).take(8).collect();
        if digits.len() < 8 {
            return Err(Error::bad_value(format!(
                "the tariff's tax number, {number}, has fewer than 8 digits"
            )));
        }
        Ok(digits)
    }
}

#[cfg(any(test, fuzzing))]
pub(crate) fn fuzz(bytes: &[u8]) {
    messages::Answer::read(&String::from_utf8_lossy(bytes));
}

#[cfg(test)]
mod tests;
