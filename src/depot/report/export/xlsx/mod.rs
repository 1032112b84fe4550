//! A workbook for the accounts: days, lines, products, shifts, every receipt, and the books.

mod writer;

use std::fs::File;

use self::writer::Lists;
use crate::depot::books::{Dimension, Entry, EntryKind, HolderKind};
use crate::depot::report::books::notes_on;
use crate::depot::report::{Cell, Period, Reports};
use crate::depot::store::Shifts;
use crate::fare::{Moment, Money, Tariffs};
use crate::support::error::Result;
use crate::support::text::{Label, Language, labels, phrase};

const RECEIPT_COLUMNS: &[Label] = labels![
    "at",
    "receipt",
    "kind",
    "unit",
    "driver",
    "shift",
    "line",
    "product",
    "payment",
    "takings",
    "vat",
    "rounding",
    "penalties",
    "fees",
    "holder",
    "notes",
];

pub(super) fn write(
    reports: &Reports,
    period: Period,
    (language, now): (Language, Moment),
    file: &mut File,
) -> Result<u64> {
    writer::write(file, language, |lists: &mut Lists| {
        for dimension in [Dimension::Day, Dimension::Line, Dimension::Product] {
            let table = reports.takings(dimension, period, now)?;
            lists.begin(dimension.phrase(), &table.columns)?;
            table.rows.into_iter().try_for_each(|row| lists.add(row.cells))?;
        }
        lists.begin(phrase!("shifts"), Reports::SHIFT_COLUMNS)?;
        reports.each_shift_row(period, Shifts::Begun, |row| lists.add(row.cells).map(|()| true))?;

        let tariffs = reports.tariffs.all()?;
        lists.begin(phrase!("receipts"), RECEIPT_COLUMNS)?;
        reports.entries.each(period, |entry| {
            if entry.kind.is_revenue() {
                lists.add(receipt_row(&entry, &tariffs, language))
            } else {
                Ok(())
            }
        })?;

        let books = reports.books(period, now)?.by_day;
        lists.begin(phrase!("page-books"), &books.columns)?;
        books.rows.into_iter().try_for_each(|row| lists.add(row.cells))?;
        books.warnings.into_iter().try_for_each(|warning| lists.add(vec![Cell::note(warning)]))
    })
}

fn receipt_row(entry: &Entry, tariffs: &Tariffs, language: Language) -> Vec<Cell> {
    let only_if = |is_so: bool| Cell::Money(if is_so { entry.amount } else { Money::ZERO });
    let name = |item: &String| Cell::text(tariffs.name_of(item).get(language));
    let driver = (entry.holder.kind == HolderKind::Driver).then_some(&entry.holder.id);
    vec![
        Cell::Time(entry.at),
        Cell::or_empty(entry.receipt.as_ref(), Cell::text),
        Cell::Text(language.word(entry.kind.phrase())),
        Cell::or_empty(entry.unit.as_ref(), Cell::text),
        Cell::or_empty(driver, Cell::text),
        Cell::or_empty(entry.account.shift(), Cell::text),
        Cell::or_empty(entry.line.as_ref(), Cell::text),
        Cell::or_empty(entry.item.as_ref(), name),
        Cell::Text(language.word(entry.payment.phrase())),
        only_if(entry.kind.is_fare()),
        Cell::Money(entry.vat),
        Cell::Money(entry.rounding),
        only_if(entry.kind.is_penalty()),
        only_if(entry.kind == EntryKind::Fee),
        Cell::text(&entry.holder.id),
        Cell::Notes(notes_on(entry, tariffs)),
    ]
}
