//! Draws a report's table, sorted and in pages. Whatever has a page of its own becomes a link.

use maud::{Markup, html};

use crate::depot::report::details::Subject;
use crate::depot::report::{Cell, Length, Row, Table};
use crate::depot::web::request::form::LONG;
use crate::depot::web::request::{Address, PageRequest};
use crate::support::input::fold;
use crate::support::text::{Label, Language, grouped, phrase, word};

const PAGE_LENGTH: usize = 50;

/// A column that is shown.
struct Column {
    at: usize,
    name: &'static str,
    heading: String,
    is_numeric: bool,
}

impl PageRequest<'_> {
    pub fn table(&self, table: &Table) -> Markup {
        self.table_with(table, &[], |_, _| None)
    }

    pub fn table_without(&self, table: &Table, hidden: &[&str]) -> Markup {
        self.table_with(table, hidden, |_, _| None)
    }

    /// Draws a table without the `hidden` columns. `special` may draw any cell its own way.
    pub fn table_with(
        &self,
        table: &Table,
        hidden: &[&str],
        special: impl Fn(&Row, &str) -> Option<Markup>,
    ) -> Markup {
        let mut columns = columns_of(table, hidden, self.language);
        let is_blank =
            |cell: &Cell| matches!(cell, Cell::Empty) || *cell == Cell::Notes(Vec::new());
        columns.retain(|it| {
            let is_filled =
                |row: &Row| !is_blank(&row.cells[it.at]) || special(row, it.name).is_some();
            table.rows.iter().any(is_filled)
        });
        // The id tells this table from the others on its page.
        let id = format!("{}-{}", table.columns[0].name, table.columns.len());
        let is_meant = ["", &id].contains(&self.form.text("table"));
        let asked = |field: &str| if is_meant { self.form.text(field) } else { "" };
        let rows = sorted(table, asked("sort"), self.language);
        let pages: Vec<&[&Row]> = rows.chunks(PAGE_LENGTH).collect();
        let number = asked("page").parse().unwrap_or(1).clamp(1, pages.len().max(1));
        let here = self.here.with("table", &id).with("sort", asked("sort")).without(&["page"]);

        let heading = |column: &Column| {
            let order = match asked("sort") {
                sort if sort == column.name => Some("ascending"),
                sort if sort.strip_prefix('-') == Some(column.name) => Some("descending"),
                _ => None,
            };
            let goes_down = order.map_or(column.is_numeric, |it| it == "ascending");
            let link = here
                .with("sort", format_args!("{}{}", if goes_down { "-" } else { "" }, column.name));
            html! { th.number[column.is_numeric] scope="col" aria-sort=[order] { a href={ (link) "#" (id) } { (column.heading) } } }
        };
        let cells = |cells: &[Cell], row: Option<&Row>| {
            html! {
                @for column in &columns {
                    td.number[column.is_numeric].long[column.name == "id"] data-label=(column.heading) {
                        (row.and_then(|row| special(row, column.name)).unwrap_or_else(|| self.cell(column.name, &cells[column.at])))
                    }
                }
            }
        };
        let is_wordy = columns.iter().filter(|it| !it.is_numeric).count() > 2;

        html! {
            (self.warnings(&table.warnings))
            @if let Some(rows) = pages.get(number - 1) {
                .sheet.wordy[is_wordy] id=(id) tabindex="0" role="group" aria-label=(self.word(phrase!("a-table"))) {
                    table {
                        thead { tr { @for column in &columns { (heading(column)) } } }
                        tbody { @for row in *rows { tr.stands-out[row.stands_out] { (cells(&row.cells, Some(row))) } } }
                        @if let Some(total) = &table.total { tfoot { tr { (cells(total, None)) } } }
                    }
                }
            } @else {
                p.empty { (self.word(phrase!("nothing-here"))) }
            }
            @if pages.len() > 1 { (self.pager(&here, &id, number, pages.len(), rows.len())) }
            @if table.is_cut_short { p.warning {
                (word!(self.language, "cut-short", count = grouped(rows.len() as i64)))
                @if self.form.length() == Length::Short {
                    " " a href=(self.here.with(LONG, "on")) { (self.word(phrase!("list-more"))) }
                }
            } }
        }
    }

    /// Draws the one row of a table as a list of headings and values, without its empty cells.
    pub fn facts(&self, table: &Table) -> Markup {
        let cells = table.rows.iter().flat_map(|row| table.columns.iter().zip(&row.cells));
        html! {
            dl.facts {
                @for (column, cell) in cells.filter(|(_, cell)| !cell.spelled(self.language).is_empty()) {
                    div class={ "of-" (column.name) } { dt { (self.word(column.heading)) } dd { (self.cell(column.name, cell)) } }
                }
            }
        }
    }

    pub fn cell(&self, column: &str, cell: &Cell) -> Markup {
        match (cell, subject_of(column)) {
            (Cell::Serial(serial), _) => link(Subject::Pass, serial),
            (Cell::Text(ids), Some(subject)) => html! {
                span { @for (at, id) in ids.split(", ").enumerate() { @if at > 0 { ", " } (link(subject, id)) } }
            },
            (Cell::Notes(notes), _) => {
                html! { @for note in notes { span.note { (note.get(self.language)) } } }
            }
            (Cell::Time(_) | Cell::Day(_), _) => html! {
                span { @for (at, part) in cell.spelled(self.language).split(' ').enumerate() { @if at > 0 { " " } span.whole { (part) } } }
            },
            _ => html! { (cell.spelled(self.language)) },
        }
    }

    fn pager(&self, here: &Address, id: &str, number: usize, count: usize, rows: usize) -> Markup {
        let to = |page: usize| format!("{}#{id}", here.with("page", page));
        html! {
            p.pager {
                @if number > 1 {
                    a href=(to(1)) { (self.word(phrase!("first-page"))) }
                    a rel="prev" href=(to(number - 1)) { (self.word(phrase!("key-previous-page"))) }
                }
                span { (word!(self.language, "page-of", number = number, count = count, rows = rows)) }
                @if number < count {
                    a rel="next" href=(to(number + 1)) { (self.word(phrase!("next-page"))) }
                    a href=(to(count)) { (self.word(phrase!("last-page"))) }
                }
            }
        }
    }
}

