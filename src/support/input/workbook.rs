//! Reading a list from an Excel workbook, by turning it into CSV.

use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};
use zip::ZipArchive;

use super::{InputFault, SizeLimit};
use crate::support::error::Flaw;
use crate::support::text::{AnyError, phrase};

const UNPACKED_LIMIT: SizeLimit = SizeLimit::mib(phrase!("limit-workbook"), 16);
/// Cells to the right of this many columns are taken for notes, and ignored.
const MOST_COLUMNS: usize = 64;
const MOST_ROWS: usize = 1 << 20;

/// Recognises a zip, which an .xlsx is, and the container of an .xls or of a locked workbook.
pub(crate) fn is_a_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

/// Returns the first sheet that is not empty as CSV, with row N of the sheet on line N.
pub(crate) fn workbook_as_csv(bytes: &[u8]) -> Result<String, Flaw> {
    let size = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?.decompressed_size();
    UNPACKED_LIMIT.admit(size.unwrap_or(0).try_into().unwrap_or(u64::MAX))?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut rows: Vec<Vec<String>> = Vec::new();
    for name in workbook.sheet_names() {
        let Ok(mut cells) = workbook.worksheet_cells_reader(&name) else { continue };
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let (row, column) = (cell.get_position().0 as usize, cell.get_position().1 as usize);
            let text =
                spelled(cell.get_value()).replace('"', "\"\"").replace(char::is_control, " ");
            if !text.is_empty() && row < MOST_ROWS && column < MOST_COLUMNS {
                rows.resize(rows.len().max(row + 1), Vec::new());
                let cells = &mut rows[row];
                cells.resize(cells.len().max(column + 1), String::new());
                cells[column] = format!("\"{text}\"");
            }
        }
        if !rows.is_empty() {
            break;
        }
    }
    // All rows are padded to one width, so that a column with no heading is still a column.
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let line = |row: &Vec<String>| match row.len() {
        0 => "\n".to_owned(),
        own => row.join(",") + &",".repeat(width - own) + "\n",
    };
    Ok(rows.iter().map(line).collect())
}

fn unreadable(error: impl Into<AnyError>) -> InputFault {
    InputFault::Workbook(error.into())
}

fn spelled(value: &DataRef) -> String {
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::DateTime(time) => {
            time.as_datetime().map(|it| it.date().to_string()).unwrap_or_default()
        }
        _ => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

    use super::*;

    #[test]
    fn text_numbers_and_dates_keep_their_values_and_their_rows() {
        let mut workbook = Workbook::new();
        workbook.add_worksheet();
        let sheet = workbook.add_worksheet();
        sheet.write(1, 0, "007").unwrap();
        sheet.write(1, 2, "Kő, \"A\"\nB").unwrap();
        sheet.write(3, 1, 1234).unwrap();
        let day = ExcelDateTime::from_ymd(2027, 3, 15).unwrap();
        let format = Format::new().set_num_format("yyyy.mm.dd");
        sheet.write_datetime_with_format(3, 2, day, &format).unwrap();
        let text = workbook_as_csv(&workbook.save_to_buffer().unwrap()).unwrap();
        assert_eq!(text, "\n\"007\",,\"Kő, \"\"A\"\" B\"\n\n,\"1234\",\"2027-03-15\"\n");
    }
}
