//! The entries, their sums, the closed days, and the depot's own receipt numbers.

use chrono::{FixedOffset, NaiveDate};
use rusqlite::{Params, Row, params};

use crate::columns::read_moment;
use crate::depot::books::{
    CashAccount, CashAccountId, Earned, Entry, EntryKind, Holder, HolderKind, Origin, Sum, Tallies,
};
use crate::depot::store::Store;
use crate::depot::store::rows::{from_row, insert, parsed, parsed_if_any};
use crate::support::error::Result;
use crate::support::sqlite::{Queries, damaged};
use crate::ticket::{ReceiptNumber, Series, UnitId};

/// The columns that [`read_entry`] expects, in order.
#[rustfmt::skip]
const COLUMNS: &[&str] = &[
    "id", "day", "at", "utc_offset", "kind", "role", "holder", "purse", "payment", "amount",
    "rounding", "vat_rate", "vat", "receipt", "item", "unit", "line", "record", "author", "reason",
];

impl Store {
    /// Adds the entries, and updates the sums, cash accounts and tallies that follow from them.
    pub fn add_entries(&self, entries: &[Entry]) -> Result<()> {
        let mut tallies = Tallies::default();
        for entry in entries {
            self.add_entry(entry)?;
            tallies.add_fare(entry);
        }
        Sum::gather(entries).try_for_each(|sum| self.add_to_sum(&sum))?;
        CashAccount::gather(entries)
            .try_for_each(|(account, opened)| self.add_to_cash_account(&account, opened))?;
        self.add_tallies(&tallies)
    }

    fn add_entry(&self, entry: &Entry) -> Result<()> {
        let (record, author, reason) = match &entry.origin {
            Origin::Record(id) => (Some(id), None, None),
            Origin::Staff { author, reason } => (None, Some(author), reason.as_ref()),
        };
        let Entry { at, day, kind, holder, purse, payment, amount, rounding, .. } = entry;
        let Entry { vat_rate, vat, receipt, item, unit, line, .. } = entry;
        insert!(self.0, "INSERT INTO entries" {
            day, at: at.timestamp(), utc_offset: at.offset().local_minus_utc(), kind: kind.as_str(),
            role: holder.post.as_str(), holder: holder.id, purse: purse.0, payment, amount,
            rounding, vat_rate, vat, receipt, item, unit, line, record, author, reason,
        })
    }

