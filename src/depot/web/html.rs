//! The parts that pages are made of. maud escapes every value, so a name is only ever text.

use maud::{Markup, html};

use super::form::label;
use super::visit::Visit;
use crate::depot::report::{Cell, Period, Row, Table};

pub(super) fn token(visit: &Visit) -> Markup {
    html! { input type="hidden" name="token" value=(visit.session.form_token); }
}

impl Visit<'_> {
    /// A titled form that changes something.
    pub fn action(&self, title: &str, path: &str, fields: Markup) -> Markup {
        let has_file = fields.0.contains("type=\"file\"");
        html! {
            form.card method="post" action=(path) enctype=[has_file.then_some("multipart/form-data")] {
                h2 { (self.word(title)) }
                (token(self))
                .fields { (fields) button { (self.word(title)) } }
            }
        }
    }

    /// A form that only asks.
    pub fn question(&self, title: &str, path: &str, fields: Markup) -> Markup {
        html! {
            form.card action=(path) {
                h2 { (self.word(title)) }
                .fields { (fields) button { (self.word("show")) } }
            }
        }
    }

    /// An input that keeps what was typed in it, unless that is a secret.
    pub fn input(&self, name: &str, kind: &str) -> Markup {
        self.input_with(name, kind, if kind == "password" { "" } else { self.form.text(name) })
    }

    pub fn input_with(&self, name: &str, kind: &str, value: &str) -> Markup {
        let autocomplete = if kind == "password" { "new-password" } else { "off" };
        self.labelled(
            name,
            html! { input name=(name) type=(kind) value=(value) autocomplete=(autocomplete); },
        )
    }

    pub fn checkbox(&self, name: &str) -> Markup {
        html! {
            label.check { input name=(name) type="checkbox" checked[!self.form.text(name).is_empty()]; (label(name).get(self.language)) }
        }
    }

    pub fn file_input(&self, is_multiple: bool) -> Markup {
        self.labelled("file", html! { input name="file" type="file" multiple[is_multiple]; })
    }

    /// Each option is its value and its words.
    pub fn select(
        &self,
        name: &str,
        options: impl IntoIterator<Item = (String, String)>,
    ) -> Markup {
        let chosen = self.form.text(name);
        let list = html! { select name=(name) { @for (value, words) in options { option value=(value) selected[value == chosen] { (words) } } } };
        self.labelled(name, list)
    }

    fn labelled(&self, name: &str, control: Markup) -> Markup {
        html! { label { span { (label(name).get(self.language)) } (control) } }
    }

    pub fn period_form(&self, path: &str, period: Period) -> Markup {
        html! {
            form.fields.period action=(path) {
                (self.input_with("from", "date", &period.from.to_string()))
                (self.input_with("to", "date", &period.to.to_string()))
                button { (self.word("show")) }
            }
            p.printed { (period.from) " – " (period.to) }
        }
    }

    pub fn table(&self, table: &Table) -> Markup {
        self.table_with(table, &[], |_, _| None)
    }

    /// Leaves out the `hidden` columns, and lets `special` draw any cell its own way.
    pub fn table_with(
        &self,
        table: &Table,
        hidden: &[&str],
        special: impl Fn(&Row, &str) -> Option<Markup>,
    ) -> Markup {
        let headings = table.headings(self.language);
        let shown = (0..headings.len()).filter(|at| !hidden.contains(&table.columns[*at]));
        let shown: Vec<(usize, bool)> = shown.map(|at| (at, table.is_numeric(at))).collect();
        let cells = |cells: &[Cell], row: Option<&Row>| {
            html! {
                @for (at, is_numeric) in &shown {
                    td.number[*is_numeric] data-label=(headings[*at]) {
                        (row.and_then(|row| special(row, table.columns[*at])).unwrap_or_else(|| self.cell(&cells[*at])))
                    }
                }
            }
        };
        html! {
            @if table.rows.is_empty() {
                p.empty { (self.word("nothing-here")) }
            } @else {
                table {
                    thead { tr { @for (at, is_numeric) in &shown { th.number[*is_numeric] scope="col" { (headings[*at]) } } } }
                    tbody { @for row in &table.rows { tr.stands-out[row.stands_out] { (cells(&row.cells, Some(row))) } } }
                    @if let Some(total) = &table.total { tfoot { tr { (cells(total, None)) } } }
                }
            }
            @if table.is_cut_short { p.notice { (self.word("cut-short")) } }
        }
    }

    fn cell(&self, cell: &Cell) -> Markup {
        match cell {
            Cell::Serial(serial) => html! { a href={ "/search?number=" (serial) } { (serial) } },
            Cell::Notes(notes) => {
                html! { @for note in notes { span.note { (note.get(self.language)) } } }
            }
            Cell::Time(_) | Cell::Day(_) => html! { time { (cell.spelled(self.language)) } },
            other => html! { (other.spelled(self.language)) },
        }
    }
}
