//! CSV as spreadsheets save it: any usual separator, a title above the header, empty rows.

use csv::{ReaderBuilder, StringRecord, Trim};

use super::{InputFault, fold};
use crate::support::error::Flaw;
use crate::support::text::listed;

/// The header must be among this many first lines.
const TITLE_LINES: usize = 20;

/// The wanted columns of each row that is not empty.
pub(crate) struct Table<const COLUMNS: usize>(pub Vec<Row<COLUMNS>>);

#[derive(Debug, PartialEq)]
pub(crate) struct Row<const COLUMNS: usize> {
    pub line: usize,
    pub cells: [String; COLUMNS],
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    /// Parses CSV. Each column is given by the headings it may have, unaccented and in lower case.
    pub fn parse(text: &str, columns: [&[&str]; COLUMNS]) -> Result<Self, Flaw> {
        let mut offset: usize = 0;
        for (index, line) in text.split_inclusive('\n').take(TITLE_LINES).enumerate() {
            offset += line.len();
            for separator in *b",;\t|" {
                if let Some(positions) = find_columns(line, separator, columns) {
                    let width: usize =
                        records(line, separator).flatten().map(|header| header.len()).sum();
                    let body = &text[offset..];
                    return Self::read_rows(body, index + 1, separator, (positions, width));
                }
            }
        }
        let headings = listed(columns.iter().map(|names| names.join("/")));
        Err(Flaw::on_line(1, InputFault::NoHeader(headings)))
    }

    fn read_rows(
        body: &str,
        lines_above: usize,
        separator: u8,
        (positions, width): ([usize; COLUMNS], usize),
    ) -> Result<Self, Flaw> {
        let mut rows: Vec<Row<COLUMNS>> = Vec::new();
        for record in records(body, separator) {
            let record = record.map_err(InputFault::library)?;
            let line = lines_above + line_of(&record, body);
            if record.iter().any(|cell| !cell.is_empty()) {
                let cells: [String; COLUMNS] =
                    positions.map(|position| unwrap_text(record.get(position).unwrap_or_default()));
                check_row(&record, width, &cells).map_err(|cause| Flaw::on_line(line, cause))?;
                rows.push(Row { line, cells });
            }
        }
        Ok(Self(rows))
    }
}

/// Returns the line on which a row begins. The csv crate places it at the blank lines before it.
fn line_of(row: &StringRecord, text: &str) -> usize {
    let (start, line) = row.position().map_or((0, 1), |it| (it.byte(), it.line()));
    line as usize + text.bytes().skip(start as usize).take_while(|byte| *byte == b'\n').count()
}

/// Refuses a stray comma or an unclosed quote, which would silently move values to other cells.
pub(crate) fn check_row(
    row: &StringRecord,
    width: usize,
    wanted: &[impl AsRef<str>],
) -> Result<(), InputFault> {
    if row.iter().skip(width).any(|cell| !cell.trim().is_empty()) {
        return Err(InputFault::ExtraValues);
    }
    if row.len() < width && row.iter().any(|cell| cell.contains('\n'))
        || wanted.iter().any(|cell| cell.as_ref().bytes().filter(|it| *it == b'\n').count() > 2)
    {
        return Err(InputFault::OpenQuote);
    }
    Ok(())
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = csv::Result<StringRecord>> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true).trim(Trim::All);
    builder.from_reader(text.as_bytes()).into_records()
}

fn find_columns<const COLUMNS: usize>(
    line: &str,
    separator: u8,
    columns: [&[&str]; COLUMNS],
) -> Option<[usize; COLUMNS]> {
    let headings: Vec<String> = records(line, separator).next()?.ok()?.iter().map(fold).collect();
    let position = |names: &&[&str]| -> Option<usize> {
        let mut found = (0..headings.len()).filter(|at| names.contains(&headings[*at].as_str()));
        found.next().filter(|_| found.next().is_none())
    };
    columns.iter().map(position).collect::<Option<Vec<usize>>>()?.try_into().ok()
}

/// Strips the marks by which spreadsheets keep leading zeros: `="0042"` and `'0042`.
fn unwrap_text(cell: &str) -> String {
    let formula = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    formula.or_else(|| cell.strip_prefix('\'')).unwrap_or(cell).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spreadsheet_with_a_title_and_gaps_keeps_its_values_and_line_numbers() {
        let text = "Vezetők;;\n;;\nNév;Megjegyzés;Azonosító\n\n;;\n\"A; B\";;=\"007\"\n";
        let Table(rows) = Table::parse(text, [&["id", "azonosito"], &["nev"]]).unwrap();
        assert_eq!(rows, [Row { line: 6, cells: ["007".into(), "A; B".into()] }]);
    }
}
