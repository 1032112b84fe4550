//! A workbook for the accounts: days, lines, products, shifts, and every receipt.
//!
//! Numbers and dates are real ones, and names are always written as text, never as formulas.

use std::fs::File;

use chrono::{Datelike, NaiveDateTime, Timelike};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use crate::depot::Depot;
use crate::depot::books::Dimension;
use crate::depot::report::{Cell, Occurrence, Period};
use crate::depot::store::Shifts;
use crate::fare::{Money, Tariffs};
use crate::record::{Event, Item, Payment, Record};
use crate::support::error::{Context, Result};
use crate::support::text::{Bilingual, Label, Language, Phrase, labels, phrase, say};
use crate::ticket::ReceiptNumber;

/// A list that is longer goes on in another sheet.
const ROWS_A_SHEET: u32 = 1_048_576;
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
];

struct Book {
    workbook: Workbook,
    language: Language,
    /// Of the list being written.
    title: String,
    columns: &'static [Label],
    part: usize,
    next_row: u32,
    rows_written: u64,
}

pub(super) fn write(
    depot: &Depot,
    period: Period,
    language: Language,
    file: &mut File,
) -> Result<u64> {
    let mut book = Book {
        workbook: Workbook::new(),
        language,
        title: String::new(),
        columns: &[],
        part: 0,
        next_row: 0,
        rows_written: 0,
    };
    for dimension in [Dimension::Day, Dimension::Line, Dimension::Product] {
        let table = depot.takings(dimension, period)?;
        book.begin(dimension.phrase(), table.columns)?;
        table.rows.iter().try_for_each(|row| book.add(&row.cells))?;
    }
    book.begin(phrase!("shifts"), Depot::SHIFT_COLUMNS)?;
    depot.each_shift_row(period, Shifts::Begun, u32::MAX, |row| book.add(&row.cells))?;

    let tariffs = depot.tariffs()?;
    book.begin(phrase!("receipts"), RECEIPT_COLUMNS)?;
    depot.each_record_in(period, |_, record| {
        receipt_rows(&record, &tariffs).iter().try_for_each(|row| book.add(row))
    })?;
    book.workbook.save_to_writer(file).cannot("write the workbook").map(|()| book.rows_written)
}

fn receipt_rows(record: &Record, tariffs: &Tariffs) -> Vec<Vec<Cell>> {
    let words = |text: Bilingual| Cell::Notes(vec![text]);
    let text = |value: Option<String>| value.map_or(Cell::Empty, Cell::Text);
    let row = |receipt: &ReceiptNumber,
               kind: Occurrence,
               what: Bilingual,
               payment: Payment,
               amounts: [Money; 4]|
     -> Vec<Cell> {
        let about = [
            Cell::Time(record.at),
            Cell::text(receipt),
            words(say!(kind.phrase())),
            Cell::text(&record.unit),
            text(record.driver.as_ref().map(ToString::to_string)),
            text(record.shift.map(|shift| shift.to_string())),
            text(record.line.as_ref().map(ToString::to_string)),
            words(what),
            words(say!(payment.phrase())),
        ];
        about.into_iter().chain(amounts.map(Cell::Money)).collect()
    };
    let name = |item: &Item| tariffs.name_of(item.product.as_str());
    let none = Money::ZERO;
    match &record.event {
        Event::Sale(sale) => (sale.tickets.iter())
            .map(|ticket| {
                let rounding =
                    if Some(ticket) == sale.tickets.last() { sale.rounding } else { none };
                row(
                    &ticket.receipt,
                    Occurrence::Sale,
                    name(&sale.item),
                    sale.item.payment,
                    [sale.item.price, sale.item.vat, rounding, none],
                )
            })
            .collect(),
        Event::Void(void) => {
            let amounts = [-void.item.price, -void.item.vat, void.rounding(), none];
            vec![row(&void.receipt, Occurrence::Void, name(&void.item), void.item.payment, amounts)]
        }
        Event::Penalty(it) => vec![row(
            &it.receipt,
            Occurrence::Penalty,
            it.offence.as_str().into(),
            it.payment,
            [none, none, none, it.amount],
        )],
        _ => Vec::new(),
    }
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
            write_cell(sheet, (self.next_row, column), cell, self.language)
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
) -> Result<(), XlsxError> {
    let format = |pattern: &str| Format::new().set_num_format(pattern);
    let local =
        |time: NaiveDateTime| {
            ExcelDateTime::from_ymd(time.year() as u16, time.month() as u8, time.day() as u8)?
                .and_hms(time.hour() as u16, time.minute() as u8, time.second())
        };
    match cell {
        Cell::Empty => return Ok(()),
        Cell::Count(count) => sheet.write_number(row, column, *count as f64),
        Cell::Money(money) => sheet.write_number_with_format(
            row,
            column,
            money.as_forints() as f64,
            &format("#,##0 \"Ft\""),
        ),
        Cell::Day(day) => sheet.write_datetime_with_format(
            row,
            column,
            local((*day).into())?,
            &format("yyyy-mm-dd"),
        ),
        Cell::Time(time) => sheet.write_datetime_with_format(
            row,
            column,
            local(time.naive_local())?,
            &format("yyyy-mm-dd hh:mm:ss"),
        ),
        text => sheet.write_string(row, column, text.spelled(language)),
    }
    .map(drop)
}
