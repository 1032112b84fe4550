//! The daily receipt totals that the tax authority (NAV) asks for, as CSV: one row for each day,
//! receipt series and VAT rate. Penalties carry no VAT and have columns of their own.

use std::fs::File;

use super::inert;
use crate::depot::books::{DailyReceipts, RateTotals};
use crate::depot::report::{Period, Reports};
use crate::support::error::{Context, Result};

#[rustfmt::skip]
const COLUMNS: [&str; 12] = [
    "date", "unit", "series", "first_receipt", "vat_rate", "gross_sales", "corrections", "total",
    "sale_count", "correction_count", "penalties", "penalty_count",
];

pub(super) fn write(reports: &Reports, period: Period, file: &mut File) -> Result<u64> {
    let mut writer = csv::Writer::from_writer(file);
    writer.write_record(COLUMNS).cannot("write the export")?;
    let mut count: u64 = 0;
    for day in reports.entries.days_with_receipts(period)? {
        for row in reports.dailies(day)?.into_iter().flat_map(rows) {
            writer.write_record(row).cannot("write the export")?;
            count += 1;
        }
    }
    writer.flush().cannot("write the export").map(|()| count)
}

fn rows(daily: DailyReceipts) -> Vec<[String; 12]> {
    let DailyReceipts { day, register, report, mut penalties } = daily;
    let mut rates: Vec<(String, RateTotals)> =
        report.by_rate.iter().map(|(rate, it)| (rate.to_string(), *it)).collect();
    rates.resize(rates.len().max(1), Default::default());
    let row = |(rate, RateTotals { sales, corrections }): (String, RateTotals)| {
        let penalties = std::mem::take(&mut penalties);
        [
            day.to_string(),
            inert(&register.unit),
            register.series.to_string(),
            inert(&report.first_receipt),
            rate,
            sales.amount.to_string(),
            corrections.amount.to_string(),
            (sales.amount + corrections.amount).to_string(),
            sales.count.to_string(),
            corrections.count.to_string(),
            penalties.amount.to_string(),
            penalties.count.to_string(),
        ]
    };
    rates.into_iter().map(row).collect()
}