pub fn link(subject: Subject, id: impl ToString) -> Markup {
    let id = id.to_string();
    html! { a.whole href=(Address::of(subject, &id)) { (id) } }
}

fn subject_of(column: &str) -> Option<Subject> {
    Some(match column {
        "unit" | "units" => Subject::Unit,
        "driver" | "holder" => Subject::Driver,
        "shift" => Subject::Shift,
        "receipt" | "first_receipt" | "last_receipt" => Subject::Receipt,
        "certificate" => Subject::Notice,
        _ => return None,
    })
}

fn columns_of(table: &Table, hidden: &[&str], language: Language) -> Vec<Column> {
    let shown = table.columns.iter().enumerate().filter(|(_, label)| !hidden.contains(&label.name));
    let column = |(at, label): (usize, &Label)| Column {
        at,
        name: label.name,
        heading: language.word(label.heading),
        is_numeric: table.is_numeric(at),
    };
    shown.map(column).collect()
}

/// Returns the rows sorted `by` a column's name. A `-` before the name puts the largest first.
fn sorted<'a>(table: &'a Table, by: &str, language: Language) -> Vec<&'a Row> {
    let mut rows: Vec<&Row> = table.rows.iter().collect();
    if by.is_empty() {
        return rows;
    }
    rows.sort_by_cached_key(|row| match table.cell(row, by.trim_start_matches('-')) {
        Cell::Empty => (i64::MIN, String::new()),
        Cell::Percentage(tenths) => (*tenths, String::new()),
        Cell::Time(time) => (time.timestamp(), String::new()),
        // Line 8 comes before line 21.
        Cell::Text(text) => {
            let digits = text.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
            (digits.parse().unwrap_or(i64::MAX), fold(text))
        }
        other => (other.number().unwrap_or(0), fold(&other.spelled(language))),
    });
    if by.starts_with('-') {
        rows.reverse();
    }
    rows
}
