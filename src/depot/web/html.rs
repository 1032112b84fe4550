//! The parts that pages are made of. maud escapes every value, so a name is only ever text.

use maud::{Markup, html};

use super::visit::Visit;
use crate::depot::report::{Cell, Period, Row, Table};
use crate::record::Payment;
use crate::support::text::{Label, Phrase, label, phrase};

pub(super) fn token(visit: &Visit) -> Markup {
    html! { input type="hidden" name="token" value=(visit.session.form_token); }
}

impl Visit<'_> {
    /// A titled form that changes something.
    pub fn action(&self, title: Phrase, path: &str, fields: Markup) -> Markup {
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
    pub fn question(&self, title: Phrase, path: &str, fields: Markup) -> Markup {
        html! {
            form.card action=(path) {
                h2 { (self.word(title)) }
                .fields { (fields) button { (self.word(phrase!("show"))) } }
            }
        }
    }

    /// An input that keeps what was typed in it, unless that is a secret.
    pub fn input(&self, field: Label, kind: &str) -> Markup {
        self.input_with(
            field,
            kind,
            if kind == "password" { "" } else { self.form.text(field.name) },
        )
    }

    pub fn input_with(&self, field: Label, kind: &str, value: &str) -> Markup {
        let autocomplete = if kind == "password" { "new-password" } else { "off" };
        self.labelled(field,
            html! { input name=(field.name) type=(kind) value=(value) autocomplete=(autocomplete); },
        )
    }

    /// Passes on what was typed in these fields, unseen.
    pub fn kept(&self, names: &[&str]) -> Markup {
        html! { @for name in names { input type="hidden" name=(name) value=(self.form.text(name)); } }
    }

    pub fn payment_choice(&self) -> Markup {
        self.select(
            label!("payment"),
            Payment::ALL.iter().map(|it| (it.to_string(), self.word(it.phrase()))),
        )
    }

    pub fn checkbox(&self, field: Label) -> Markup {
        html! {
            label.check { input name=(field.name) type="checkbox" checked[!self.form.text(field.name).is_empty()]; (self.word(field.heading)) }
        }
    }

    pub fn file_input(&self, is_multiple: bool) -> Markup {
        self.labelled(
            label!("file"),
            html! { input name="file" type="file" multiple[is_multiple]; },
        )
    }

    /// Each option is its value and its words.
    pub fn select(
        &self,
        field: Label,
        options: impl IntoIterator<Item = (String, String)>,
    ) -> Markup {
        let chosen = self.form.text(field.name);
        let list = html! { select name=(field.name) { @for (value, words) in options { option value=(value) selected[value == chosen] { (words) } } } };
        self.labelled(field, list)
    }

    fn labelled(&self, field: Label, control: Markup) -> Markup {
        html! { label { span { (self.word(field.heading)) } (control) } }
    }

    pub fn period_form(&self, path: &str, period: Period) -> Markup {
        html! {
            form.fields.period action=(path) {
                (self.input_with(label!("from"), "date", &period.from.to_string()))
                (self.input_with(label!("to"), "date", &period.to.to_string()))
                button { (self.word(phrase!("show"))) }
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
        let shown = (0..headings.len()).filter(|at| !hidden.contains(&table.columns[*at].name));
        let shown: Vec<(usize, bool)> = shown.map(|at| (at, table.is_numeric(at))).collect();
        let cells = |cells: &[Cell], row: Option<&Row>| {
            html! {
                @for (at, is_numeric) in &shown {
                    td.number[*is_numeric].receipt[table.columns[*at].name.ends_with("receipt")] data-label=(headings[*at]) {
                        (row.and_then(|row| special(row, table.columns[*at].name)).unwrap_or_else(|| self.cell(&cells[*at])))
                    }
                }
            }
        };
        html! {
            @for warning in &table.warnings { p.failure role="alert" { (warning.get(self.language)) } }
            @if table.rows.is_empty() {
                p.empty { (self.word(phrase!("nothing-here"))) }
            } @else {
                table {
                    thead { tr { @for (at, is_numeric) in &shown { th.number[*is_numeric] scope="col" { (headings[*at]) } } } }
                    tbody { @for row in &table.rows { tr.stands-out[row.stands_out] { (cells(&row.cells, Some(row))) } } }
                    @if let Some(total) = &table.total { tfoot { tr { (cells(total, None)) } } }
                }
            }
            @if table.is_cut_short { p.notice { (self.word(phrase!("cut-short"))) } }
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
