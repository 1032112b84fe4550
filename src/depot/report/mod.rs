//! The depot's reports. Each is a [`Table`], which the command line, the pages and the workbook
//! all show, so they cannot disagree.

mod books;
mod cash;
pub(crate) mod comparison;
mod completeness;
pub(crate) mod details;
pub(crate) mod export;
pub(crate) mod first_page;
mod fleet;
mod history;
mod lists;
mod nav;
mod operations;
mod penalties;
pub(crate) mod prices;
pub(crate) mod realtime;
mod records;
mod running_out;
mod shifts;
mod takings;

use std::path::Path;

use chrono::{DateTime, FixedOffset, NaiveDate};
use serde_json::Value;

pub(crate) use self::fleet::UnitState;
pub(crate) use self::lists::TariffState;
pub(crate) use crate::depot::books::Period;
use crate::depot::store::{
    CashAccounts, ChangeLog, DenyList, Drivers, Entries, FailedBackups, HeldApart, Ledger, Members,
    NavReports, Notices, Passes, Records, SerialIndex, ShiftAccounts, Statistics, Store,
    StoredTariffs, Timetables, Trips, Units,
};
use crate::fare::Money;
use crate::support::text::{Bilingual, Dated, Label, Language, Phrase, grouped, phrase, say};
use crate::support::textual::keywords;
use crate::ticket::Serial;

/// The most rows that a list shows. A list that is cut short says so.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Length {
    /// The limit for a page, which must come at once however large the fleet is.
    Short = 2_000,
    Long = 20_000,
}

/// Every table here is read-only, so no report can change the ledger.
pub(crate) struct Reports<'a> {
    cash_accounts: CashAccounts<'a>,
    deny_list: DenyList<'a>,
    drivers: Drivers<'a>,
    entries: Entries<'a>,
    failed_backups: FailedBackups<'a>,
    held_apart: HeldApart<'a>,
    ledger: Ledger<'a>,
    log: ChangeLog<'a>,
    members: Members<'a>,
    nav_reports: NavReports<'a>,
    notices: Notices<'a>,
    passes: Passes<'a>,
    records: Records<'a>,
    serial_index: SerialIndex<'a>,
    shift_accounts: ShiftAccounts<'a>,
    statistics: Statistics<'a>,
    tariffs: StoredTariffs<'a>,
    timetables: Timetables<'a>,
    trips: Trips<'a>,
    units: Units<'a>,
    folder: &'a Path,
    most_rows: u32,
}

impl<'a> Reports<'a> {
    pub(in crate::depot) fn new(store: &'a Store, folder: &'a Path) -> Self {
        Self {
            cash_accounts: store.tables(),
            deny_list: store.tables(),
            drivers: store.tables(),
            entries: store.tables(),
            failed_backups: store.tables(),
            held_apart: store.tables(),
            ledger: store.tables(),
            log: store.tables(),
            members: store.tables(),
            nav_reports: store.tables(),
            notices: store.tables(),
            passes: store.tables(),
            records: store.tables(),
            serial_index: store.tables(),
            shift_accounts: store.tables(),
            statistics: store.tables(),
            tariffs: store.tables(),
            timetables: store.tables(),
            trips: store.tables(),
            units: store.tables(),
            folder,
            most_rows: Length::Long as u32,
        }
    }

    pub fn with_length(self, length: Length) -> Self {
        Self { most_rows: length as u32, ..self }
    }
}

keywords! {
    /// The kind of event in a row of a receipt's or a pass's history.
    Occurrence, worded "event-" {
        Issue = "issue",
        Block = "block",
        Sale = "sale",
        Void = "void",
        Penalty = "penalty",
        PenaltyVoid = "penalty-void",
        Validation = "validation",
        Inspection = "inspection",
        Override = "override",
        Rejection = "rejection",
        Copy = "copy",
        Confirmation = "confirmation",
        Print = "print",
    }
}

pub(crate) struct Table {
    pub columns: Vec<Label>,
    pub rows: Vec<Row>,
    pub total: Option<Vec<Cell>>,
    pub is_cut_short: bool,
    /// Problems that need attention and belong to no one row.
    pub warnings: Vec<Bilingual>,
}

pub(crate) struct Row {
    pub cells: Vec<Cell>,
    /// Whether something in the row needs attention.
    pub stands_out: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    /// A code for scripts, and the words for it.
    Coded(String, Bilingual),
    Notes(Vec<Bilingual>),
    Serial(Serial),
    Count(i64),
    /// A share, in tenths of a percent.
    Percentage(i64),
    Money(Money),
    Day(NaiveDate),
    Time(DateTime<FixedOffset>),
}

impl Table {
    pub fn new(columns: &[Label], rows: Vec<Row>) -> Self {
        let columns = columns.to_vec();
        Self { columns, rows, total: None, is_cut_short: false, warnings: Vec::new() }
    }

