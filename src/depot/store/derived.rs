//! What it takes to work the books out again, and to compare them with those that are kept.

use chrono::{DateTime, FixedOffset, NaiveDate};
use rusqlite::Row;

use super::{RecordId, Store};
use crate::depot::books::Booked;
use crate::depot::books::dating::Dating;
use crate::fare::Money;
use crate::record::Record;
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::Tag;

/// Each kind of figure, in an order that does not depend on how its records came.
const FIGURES: [(&str, &str); 7] = [
    (
        "entries",
        "SELECT day, at, utc_offset, kind, role, holder, purse, payment, amount, rounding, vat_rate,
            vat, receipt, item, unit, line, record FROM entries WHERE record NOT NULL ORDER BY id",
    ),
    ("daily sums", "SELECT * FROM sums"),
    ("takings", "SELECT * FROM tallies"),
    ("punctuality", "SELECT * FROM punctuality"),
("shifts", "SELECT tag, day, account FROM accounts ORDER BY tag"),
    ("debts", "SELECT id, role, holder, day, due, handed_in, settled, card, terminal, voided_penalties FROM purses"),
    ("emergency tickets", "SELECT * FROM paper_tickets"),
];

/// A record with all that was decided about it when it came.
pub(crate) struct Stored {
    pub id: RecordId,
    pub is_twin: bool,
    record: Record,
    moved: Option<DateTime<FixedOffset>>,
    is_unsure: bool,
    posted: Option<NaiveDate>,
}

impl Stored {
    pub fn booked(&self) -> Booked<'_> {
        let at = self.moved.unwrap_or(self.record.at);
        let stated = if self.is_unsure { Dating::Unsure } else { Dating::AsStated };
        let dating = self.moved.map_or(stated, |at| Dating::Moved(at.to_utc()));
        Booked { record: &self.record, at, day: self.posted.unwrap_or(at.date_naive()), dating }
    }
}

impl Store {
    /// Every record that can be interpreted, some thousands at a time, in the order in which they came.
    pub fn each_stored(&self, mut take: impl FnMut(&[Stored]) -> Result<()>) -> Result<()> {
        let sql = "SELECT id, body, booked, unsure NOT NULL, posted, EXISTS (SELECT 1 FROM records AS other
                WHERE series = records.series AND seq = records.seq AND id < records.id)
            FROM records WHERE id BETWEEN ?1 AND ?1 + 4999 AND at NOT NULL ORDER BY id";
        let read = |row: &Row| {
            let Ok(record) = Record::parse(&row.get::<_, String>(1)?) else { return Ok(None) };
            let (moved, is_unsure, posted) = (row.get(2)?, row.get(3)?, row.get(4)?);
            Ok(Some(Stored {
                id: RecordId(row.get(0)?),
                is_twin: row.get(5)?,
                record,
                moved,
                is_unsure,
                posted,
            }))
        };
        let last: i64 = self.0.value("SELECT max(id) FROM records", [])?.unwrap_or(0);
        (1..=last).step_by(5_000).try_for_each(|first| {
            take(&self.0.all(sql, [first], read)?.into_iter().flatten().collect::<Vec<Stored>>())
        })
    }

    /// The kinds of figure in which the two differ.
    pub fn differences_from(&self, other: &Self) -> Result<Vec<&'static str>> {
        let mut names: Vec<&str> = Vec::new();
        for (name, sql) in FIGURES {
            names.extend((self.digest_of(sql)? != other.digest_of(sql)?).then_some(name));
        }
        Ok(names)
    }

    fn digest_of(&self, sql: &str) -> Result<blake3::Hash> {
        let mut hasher = blake3::Hasher::new();
        self.0.each(sql, [], |row| {
            for value in (0..).map_while(|column: usize| row.get_ref(column).ok()) {
                let number = value.as_i64().ok().map(i64::to_le_bytes);
                let bytes = number.as_ref().map_or(value.as_bytes().ok(), |it| Some(it));
                hasher.update(bytes.unwrap_or(b"NULL")).update(&[0xFF]);
            }
            Ok(())
        })?;
        Ok(hasher.finalize())
    }

    /// Whether it comes from release 1.0, and its books have yet to be written.
    pub fn lacks_books(&self) -> Result<bool> {
        Ok(self.0.value("SELECT lacks_books FROM depot", [])?.unwrap_or(false))
    }

    /// Gives that release's cash-ups, once.
    pub fn leave_release_1(&self) -> Result<Vec<(Tag, Money)>> {
        self.0.run("UPDATE depot SET lacks_books = 0", [])?;
        let sql = "DELETE FROM old_cash_ups RETURNING tag, handed_in";
        self.0.all(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))
    }
}
