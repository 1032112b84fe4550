//! The entries, their sums, the closed days, and the depot's own receipt numbers.

use chrono::{FixedOffset, NaiveDate};
use rusqlite::{Params, Row, params};

use crate::columns::read_moment;
use crate::depot::books::{
    CashAccountId, Earned, Entry, EntryReason, Holder, Origin, Period, Sum, Tallies,
};
use crate::depot::store::rows::{from_row, insert, json_if_any, parsed, parsed_if_any, to_json};
use crate::depot::store::{CashAccounts, Entries, NavReports, Statistics, Writable};
use crate::support::error::Result;
use crate::support::sqlite::{Queries, damaged};
use crate::ticket::{ReceiptNumber, Series, UnitId};

/// The columns that [`read_entry`] expects, in order.
#[rustfmt::skip]
const COLUMNS: &[&str] = &[
    "id", "day", "at", "utc_offset", "kind", "role", "holder", "purse", "payment", "amount",
    "rounding", "vat_rate", "vat", "receipt", "item", "unit", "line", "record", "author", "reason",
    "reason_fields",
];

impl<Access> Entries<'_, Access> {
    /// Returns the revenue of these days, by the day on which it counts in the books.
    pub fn revenue(&self, days: Period) -> Result<Vec<(NaiveDate, Earned)>> {
        let sql = "SELECT day, late, kind, payment, amount, rounding, vat FROM revenue
            WHERE day BETWEEN ?1 AND ?2";
        self.db.all(sql, [days.from, days.to], |row| {
            let earned = from_row!(row => Earned {
                payment, amount, rounding, vat,
                is_late: row.get("late")?, kind: parsed(row, "kind")?,
            });
            Ok((row.get("day")?, earned))
        })
    }

    /// Returns the sums whose receipts are dated on these days, whichever day they count on.
    pub fn sums_of_receipts(&self, days: Period) -> Result<Vec<Sum>> {
        let sql = "SELECT day, own_day, register, kind, payment, vat_rate, count, amount, rounding,
            vat, first_number FROM sums WHERE own_day BETWEEN ?1 AND ?2";
        self.db.all(sql, [days.from, days.to], |row| {
            Ok(from_row!(row => Sum {
                day, own_day, register: parsed(row, "register")?, kind: parsed(row, "kind")?,
                payment, vat_rate: parsed_if_any(row, "vat_rate")?,
                count, amount, rounding, vat, first_number,
            }))
        })
    }

    pub fn days_with_receipts(&self, days: Period) -> Result<Vec<NaiveDate>> {
        let sql =
            "SELECT DISTINCT own_day FROM sums WHERE own_day BETWEEN ?1 AND ?2 ORDER BY own_day";
        self.db.all(sql, [days.from, days.to], |row| Ok(row.get(0)?))
    }

    /// Passes each entry of these days to `take`, day by day and in order of time.
    pub fn each(&self, days: Period, mut take: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        let sql = select("WHERE day BETWEEN ?1 AND ?2 ORDER BY day, at, unit, id");
        self.db.each(&sql, [days.from, days.to], |row| take(read_entry(row)?))
    }

    /// Passes each entry that staff made on these days to `take`, with its id in the books.
    pub fn each_by_staff(
        &self,
        days: Period,
        mut take: impl FnMut(i64, Entry) -> Result<()>,
    ) -> Result<()> {
        let sql = select("WHERE record IS NULL AND day BETWEEN ?1 AND ?2 ORDER BY day, id");
        self.db.each(&sql, [days.from, days.to], |row| take(row.get("id")?, read_entry(row)?))
    }

    pub fn latest_by_staff(&self, days: Period, most: u32) -> Result<Vec<Entry>> {
        let clauses = "day BETWEEN ?1 AND ?2 ORDER BY day DESC, id DESC LIMIT ?3";
        self.by_staff_where(clauses, params![days.from, days.to, most])
    }

    /// Returns the staff's entries for which [`Entry::stands_out`] holds, the latest first.
    pub fn standing_out(&self, days: Period) -> Result<Vec<Entry>> {
        let sql = select("WHERE stands_out AND day BETWEEN ?1 AND ?2 ORDER BY day DESC, id DESC");
        self.db.all(&sql, [days.from, days.to], read_entry)
    }

    /// Returns the staff's entries on a receipt. The entry that issued it comes first.
    pub fn on_receipt(&self, receipt: &ReceiptNumber) -> Result<Vec<Entry>> {
        self.by_staff_where("receipt = ?1 ORDER BY id", [receipt])
    }

    pub fn by_staff_in(&self, account: &CashAccountId) -> Result<Vec<Entry>> {
        self.by_staff_where("purse = ?1 ORDER BY id", [&account.0])
    }

    fn by_staff_where(&self, rest: &str, with: impl Params) -> Result<Vec<Entry>> {
        self.db.all(&select(&format!("WHERE record IS NULL AND {rest}")), with, read_entry)
    }

    pub fn closed_through(&self) -> Result<Option<NaiveDate>> {
        self.db.value("SELECT max(through) FROM closings", [])
    }
}