    /// Makes a table of one row from each column and its cell.
    fn of_facts(facts: impl IntoIterator<Item = (Label, Cell)>) -> Self {
        let (columns, cells): (Vec<Label>, Vec<Cell>) = facts.into_iter().unzip();
        Self::new(&columns, vec![Row::plain(cells)])
    }

    fn with_warnings(self, warnings: impl IntoIterator<Item = Bilingual>) -> Self {
        Self { warnings: warnings.into_iter().collect(), ..self }
    }

    fn cut_to(mut self, most: u32) -> Self {
        self.is_cut_short |= self.rows.len() > most as usize;
        self.rows.truncate(most as usize);
        self
    }

    /// Adds a row of totals, with the sum of each of `columns`.
    pub fn totalled(mut self, columns: &[&str]) -> Self {
        let total = |(at, column): (usize, &Label)| {
            let cells = self.rows.iter().map(|row| &row.cells[at]);
            let sum: i64 = cells.clone().filter_map(Cell::number).sum();
            let is_summed = columns.contains(&column.name);
            match cells.into_iter().find(|cell| cell.number().is_some()) {
                Some(Cell::Money(_)) if is_summed => Cell::Money(Money::forints(sum)),
                Some(_) if is_summed => Cell::Count(sum),
                _ if at == 0 => Cell::note(say!("total")),
                _ => Cell::Empty,
            }
        };
        self.total = Some(self.columns.iter().enumerate().map(total).collect());
        self
    }

    /// Keeps the rows whose cell in that column is this text.
    pub fn only(mut self, column: &str, text: &str) -> Self {
        let at = self.columns.iter().position(|label| label.name == column);
        self.rows.retain(|row| at.is_some_and(|at| row.cells[at] == Cell::text(text)));
        Self { total: None, warnings: Vec::new(), ..self }
    }

    pub fn headings(&self, language: Language) -> Vec<String> {
        self.columns.iter().map(|column| language.word(column.heading)).collect()
    }

    pub fn cell<'a>(&self, row: &'a Row, column: &str) -> &'a Cell {
        let mut cells = self.columns.iter().zip(&row.cells);
        cells.find(|(label, _)| label.name == column).map_or(&Cell::Empty, |(_, cell)| cell)
    }

    /// Whether a column is one of numbers, which line up on the right.
    pub fn is_numeric(&self, column: usize) -> bool {
        let mut cells = self.rows.iter().filter_map(|row| row.cells.get(column));
        cells.any(|cell| matches!(cell, Cell::Count(_) | Cell::Percentage(_) | Cell::Money(_)))
    }
}

impl Row {
    pub fn plain(cells: Vec<Cell>) -> Self {
        Self { cells, stands_out: false }
    }
}

impl Cell {
    pub fn text(value: impl ToString) -> Self {
        Self::Text(value.to_string())
    }

    pub fn coded(code: impl ToString, words: Phrase) -> Self {
        Self::Coded(code.to_string(), say!(words))
    }

    /// Scripts get the English words as the cell's code, whatever the language.
    fn worded(words: Bilingual) -> Self {
        Self::Coded(words.en.clone(), words)
    }

    pub fn note(words: Bilingual) -> Self {
        Self::Notes(vec![words])
    }

    pub fn or_empty<T>(value: Option<T>, cell: impl FnOnce(T) -> Self) -> Self {
        value.map_or(Self::Empty, cell)
    }

    pub fn has_code(&self, wanted: impl ToString) -> bool {
        matches!(self, Self::Coded(code, _) if *code == wanted.to_string())
    }

    pub fn number(&self) -> Option<i64> {
        match self {
            Self::Count(count) => Some(*count),
            Self::Money(money) => Some(money.as_forints()),
            _ => None,
        }
    }

    pub fn spelled(&self, language: Language) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) => text.clone(),
            Self::Coded(_, words) => words.get(language).to_owned(),
            Self::Notes(notes) => Bilingual::join(notes, "; ").get(language).to_owned(),
            Self::Serial(serial) => serial.to_string(),
            Self::Count(count) => grouped(*count),
            Self::Percentage(tenths) => {
                let (sign, size) = (if *tenths < 0 { "-" } else { "" }, tenths.abs());
                let mark = language.word(phrase!("decimal-mark"));
                format!("{sign}{}{mark}{}%", size / 10, size % 10)
            }
            Self::Money(money) => money.spelled(),
            Self::Day(day) => day.dated().get(language).to_owned(),
            Self::Time(time) => time.dated().get(language).to_owned(),
        }
    }

    pub fn json(&self, language: Language) -> Value {
        match self {
            Self::Empty => Value::Null,
            Self::Coded(code, _) => code.as_str().into(),
            Self::Notes(notes) => notes.iter().map(|note| note.get(language)).collect(),
            Self::Count(count) => (*count).into(),
            Self::Percentage(_) => self.spelled(Language::En).into(),
            Self::Money(money) => money.to_string().into(),
            Self::Time(time) => time.to_rfc3339().into(),
            Self::Text(_) | Self::Serial(_) | Self::Day(_) => self.spelled(Language::En).into(),
        }
    }
}