    fn add_to_sum(&self, sum: &Sum) -> Result<()> {
        let Sum { day, own_day, payment, count, amount, rounding, vat, first_number, .. } = sum;
        let kind: &str = sum.kind.as_str();
        insert!(self.0, "INSERT INTO sums" {
            day, own_day, register: sum.register.to_string(), kind, payment,
            vat_rate: sum.vat_rate.map(|rate| rate.to_string()).unwrap_or_default(),
            count, amount, rounding, vat, first_number,
        } "ON CONFLICT DO UPDATE SET count = count + :count, amount = amount + :amount,
            rounding = rounding + :rounding, vat = vat + :vat,
            first_number = min(first_number, :first_number)")?;
        insert!(self.0, "INSERT INTO revenue" {
            day, late: sum.is_late(), kind, payment, amount, rounding, vat,
        } "ON CONFLICT DO UPDATE
            SET amount = amount + :amount, rounding = rounding + :rounding, vat = vat + :vat")?;
        if sum.kind.is_reported_to_nav() { self.note_nav_due(*own_day) } else { Ok(()) }
    }

    /// Returns the revenue of these days, by the day on which it counts in the books.
    pub fn revenue(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<(NaiveDate, Earned)>> {
        let sql = "SELECT day, late, kind, payment, amount, rounding, vat FROM revenue
            WHERE day BETWEEN ?1 AND ?2";
        self.0.all(sql, [from, to], |row| {
            let earned = from_row!(row => Earned {
                payment, amount, rounding, vat,
                is_late: row.get("late")?, kind: parsed(row, "kind")?,
            });
            Ok((row.get("day")?, earned))
        })
    }

    /// Returns the sums whose receipts are dated on these days, whichever day they count on.
    pub fn sums_of_receipts(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<Sum>> {
        let sql = "SELECT day, own_day, register, kind, payment, vat_rate, count, amount, rounding,
            vat, first_number FROM sums WHERE own_day BETWEEN ?1 AND ?2";
        self.0.all(sql, [from, to], |row| {
            Ok(from_row!(row => Sum {
                day, own_day, register: parsed(row, "register")?, kind: parsed(row, "kind")?,
                payment, vat_rate: parsed_if_any(row, "vat_rate")?,
                count, amount, rounding, vat, first_number,
            }))
        })
    }

    pub fn days_with_receipts(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<NaiveDate>> {
        let sql =
            "SELECT DISTINCT own_day FROM sums WHERE own_day BETWEEN ?1 AND ?2 ORDER BY own_day";
        self.0.all(sql, [from, to], |row| Ok(row.get(0)?))
    }

    /// Passes each entry of these days to `take`, day by day and in order of time.
    pub fn each_entry(
        &self,
        from: NaiveDate,
        to: NaiveDate,
        mut take: impl FnMut(Entry) -> Result<()>,
    ) -> Result<()> {
        let sql = select("WHERE day BETWEEN ?1 AND ?2 ORDER BY day, at, unit, id");
        self.0.each(&sql, [from, to], |row| take(read_entry(row)?))
    }

    /// Passes each entry that staff made on these days to `take`, with its id in the books.
    pub fn each_staff_entry(
        &self,
        from: NaiveDate,
        to: NaiveDate,
        mut take: impl FnMut(i64, Entry) -> Result<()>,
    ) -> Result<()> {
        let sql = select("WHERE record IS NULL AND day BETWEEN ?1 AND ?2 ORDER BY day, id");
        self.0.each(&sql, [from, to], |row| take(row.get("id")?, read_entry(row)?))
    }

    pub fn latest_staff_entries(
        &self,
        from: NaiveDate,
        to: NaiveDate,
        most: u32,
    ) -> Result<Vec<Entry>> {
        let clauses = "day BETWEEN ?1 AND ?2 ORDER BY day DESC, id DESC LIMIT ?3";
        self.staff_entries_where(clauses, params![from, to, most])
    }

    /// Returns the staff's entries that may need a look, the latest first. It leaves out the sales
    /// and drivers' hand-ins that were on time and needed no reason, which are nearly all. The
    /// caller judges the rest. The condition must match the partial index `unusual_entries`.
    pub fn unusual_staff_entries(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<Entry>> {
        let (sale, hand_in, clerk) = (EntryKind::Sale, EntryKind::HandIn, HolderKind::Clerk);
        let sql = select(&format!(
            "INDEXED BY unusual_entries WHERE record IS NULL
             AND (reason NOT NULL OR amount < 0 OR kind NOT IN ('{sale}', '{hand_in}')
                 OR (kind, role) = ('{hand_in}', '{clerk}')
                 OR day != date(at + utc_offset, 'unixepoch'))
             AND day BETWEEN ?1 AND ?2 ORDER BY day DESC, id DESC"
        ));
        self.0.all(&sql, [from, to], read_entry)
    }

    /// Returns the staff's entries on a receipt. The entry that issued it comes first.
    pub fn staff_entries_on(&self, receipt: &ReceiptNumber) -> Result<Vec<Entry>> {
        self.staff_entries_where("receipt = ?1 ORDER BY id", [receipt])
    }

    pub fn staff_entries_in(&self, account: &CashAccountId) -> Result<Vec<Entry>> {
        self.staff_entries_where("purse = ?1 ORDER BY id", [&account.0])
    }

    pub(in crate::depot::store) fn staff_entries_where(
        &self,
        rest: &str,
        with: impl Params,
    ) -> Result<Vec<Entry>> {
        self.0.all(&select(&format!("WHERE record IS NULL AND {rest}")), with, read_entry)
    }

    pub fn closed_through(&self) -> Result<Option<NaiveDate>> {
        self.0.value("SELECT max(through) FROM closings", [])
    }

    pub fn close_through(&self, day: NaiveDate) -> Result<()> {
        insert!(self.0, "INSERT OR IGNORE INTO closings" { through: day })
    }

    /// Takes a register's next receipt number. A register without a series begins series `fresh`.
    pub fn next_receipt(&self, register: UnitId, fresh: Series) -> Result<ReceiptNumber> {
        let sql = "INSERT INTO registers (name, series, last) VALUES (?1, ?2, 1)
            ON CONFLICT DO UPDATE SET last = last + 1 RETURNING series, last";
        let read = |row: &Row| Ok((row.get("series")?, row.get("last")?));
        let (series, number) = (self.0.all(sql, params![register, fresh], read)?.pop())
            .ok_or_else(|| damaged("a register gives no number"))?;
        Ok(ReceiptNumber { unit: register, series, number })
    }

    /// Forgets the registers' series, so that their next receipts begin new ones.
    pub fn end_registers(&self) -> Result<()> {
        self.0.run("DELETE FROM registers", []).map(drop)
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
        holder: Holder { post: parsed(row, column("role"))?, id: row.get(column("holder"))? },
        purse: CashAccountId(row.get(column("purse"))?),
        day, payment, amount, rounding, vat_rate, vat, receipt, item, unit, line,
        origin: match row.get(column("record"))? {
            Some(id) => Origin::Record(id),
            None => from_row!(row, column => Origin::Staff { author, reason }),
        },
    }))
}
