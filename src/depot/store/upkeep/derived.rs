//! What it takes to work the books out again, and to compare them with those that are kept.

use crate::depot::store::Store;
use crate::fare::Money;
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::Tag;

/// A name and a query for each kind of figure, whose rows are in an order that does not depend on
/// how the records were batched.
#[rustfmt::skip]
const FIGURES: [(&str, &str); 8] = [
    ("entries", "SELECT day, at, utc_offset, kind, role, holder, purse, payment, amount, rounding,
        vat_rate, vat, receipt, item, unit, line, record FROM entries
        WHERE record NOT NULL ORDER BY id"),
    ("daily sums", "SELECT day, own_day, register, kind, payment, vat_rate, count, amount, rounding,
        vat, first_number FROM sums"),
    ("revenue", "SELECT day, late, kind, payment, amount, rounding, vat FROM revenue"),
    ("takings", "SELECT dimension, day, key, tickets, takings, vat, rounding, boardings, refusals
        FROM tallies"),
    ("punctuality", "SELECT day, line, early, on_time, late, delay_s FROM punctuality"),
    ("shifts", "SELECT tag, day, account FROM accounts ORDER BY tag"),
    ("debts", "SELECT id, role, holder, day, due, handed_in, settled, card, terminal,
        voided_penalties, owed, odd FROM purses"),
    ("emergency tickets", "SELECT number, receipt, shift, day FROM paper_tickets"),
];

impl Store {
    /// Returns the names of the kinds of figure in which the two ledgers differ.
    pub fn differences_from(&self, other: &Self) -> Result<Vec<&'static str>> {
        let mut names: Vec<&str> = Vec::new();
        for (name, sql) in FIGURES {
            names.extend((self.digest_of(sql)? != other.digest_of(sql)?).then_some(name));
        }
        Ok(names)
    }

    fn digest_of(&self, sql: &str) -> Result<blake3::Hash> {
        let mut hasher = blake3::Hasher::new();
        self.each(sql, [], |row| {
            for value in (0..).map_while(|column: usize| row.get_ref(column).ok()) {
                let number = value.as_i64().ok().map(i64::to_le_bytes);
                let bytes = number.as_ref().map_or(value.as_bytes().ok(), |it| Some(it));
                hasher.update(bytes.unwrap_or(b"NULL")).update(&[0xFF]);
            }
            Ok(())
        })?;
        Ok(hasher.finalize())
    }

    /// Whether the ledger comes from release 1.0, and its books have yet to be written.
    pub fn lacks_books(&self) -> Result<bool> {
        Ok(self.value("SELECT lacks_books FROM depot", [])?.unwrap_or(false))
    }

    /// Marks the books as written, and removes and returns the cash-ups of release 1.0.
    pub fn take_older_cash_ups(&self) -> Result<Vec<(Tag, Money)>> {
        self.run("UPDATE depot SET lacks_books = 0", [])?;
        let sql = "DELETE FROM old_cash_ups RETURNING tag, handed_in";
        self.all(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))
    }
}
