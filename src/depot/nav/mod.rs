//! Reporting each day's receipts to the tax authority (NAV).
//!
//! `books/receipts.rs` works the figures out, and `report/nav.rs` shows where each report stands.

mod access;
mod client;
mod messages;
mod sending;

use std::fs::File;
use std::path::Path;

use chrono::NaiveDate;

pub(crate) use self::access::Access;
use crate::depot::report::{Period, Reports};
use crate::depot::store::{ChangeLog, Entries, Ledger, NavReports, Store, StoredTariffs, Writable};
use crate::fare::Moment;
use crate::support::error::{Context, Error, Result};
use crate::support::files;
use crate::support::text::{Quoted, faults};

faults! {
    NavFault {
        Address(url: Quoted) = "fault-nav-address",
        IncompleteUser = "fault-nav-user",
        ShortTaxNumber(number: String) = "fault-short-tax-number",
    }
}

pub(crate) struct Nav<'a> {
    ledger: Ledger<'a, Writable>,
    log: ChangeLog<'a, Writable>,
    nav_reports: NavReports<'a, Writable>,
    entries: Entries<'a>,
    tariffs: StoredTariffs<'a>,
    reports: Reports<'a>,
    folder: &'a Path,
}

impl<'a> Nav<'a> {
    pub(in crate::depot) fn new(store: &'a Store, folder: &'a Path) -> Self {
        Self {
            ledger: store.tables(),
            log: store.tables(),
            nav_reports: store.tables(),
            entries: store.tables(),
            tariffs: store.tables(),
            reports: Reports::new(store, folder),
            folder,
        }
    }

    /// Writes each of a period's reports as it would be sent, and returns their count.
    pub fn write_reports(&self, period: Period, folder: &Path, now: Moment) -> Result<usize> {
        files::create_folder(folder)?;
        let mut count: usize = 0;
        for day in self.entries.days_with_receipts(period)? {
            for daily in self.reports.reportable(day)? {
                let message = messages::create(&self.taxpayer(day, now)?, &daily, now)?;
                let path = folder.join(format!("{day}-{}.xml", daily.register));
                std::fs::write(&path, message).cannot(format_args!("write {}", path.display()))?;
                count += 1;
            }
        }
        // One sync serves all the files, of which there may be thousands.
        let synced = File::open(folder).and_then(|it| Ok(rustix::fs::syncfs(it)?));
        synced.cannot("sync the reports").map(|()| count)
    }

    /// Returns the first eight digits of the tax number on that day's receipts.
    fn taxpayer(&self, day: NaiveDate, now: Moment) -> Result<String> {
        let (tariffs, clock) = (self.tariffs.all()?, self.tariffs.clock(now)?);
        let number = &tariffs.in_force(clock.start_of(day)).issuer.tax_number;
        let digits: String = number.chars().filter(char::is_ascii_digit).take(8).collect();
        if digits.len() < 8 {
            return Err(Error::bad_value(NavFault::ShortTaxNumber(number.clone())));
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
