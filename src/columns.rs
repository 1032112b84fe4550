//! How the types that bus and depot share are stored in SQLite's columns.

use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{Row, RowIndex, ToSql};

use crate::exchange::Edition;
use crate::fare::{LineName, Moment, Money, Percent, ProductId};
use crate::record::{DriverId, Hash, Link, Marks, Payment};
use crate::support::appended::Appended;
use crate::support::error::Result;
use crate::support::release::Release;
use crate::support::sqlite::damaged;
use crate::ticket::{Certificate, PublicKey, ReceiptNumber, Serial, Series, Tag, UnitId};

/// Stores `$type` as the column type `$stored`.
macro_rules! column {
    ($type:ty, $stored:ty, $write:expr, $read:expr) => {
        impl ToSql for $type {
            fn to_sql(&self, place: Assign) -> rusqlite::Result<()> {
                let write: fn(&$type) -> $stored = $write;
                write(self).into_sql(place)
            }
        }

        impl FromSql for $type {
            fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
                let read: fn($stored) -> Option<$type> = $read;
                read(<$stored>::column_result(value)?).ok_or(FromSqlError::InvalidType)
            }
        }
    };
    ($($type:ty),+ as text) => {
        $(column!($type, String, |value| value.to_string(), |text| text.parse().ok());)+
    };
}

column!(UnitId, Series, DriverId, Tag, LineName, ProductId as text);
column!(PublicKey, Release, ReceiptNumber, Certificate, Payment, Percent as text);
column!(Money, i64, |money| money.as_forints(), |forints| Some(Money::forints(forints)));
column!(Serial, i64, |serial| serial.as_key(), |key| Some(Serial::from_key(key)));
column!(Edition, i64, |edition| edition.0, |number| Some(Edition(number)));
column!(Hash, Vec<u8>, |hash| hash.0.to_vec(), |bytes| bytes.try_into().ok().map(Hash));

impl ToSql for Marks {
    fn to_sql(&self, place: Assign) -> rusqlite::Result<()> {
        let bytes = postcard::to_stdvec(&(self, self.begun_by.map(|at| at.timestamp())))
            .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))?;
        bytes.into_sql(place)
    }
}

impl FromSql for Marks {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        let (marks, Appended::<Option<i64>>(begun_by)) =
            postcard::from_bytes(value.as_blob()?).map_err(FromSqlError::other)?;
        Ok(Self { begun_by: begun_by.and_then(Moment::from_timestamp_secs), ..marks })
    }
}

/// Reads a time from a column of Unix seconds.
pub(crate) fn read_moment(row: &Row, column: impl RowIndex) -> Result<Moment> {
    Moment::from_timestamp(row.get(column)?, 0).ok_or_else(|| damaged("a time is out of range"))
}

/// Reads a link. A damaged hash or body still gives one, which is then not intact.
pub(crate) fn read_link(row: &Row) -> Result<Link> {
    let hash = |column: &str| row.get::<_, Hash>(column).unwrap_or_default();
    let body = String::from_utf8_lossy(row.get_ref("body")?.as_bytes().unwrap_or_default()).into();
    Ok(Link { seq: row.get("seq")?, previous: hash("previous"), hash: hash("hash"), body })
}
