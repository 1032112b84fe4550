//! Writes lists into a workbook's sheets. That takes longer than reading the ledger, so it has a
//! thread of its own.
//!
//! Numbers and dates are real ones, and names are always written as text, never as formulas.

use std::fs::File;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use chrono::{Datelike, NaiveDateTime, Timelike};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use crate::depot::report::Cell;
use crate::support::error::{Context, Result};
use crate::support::text::{Label, Language, Phrase};

/// Excel's limit. A longer list goes on in another sheet.
const ROWS_A_SHEET: u32 = 1_048_576;
const MESSAGES_AT_ONCE: usize = 256;
/// Compressing at the default level would take longer than all the rest.
const COMPRESSION_LEVEL: u8 = 1;

enum Message {
    Heading(List),
    Row(Vec<Value>),
}

/// A list's title, and each column's heading and width.
#[derive(Default)]
struct List(String, Vec<(String, u8)>);

/// A spreadsheet's only number is a float, in which any real sum of whole forints is exact.
enum Value {
    Empty,
    Text(String),
    /// A number and its Excel format.
    Number(f64, &'static str),
}

pub(super) struct Lists {
    language: Language,
    messages: Vec<Message>,
    to_writer: SyncSender<Vec<Message>>,
    rows: u64,
}

#[derive(Default)]
struct Writer {
    workbook: Workbook,
    list: List,
    part: usize,
    next_row: u32,
    /// The columns of this sheet that have been formatted. Formatting each cell is far slower.
    formatted: Vec<u16>,
}

/// Writes the lists that `fill` adds, and returns the number of rows, without the headings.
pub(super) fn write(
    file: &mut File,
    language: Language,
    fill: impl FnOnce(&mut Lists) -> Result<()>,
) -> Result<u64> {
    let (to_writer, messages) = sync_channel::<Vec<Message>>(32);
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| Writer::default().write(messages, file));
        let mut lists = Lists { language, messages: Vec::new(), to_writer, rows: 0 };
        let filled = fill(&mut lists).and_then(|()| lists.hand_over()).map(|()| lists.rows);
        drop(lists);
        let written = writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        written.cannot("write the workbook").and(filled)
    })
}

impl Lists {
    pub fn begin(&mut self, title: Phrase, columns: &[Label]) -> Result<()> {
        let column = |column: &Label| {
            let is_wide = matches!(column.name, "product" | "name" | "notes" | "receipt");
            (self.language.word(column.heading), if is_wide { 30 } else { 17 })
        };
        let list = List(self.language.word(title), columns.iter().map(column).collect());
        self.messages.push(Message::Heading(list));
        self.hand_over()
    }

    pub fn add(&mut self, cells: Vec<Cell>) -> Result<()> {
        let values = cells.into_iter().map(|cell| Value::of(cell, self.language));
        let values: Vec<Value> = values.collect::<Result<_, XlsxError>>().cannot("write a cell")?;
        self.messages.push(Message::Row(values));
        self.rows += 1;
        if self.messages.len() < MESSAGES_AT_ONCE { Ok(()) } else { self.hand_over() }
    }

    fn hand_over(&mut self) -> Result<()> {
        self.to_writer.send(std::mem::take(&mut self.messages)).cannot("write the workbook")
    }
}

impl Value {
    fn of(cell: Cell, language: Language) -> Result<Self, XlsxError> {
        let serial = |time: NaiveDateTime| {
            ExcelDateTime::from_ymd(time.year() as u16, time.month() as u8, time.day() as u8)?
                .and_hms(time.hour() as u16, time.minute() as u8, time.second())
                .map(|it| it.to_excel())
        };
        Ok(match cell {
            Cell::Empty => Self::Empty,
            Cell::Count(count) => Self::Number(count as f64, "General"),
            Cell::Money(money) => Self::Number(money.as_forints() as f64, "#,##0 \"Ft\""),
            Cell::Day(day) => Self::Number(serial(day.into())?, "yyyy-mm-dd"),
            Cell::Time(time) => Self::Number(serial(time.naive_local())?, "yyyy-mm-dd hh:mm:ss"),
            Cell::Text(text) => Self::Text(text),
            words => Self::Text(words.spelled(language)),
        })
    }
}

impl Writer {
    fn write(mut self, messages: Receiver<Vec<Message>>, file: &mut File) -> Result<(), XlsxError> {
        for message in messages.into_iter().flatten() {
            match message {
                Message::Heading(list) => {
                    (self.list, self.part) = (list, 0);
                    self.add_sheet()?;
                }
                Message::Row(values) => self.add_row(values)?,
            }
        }
        self.workbook.set_zip_compression_level(COMPRESSION_LEVEL).save_to_writer(file)
    }

    fn add_sheet(&mut self) -> Result<(), XlsxError> {
        (self.part, self.next_row, self.formatted) = (self.part + 1, 1, Vec::new());
        let sheet = self.workbook.add_worksheet_with_constant_memory()?;
        let List(title, columns) = &self.list;
        let name = if self.part == 1 { title.clone() } else { format!("{title} {}", self.part) };
        sheet.set_name(name)?;
        sheet.set_freeze_panes(1, 0)?;
        for (position, (heading, width)) in (0..).zip(columns) {
            sheet.set_column_width(position, *width)?;
            sheet.write_string_with_format(0, position, heading, &Format::new().set_bold())?;
        }
        Ok(())
    }

    fn add_row(&mut self, values: Vec<Value>) -> Result<(), XlsxError> {
        if self.next_row == ROWS_A_SHEET {
            self.add_sheet()?;
        }
        let Some(sheet): Option<&mut Worksheet> = self.workbook.worksheets_mut().last_mut() else {
            return Ok(());
        };
        for (column, value) in (0..).zip(values) {
            match value {
                Value::Empty => {}
                Value::Text(text) => _ = sheet.write_string(self.next_row, column, text)?,
                Value::Number(number, format) => {
                    if !self.formatted.contains(&column) {
                        self.formatted.push(column);
                        sheet.set_column_format(column, &Format::new().set_num_format(format))?;
                    }
                    sheet.write_number(self.next_row, column, number)?;
                }
            }
        }
        self.next_row += 1;
        Ok(())
    }
}
