//! A workbook for the accounts: days, lines, products, shifts, every receipt, and the books.
//!
//! Numbers and dates are real ones, and names are always written as text, never as formulas.

use std::fs::File;

use chrono::{Datelike, NaiveDateTime, Timelike};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use crate::depot::Depot;
use crate::depot::books::{Dimension, Entry, Kind, Post};
use crate::depot::report::books::notes_on;
use crate::depot::report::{Cell, Period};
use crate::depot::store::Shifts;
use crate::fare::{Moment, Money, Tariffs};
use crate::support::error::{Context, Result};
use crate::support::text::{Label, Language, Phrase, labels, phrase};

/// A list that is longer goes on in another sheet.
const ROWS_A_SHEET: u32 = 1_048_576;
/// The default takes several times as long, for a file that is little smaller.
const COMPRESSION_LEVEL: u8 = 2;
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

struct Book {
    workbook: Workbook,
    language: Language,
    formats: Formats,
    /// Of the list being written.
    title: String,
    columns: &'static [Label],
    part: usize,
    next_row: u32,
    rows_written: u64,
}

struct Formats {
    money: Format,
    day: Format,
    time: Format,
}

pub(super) fn write(
    depot: &Depot,
    period: Period,
    (language, now): (Language, Moment),
    file: &mut File,
) -> Result<u64> {
    let [money, day, time] = ["#,##0 \"Ft\"", "yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss"]
        .map(|it| Format::new().set_num_format(it));
    let mut book = Book {
        workbook: Workbook::new(),
        language,
        formats: Formats { money, day, time },
        title: String::new(),
        columns: &[],
        part: 0,
        next_row: 0,
        rows_written: 0,
    };
    for dimension in [Dimension::Day, Dimension::Line, Dimension::Product] {
        let table = depot.takings(dimension, period, now)?;
        book.begin(dimension.phrase(), table.columns)?;
        table.rows.iter().try_for_each(|row| book.add(&row.cells))?;
    }
    book.begin(phrase!("shifts"), Depot::SHIFT_COLUMNS)?;
    depot.each_shift_row(period, Shifts::Begun, u32::MAX, |row| book.add(&row.cells))?;

    let tariffs = depot.tariffs()?;
    book.begin(phrase!("receipts"), RECEIPT_COLUMNS)?;
    depot.store.each_entry(period.from, period.to, |entry| {
        if entry.kind.is_revenue() { book.add(&receipt_row(&entry, &tariffs)) } else { Ok(()) }
    })?;
    let books = depot.books(period, now)?.by_day;
    book.begin(phrase!("page-books"), books.columns)?;
    books.rows.iter().try_for_each(|row| book.add(&row.cells))?;
    books.warnings.into_iter().try_for_each(|warning| book.add(&[Cell::Notes(vec![warning])]))?;
    book.workbook.set_zip_compression_level(COMPRESSION_LEVEL);
    book.workbook.save_to_writer(file).cannot("write the workbook").map(|()| book.rows_written)
}

fn receipt_row(entry: &Entry, tariffs: &Tariffs) -> Vec<Cell> {
    let only_if = |is_so: bool| Cell::Money(if is_so { entry.amount } else { Money::ZERO });
    let name = |item: &String| Cell::Notes(vec![tariffs.name_of(item)]);
    vec![
        Cell::Time(entry.at),
        Cell::or_empty(entry.receipt.as_ref(), Cell::text),
        Cell::coded(entry.kind, entry.kind.phrase()),
        Cell::or_empty(entry.unit.as_ref(), Cell::text),
        Cell::or_empty((entry.holder.post == Post::Driver).then_some(&entry.holder.id), Cell::text),
        Cell::or_empty(entry.purse.shift(), Cell::text),
        Cell::or_empty(entry.line.as_ref(), Cell::text),
        Cell::or_empty(entry.item.as_ref(), name),
        Cell::coded(entry.payment, entry.payment.phrase()),
        only_if(entry.kind.is_fare()),
        Cell::Money(entry.vat),
        Cell::Money(entry.rounding),
        only_if(entry.kind.is_penalty()),
        only_if(entry.kind == Kind::Fee),
        Cell::text(&entry.holder.id),
        Cell::Notes(notes_on(entry, tariffs)),
    ]
}

impl Book {
    fn begin(&mut self, title: Phrase, columns: &'static [Label]) -> Result<()> {
        (self.title, self.columns, self.part) = (self.language.word(title), columns, 0);
        self.add_sheet().cannot("add a sheet")
    }

    fn add_sheet(&mut self) -> Result<(), XlsxError> {
        (self.part, self.next_row) = (self.part + 1, 1);
        let sheet = self.workbook.add_worksheet_with_constant_memory()?;
        sheet.set_name(if self.part == 1 {
            self.title.clone()
        } else {
            format!("{} {}", self.title, self.part)
        })?;
        sheet.set_freeze_panes(1, 0)?;
        for (position, column) in (0..).zip(self.columns) {
            let is_wide = matches!(column.name, "product" | "name" | "notes" | "receipt");
            sheet.set_column_width(position, if is_wide { 30 } else { 17 })?;
            sheet.write_string_with_format(
                0,
                position,
                self.language.word(column.heading),
                &Format::new().set_bold(),
            )?;
        }
        Ok(())
    }

    fn add(&mut self, cells: &[Cell]) -> Result<()> {
        if self.next_row == ROWS_A_SHEET {
            self.add_sheet().cannot("add a sheet")?;
        }
        let Some(sheet) = self.workbook.worksheets_mut().last_mut() else { return Ok(()) };
        for (column, cell) in (0..).zip(cells) {
            write_cell(sheet, (self.next_row, column), cell, self.language, &self.formats)
                .cannot("write a cell")?;
        }
        (self.next_row, self.rows_written) = (self.next_row + 1, self.rows_written + 1);
        Ok(())
    }
}

/// A spreadsheet's only number is a float, in which any real sum of whole forints is exact.
fn write_cell(
    sheet: &mut Worksheet,
    (row, column): (u32, u16),
    cell: &Cell,
    language: Language,
    formats: &Formats,
) -> Result<(), XlsxError> {
    let local =
        |time: NaiveDateTime| {
            ExcelDateTime::from_ymd(time.year() as u16, time.month() as u8, time.day() as u8)?
                .and_hms(time.hour() as u16, time.minute() as u8, time.second())
        };
    match cell {
        Cell::Empty => return Ok(()),
        Cell::Count(count) => sheet.write_number(row, column, *count as f64),
        Cell::Money(money) => {
            sheet.write_number_with_format(row, column, money.as_forints() as f64, &formats.money)
        }
        Cell::Day(day) => {
            sheet.write_datetime_with_format(row, column, local((*day).into())?, &formats.day)
        }
        Cell::Time(time) => {
            sheet.write_datetime_with_format(row, column, local(time.naive_local())?, &formats.time)
        }
        text => sheet.write_string(row, column, text.spelled(language)),
    }
    .map(drop)
}