impl Entries<'_, Writable> {
    /// Adds the entries, and updates the sums, cash accounts and tallies that follow from them.
    pub fn add(&self, entries: &[Entry]) -> Result<()> {
        let mut tallies = Tallies::default();
        for entry in entries {
            self.add_entry(entry)?;
            tallies.add_fare(entry);
        }
        Sum::gather(entries).try_for_each(|sum| self.add_to_sum(&sum))?;
        self.db.tables::<CashAccounts<Writable>>().post(entries)?;
        self.db.tables::<Statistics<Writable>>().add(&tallies)
    }

    fn add_entry(&self, entry: &Entry) -> Result<()> {
        let (record, author, reason) = match &entry.origin {
            Origin::Record(id) => (Some(id), None, None),
            Origin::Staff { author, reason } => (None, Some(author), reason.as_ref()),
        };
        let (reason, reason_fields) = match reason {
            Some(EntryReason::OwnWords { text }) => (Some(text), None),
            other => (None, other.map(to_json).transpose()?),
        };
        let Entry { at, day, kind, holder, account, payment, amount, rounding, .. } = entry;
        let Entry { vat_rate, vat, receipt, item, unit, line, .. } = entry;
        insert!(self.db, "INSERT INTO entries" {
            day, at: at.timestamp(), utc_offset: at.offset().local_minus_utc(), kind: kind.as_str(),
            role: holder.kind.as_str(), holder: holder.id, purse: account.0, payment, amount,
            rounding, vat_rate, vat, receipt, item, unit, line, record, author, reason,
            reason_fields, stands_out: author.is_some() && entry.stands_out(),
        })
    }

    fn add_to_sum(&self, sum: &Sum) -> Result<()> {
        let Sum { day, own_day, payment, count, amount, rounding, vat, first_number, .. } = sum;
        let kind: &str = sum.kind.as_str();
        insert!(self.db, "INSERT INTO sums" {
            day, own_day, register: sum.register.to_string(), kind, payment,
            vat_rate: sum.vat_rate.map(|rate| rate.to_string()).unwrap_or_default(),
            count, amount, rounding, vat, first_number,
        } "ON CONFLICT DO UPDATE SET count = count + :count, amount = amount + :amount,
            rounding = rounding + :rounding, vat = vat + :vat,
            first_number = min(first_number, :first_number)")?;
        insert!(self.db, "INSERT INTO revenue" {
            day, late: sum.is_late(), kind, payment, amount, rounding, vat,
        } "ON CONFLICT DO UPDATE
            SET amount = amount + :amount, rounding = rounding + :rounding, vat = vat + :vat")?;
        if sum.kind.is_reported_to_nav() {
            self.db.tables::<NavReports<Writable>>().note_due(*own_day)
        } else {
            Ok(())
        }
    }

    pub fn close_through(&self, day: NaiveDate) -> Result<()> {
        insert!(self.db, "INSERT OR IGNORE INTO closings" { through: day })
    }

    /// Takes a register's next receipt number. A register without a series begins series `fresh`.
    pub fn next_receipt(&self, register: UnitId, fresh: Series) -> Result<ReceiptNumber> {
        let sql = "INSERT INTO registers (name, series, last) VALUES (?1, ?2, 1)
            ON CONFLICT DO UPDATE SET last = last + 1 RETURNING series, last";
        let read = |row: &Row| Ok((row.get("series")?, row.get("last")?));
        let (series, number) = (self.db.all(sql, params![register, fresh], read)?.pop())
            .ok_or_else(|| damaged("a register gives no number"))?;
        Ok(ReceiptNumber { unit: register, series, number })
    }

    /// Forgets the registers' series, so that their next receipts begin new ones.
    pub fn end_registers(&self) -> Result<()> {
        self.db.run("DELETE FROM registers", []).map(drop)
    }
}

fn select(clauses: &str) -> String {
    format!("SELECT {} FROM entries {clauses}", COLUMNS.join(", "))
}

fn read_entry(row: &Row) -> Result<Entry> {
    // An export reads very many rows, and searching the list is far cheaper than asking SQLite.
    let column = |name: &str| COLUMNS.iter().take_while(|it| **it != name).count();
    let offset = FixedOffset::east_opt(row.get(column("utc_offset"))?)
        .ok_or_else(|| damaged("an offset is out of range"))?;
    Ok(from_row!(row, column => Entry {
        at: read_moment(row, column("at"))?.with_timezone(&offset),
        kind: parsed(row, column("kind"))?,
        holder: Holder { kind: parsed(row, column("role"))?, id: row.get(column("holder"))? },
        account: CashAccountId(row.get(column("purse"))?),
        day, payment, amount, rounding, vat_rate, vat, receipt, item, unit, line,
        origin: match row.get(column("record"))? {
            Some(id) => Origin::Record(id),
            None => from_row!(row, column => Origin::Staff {
                author,
                reason: json_if_any(row, column("reason_fields"))?
                    .or(row.get::<_, Option<String>>(column("reason"))?.map(EntryReason::own_words)),
            }),
        },
    }))
}
