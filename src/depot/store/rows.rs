//! Writing and reading rows by the names of their columns.
//!
//! A lookup by name searches the statement's columns one by one. So a query that returns very many
//! rows either selects two or three columns and reads them by position, right beside its text, or
//! looks the names up in a list of its own, as `entries.rs` does.

use std::str::FromStr;

use rusqlite::{Row, RowIndex};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::fare::Moment;
use crate::support::error::{Context, Result};
use crate::support::sqlite::damaged;
use crate::support::text::AnyError;

/// Inserts one row. As in a struct literal, a column without a value takes the variable of its
/// name. `insert!(self.db, "INSERT INTO names" { driver, since: 0 })` runs `INSERT INTO names
/// (driver, since) VALUES (:driver, :since)`. A closing `ON CONFLICT` clause may use those
/// parameters. The text is put together at compile time, so the names cost nothing.
macro_rules! insert {
    (@value $column:ident) => { $column };
    (@value $column:ident $value:expr) => { $value };
    (@list $mark:literal $first:ident $($rest:ident)*) => {
        concat!("(", $mark, stringify!($first), $(", ", $mark, stringify!($rest),)* ")")
    };
    ($db:expr, $into:literal { $($name:ident $(: $value:expr)?),+ $(,)? } $($clause:literal)?) => {
        $db.run(
            concat!($into, insert!(@list "" $($name)+), " VALUES ", insert!(@list ":" $($name)+),
                " ", $($clause)?),
            rusqlite::params![$(insert!(@value $name $($value)?)),+],
        ).map(drop)
    };
}

/// Builds a struct from a row. A field without a value is read from the column of its name. A
/// function that turns a name into a column's position may follow the row.
macro_rules! from_row {
    (@value $row:ident $find:tt $field:ident) => { $row.get($find(stringify!($field)))? };
    (@value $row:ident $find:tt $field:ident $value:expr) => { $value };
    ($row:ident => $($rest:tt)+) => { from_row!($row, (std::convert::identity) => $($rest)+) };
    ($row:ident, $find:tt => $($type:ident)::+ { $($field:ident $(: $value:expr)?),+ $(,)? }) => {
        $($type)::+ { $($field: from_row!(@value $row $find $field $($value)?)),+ }
    };
}

pub(super) use {from_row, insert};

pub(super) fn moment_if_any(row: &Row, column: &str) -> Result<Option<Moment>> {
    Ok(row.get::<_, Option<i64>>(column)?.and_then(Moment::from_timestamp_secs))
}

/// Reads a column of text and parses it.
pub(super) fn parsed<T: FromStr<Err: Into<AnyError>>>(
    row: &Row,
    column: impl RowIndex,
) -> Result<T> {
    row.get::<_, String>(column)?.parse().map_err(damaged)
}

/// Like [`parsed`], but NULL and the empty text are read as `None`.
pub(super) fn parsed_if_any<T: FromStr<Err: Into<AnyError>>>(
    row: &Row,
    name: &str,
) -> Result<Option<T>> {
    let text: Option<String> = row.get(name)?;
    text.filter(|text| !text.is_empty()).map(|text| text.parse().map_err(damaged)).transpose()
}

pub(super) fn from_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(damaged)
}

/// Reads a column of JSON that may be NULL.
pub(super) fn json_if_any<T: DeserializeOwned>(
    row: &Row,
    column: impl RowIndex,
) -> Result<Option<T>> {
    row.get::<_, Option<String>>(column)?.as_deref().map(from_json).transpose()
}

pub(super) fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).cannot("encode a value")
}
