//! Standard output for a person or as JSON, and the exit status.

use std::fmt::Display;
use std::io::{self, BufWriter, Stdout, Write};
use std::process::ExitCode;

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::depot::report::{Cell, Table};
use crate::support::error::{Class, Code, Context, Error, Result};
use crate::support::text::{Bilingual, Language, phrase, say};

pub(super) struct Output {
    pub is_json: bool,
    pub language: Language,
    stdout: BufWriter<Stdout>,
    /// What goes into a failure's JSON besides its code and message.
    details: Map<String, Value>,
}

impl Output {
    pub fn new(is_json: bool, language: Language) -> Self {
        Self { is_json, language, stdout: BufWriter::new(io::stdout()), details: Map::new() }
    }

    pub fn line(&mut self, line: impl Display) -> Result<()> {
        writeln!(self.stdout, "{line}").map_err(write_error)
    }

    /// Prints `value` as JSON, or `text` for a person.
    pub fn show(&mut self, value: &impl Serialize, text: impl Display) -> Result<()> {
        if self.is_json {
            self.line(serde_json::to_string(value).cannot("encode the answer")?)
        } else {
            self.line(text)
        }
    }

    pub fn say(&mut self, value: &impl Serialize, message: &Bilingual) -> Result<()> {
        self.show(value, message.get(self.language))
    }

    /// Prints findings, which are worth showing even when they amount to a `failure`.
    pub fn report(
        &mut self,
        value: &impl Serialize,
        text: impl Display,
        failure: Option<Error>,
    ) -> Result<()> {
        let Some(failure) = failure else { return self.show(value, text) };
        match serde_json::to_value(value) {
            Ok(Value::Object(details)) if self.is_json => self.details = details,
            _ => self.line(text)?,
        }
        Err(failure)
    }

    /// Prints progress for a person. It is left out of JSON, which a script reads.
    pub fn narrate(&mut self, message: &Bilingual) {
        if !self.is_json {
            let _reported_with_the_result =
                self.line(message.get(self.language)).map(|()| self.stdout.flush());
        }
    }

    pub fn warn<'a>(&self, warnings: impl IntoIterator<Item = &'a Bilingual>) {
        for warning in warnings {
            let _ = writeln!(io::stderr(), "kalauz: warning: {}", warning.get(self.language));
        }
    }

    pub fn table(&mut self, table: &Table) -> Result<()> {
        self.warn(&table.is_cut_short.then(|| say!("cut-short")));
        self.warn(&table.warnings);
        if !self.is_json {
            return self.line(if table.rows.is_empty() {
                self.language.word(phrase!("nothing-here"))
            } else {
                self.grid(table)
            });
        }
        table.rows.iter().try_for_each(|row| {
            let values = row.cells.iter().map(|cell| cell.json(self.language));
            let names = table.columns.iter().map(|column| column.name.to_owned());
            self.line(Value::Object(names.zip(values).collect()))
        })
    }

    /// Lays a table out in aligned columns, with a mark on the rows that stand out.
    pub fn grid(&self, table: &Table) -> String {
        let spelled =
            |cells: &[Cell]| cells.iter().map(|cell| cell.spelled(self.language)).collect();
        let mut rows = vec![(false, table.headings(self.language))];
        rows.extend(table.rows.iter().map(|row| (row.stands_out, spelled(&row.cells))));
        rows.extend(table.total.iter().map(|total| (false, spelled(total))));
        let width = |column: usize| {
            rows.iter().map(|(_, cells)| cells[column].chars().count()).max().unwrap_or(0)
        };
        let columns: Vec<(usize, bool)> =
            (0..table.columns.len()).map(|at| (width(at), table.is_numeric(at))).collect();
        let has_marks = rows.iter().any(|(stands_out, _)| *stands_out);
        let line = |(stands_out, cells): &(bool, Vec<String>)| {
            let mark = has_marks.then(|| if *stands_out { "!" } else { " " }.to_owned());
            let padded = cells.iter().zip(&columns).map(|(cell, &(width, is_numeric))| {
                if is_numeric { format!("{cell:>width$}") } else { format!("{cell:<width$}") }
            });
            mark.into_iter().chain(padded).collect::<Vec<String>>().join("  ").trim_end().to_owned()
        };
        rows.iter().map(line).collect::<Vec<String>>().join("\n")
    }

    pub fn finish(mut self, outcome: Result<()>) -> ExitCode {
        let error = match outcome.and(self.stdout.flush().map_err(write_error)) {
            Err(error) if error.code != Code::ReaderGone => error,
            _ => return ExitCode::SUCCESS,
        };
        let message = error.message.get(self.language);
        let _nowhere_left_to_say_it = if self.is_json {
            let mut failure = json!({ "error": error.code, "message": message });
            if let Some(fields) = failure.as_object_mut() {
                fields.append(&mut self.details);
            }
            writeln!(self.stdout, "{failure}").and(self.stdout.flush())
        } else {
            writeln!(io::stderr(), "kalauz: {message}")
        };
        ExitCode::from(if error.class == Class::BadInput { 2 } else { 1 })
    }
}

/// Converts an error in writing. A closed pipe, as after `| head`, gets a code that is no failure.
fn write_error(error: io::Error) -> Error {
    let code =
        if error.kind() == io::ErrorKind::BrokenPipe { Code::ReaderGone } else { Code::Failed };
    Error::refused(code, format!("cannot write the output: {error}")).caused_by(error.into())
}
