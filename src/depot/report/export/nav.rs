//! The daily receipt totals that the tax authority (NAV) asks for, as CSV: one row for each day,
//! receipt series and VAT rate. Penalties carry no VAT and have columns of their own.

use std::collections::BTreeMap;
use std::fs::File;

use super::inert;
use crate::depot::Depot;
use crate::depot::report::Period;
use crate::fare::Percent;
use crate::record::{Event, Record, Tally};
use crate::support::error::{Context, Result};
use crate::ticket::{ReceiptNumber, Series, UnitId};

const COLUMNS: [&str; 12] = [
    "date",
    "unit",
    "series",
    "first_receipt",
    "vat_rate",
    "gross_sales",
    "corrections",
    "total",
    "sale_count",
    "correction_count",
    "penalties",
    "penalty_count",
];

/// One series on one day.
#[derive(Default)]
struct Register {
    first_receipt: Option<ReceiptNumber>,
    /// Sales and corrections.
    by_rate: BTreeMap<Percent, (Tally, Tally)>,
    penalties: Tally,
}

pub(super) fn write(depot: &Depot, period: Period, file: &mut File) -> Result<u64> {
    let mut writer = csv::Writer::from_writer(file);
    writer.write_record(COLUMNS).cannot("write the export")?;
    let mut count: u64 = 0;
    for day in depot.store.days_with_records(period.from, period.to)? {
        let mut registers: BTreeMap<(UnitId, Series), Register> = BTreeMap::new();
        depot.store.each_record_of(day, |_, record| {
            if matches!(record.event, Event::Sale(_) | Event::Void(_) | Event::Penalty(_)) {
                registers.entry((record.unit.clone(), record.series)).or_default().add(&record);
            }
            Ok(())
        })?;
        for ((unit, series), register) in registers {
            for figures in register.rows() {
                let row =
                    [day.to_string(), inert(&unit), series.to_string()].into_iter().chain(figures);
                writer.write_record(row).cannot("write the export")?;
                count += 1;
            }
        }
    }
    writer.flush().cannot("write the export").map(|()| count)
}

impl Register {
    fn add(&mut self, record: &Record) {
        let receipts = record.event.new_receipts().into_iter().cloned();
        self.first_receipt = receipts.chain(self.first_receipt.take()).min();
        match &record.event {
            Event::Sale(sale) => self
                .by_rate
                .entry(sale.item.vat_rate)
                .or_default()
                .0
                .add(sale.tickets.len() as u32, sale.fares()),
            Event::Void(void) => {
                self.by_rate.entry(void.item.vat_rate).or_default().1.add(1, -void.item.price)
            }
            Event::Penalty(penalty) => self.penalties.add(1, penalty.amount),
            _ => {}
        }
    }

    fn rows(mut self) -> Vec<[String; 9]> {
        let mut rates: Vec<(String, (Tally, Tally))> =
            self.by_rate.iter().map(|(rate, it)| (rate.to_string(), *it)).collect();
        rates.resize(rates.len().max(1), Default::default());
        let row = |(rate, (sales, corrections)): (String, (Tally, Tally))| {
            let penalties: Tally = std::mem::take(&mut self.penalties);
            [
                self.first_receipt.as_ref().map(inert).unwrap_or_default(),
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
}
