//! Text and values as people save and type them, turned into one clean form.

mod encoding;
mod fault;
mod limit;
mod settings;
mod stream;
mod table;
mod typed;
mod workbook;

pub(crate) use encoding::decode;
pub(crate) use fault::InputFault;
pub(crate) use limit::{SizeFault, SizeLimit, check_request_id};
pub(crate) use settings::Settings;
pub(crate) use stream::{CleanText, LONGEST_LINE};
pub(crate) use table::{Row, Table, check_row};
pub(crate) use typed::{DateFault, When, closest, fold, parse_date, parse_decimal, unaccented};
pub(crate) use workbook::{is_a_workbook, workbook_as_csv};
