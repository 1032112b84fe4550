//! The entries, their sums, the closed days, and the depot's own receipt numbers.

use chrono::{FixedOffset, NaiveDate};
use rusqlite::{Row, params};

use super::{Store, parsed, parsed_if_any};
use crate::columns::read_moment;
use crate::depot::books::{
    CashAccount, CashAccountId, Earned, Entry, Holder, Origin, Sum, Tallies,
};
use crate::support::error::Result;
use crate::support::sqlite::{Queries, damaged};
use crate::ticket::{ReceiptNumber, Series, UnitId};

impl Store {
    /// Adds them, and keeps all that is summed from them up to date.
    pub fn add_entries(&self, entries: &[Entry]) -> Result<()> {
        let mut tallies = Tallies::default();
        for entry in entries {
            self.add_entry(entry)?;
            tallies.add_fare(entry);
        }
        Sum::gather(entries).try_for_each(|sum| self.add_to_sum(&sum))?;
        CashAccount::gather(entries)
            .try_for_each(|(purse, opened)| self.add_to_purse(&purse, opened))?;
        self.add_tallies(&tallies)
    }

    fn add_entry(&self, entry: &Entry) -> Result<()> {
        let (record, author, reason) = match &entry.origin {
            Origin::Record(id) => (Some(id), None, None),
            Origin::Staff { author, reason } => (None, Some(author), reason.as_ref()),
        };
        let Entry { at, day, kind, holder, purse, payment, amount, rounding, .. } = entry;
        let Entry { vat_rate, vat, receipt, item, unit, line, .. } = entry;
        let sql = "INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
        #[rustfmt::skip]
        let row = params![
            day, at.timestamp(), at.offset().local_minus_utc(), kind.as_str(), holder.post.as_str(),
            holder.id, purse.0, payment, amount, rounding, vat_rate, vat, receipt, item, unit, line,
            record, author, reason
        ];
        self.0.run(sql, row).map(drop)
    }

    fn add_to_sum(&self, sum: &Sum) -> Result<()> {
        let sql =
            "INSERT INTO sums VALUES (?1, ?2, ?3, ?4, ?5, coalesce(?6, ''), ?7, ?8, ?9, ?10, ?11)
            ON CONFLICT DO UPDATE SET count = count + ?7, amount = amount + ?8,
                rounding = rounding + ?9, vat = vat + ?10, first_number = min(first_number, ?11)";
        #[rustfmt::skip]
        let row = params![
            sum.day, sum.own_day, sum.register.to_string(), sum.kind.as_str(), sum.payment,
            sum.vat_rate, sum.count, sum.amount, sum.rounding, sum.vat, sum.first_number
        ];
        self.0.run(sql, row)?;
        let sql = "INSERT INTO revenue VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
           ON CONFLICT DO UPDATE SET amount = amount + ?5, rounding = rounding + ?6, vat = vat + ?7";
        let Sum { day, own_day, kind, payment, amount, rounding, vat, .. } = sum;
        self.0.run(
            sql,
            params![day, day != own_day, kind.as_str(), payment, amount, rounding, vat],
        )?;
        if sum.kind.is_penalty() { Ok(()) } else { self.note_nav_due(sum.own_day) }
    }

    /// By the day on which they count.
    pub fn revenue(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<(NaiveDate, Earned)>> {
        self.0.all("SELECT * FROM revenue WHERE day BETWEEN ?1 AND ?2", [from, to], |row| {
            let (is_late, kind, payment) = (row.get(1)?, parsed(row, 2)?, row.get(3)?);
            let (amount, rounding, vat) = (row.get(4)?, row.get(5)?, row.get(6)?);
            Ok((row.get(0)?, Earned { is_late, kind, payment, amount, rounding, vat }))
        })
    }

    /// By the day on their receipts.
    pub fn sums_of_receipts(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<Sum>> {
        self.0.all("SELECT * FROM sums WHERE own_day BETWEEN ?1 AND ?2", [from, to], read_sum)
    }

    pub fn days_with_receipts(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<NaiveDate>> {
        let sql =
            "SELECT DISTINCT own_day FROM sums WHERE own_day BETWEEN ?1 AND ?2 ORDER BY own_day";
        self.0.all(sql, [from, to], |row| Ok(row.get(0)?))
    }

    /// Day by day, in order of time.
    pub fn each_entry(
        &self,
        from: NaiveDate,
        to: NaiveDate,
        mut take: impl FnMut(Entry) -> Result<()>,
    ) -> Result<()> {
        let sql = "SELECT * FROM entries WHERE day BETWEEN ?1 AND ?2 ORDER BY day, at, unit, id";
        self.0.each(sql, [from, to], |row| take(read_entry(row)?))
    }

    /// Those that were not made on a bus, each with its place in the books.
    pub fn each_staff_entry(
        &self,
        from: NaiveDate,
        to: NaiveDate,
        mut take: impl FnMut(i64, Entry) -> Result<()>,
    ) -> Result<()> {
        let sql =
            "SELECT * FROM entries WHERE record IS NULL AND day BETWEEN ?1 AND ?2 ORDER BY day, id";
        self.0.each(sql, [from, to], |row| take(row.get(0)?, read_entry(row)?))
    }

    pub fn latest_staff_entries(
        &self,
        from: NaiveDate,
        to: NaiveDate,
        most: u32,
    ) -> Result<Vec<Entry>> {
        let sql = "SELECT * FROM entries WHERE record IS NULL AND day BETWEEN ?1 AND ?2 ORDER BY day DESC, id DESC LIMIT ?3";
        self.0.all(sql, params![from, to, most], read_entry)
    }

    /// All but the sales and the drivers' hand-ins that were on time and needed no reason, which
    /// are nearly all. The latest first.
    pub fn unusual_staff_entries(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<Entry>> {
        let sql = "SELECT * FROM entries INDEXED BY unusual_entries WHERE record IS NULL
        AND (reason NOT NULL OR amount < 0 OR kind NOT IN ('sale', 'hand-in') OR (kind, role) = ('hand-in', 'clerk')
        OR day != date(at + utc_offset, 'unixepoch')) AND day BETWEEN ?1 AND ?2 ORDER BY day DESC, id DESC";
        self.0.all(sql, [from, to], read_entry)
    }

    /// The one that made a receipt of the office's comes first.
    pub fn staff_entries_on(&self, receipt: &ReceiptNumber) -> Result<Vec<Entry>> {
        let sql = "SELECT * FROM entries WHERE record IS NULL AND receipt = ?1 ORDER BY id";
        self.0.all(sql, [receipt], read_entry)
    }

    pub fn staff_entries_in(&self, purse: &CashAccountId) -> Result<Vec<Entry>> {
        let sql = "SELECT * FROM entries WHERE record IS NULL AND purse = ?1 ORDER BY id";
        self.0.all(sql, [&purse.0], read_entry)
    }

    pub fn closed_through(&self) -> Result<Option<NaiveDate>> {
        self.0.value("SELECT max(through) FROM closings", [])
    }

    pub fn close_through(&self, day: NaiveDate) -> Result<()> {
        self.0.run("INSERT OR IGNORE INTO closings VALUES (?1)", [day]).map(drop)
    }

    /// `fresh` is its series if it has none yet.
    pub fn next_receipt(&self, register: UnitId, fresh: Series) -> Result<ReceiptNumber> {
        let sql =
            "INSERT INTO registers VALUES (?1, ?2, 1) ON CONFLICT DO UPDATE SET last = last + 1
            RETURNING series, last";
        let read = |row: &Row| Ok((row.get(0)?, row.get(1)?));
        let (series, number) = (self.0.all(sql, params![register, fresh], read)?.pop())
            .ok_or_else(|| damaged("a register gives no number"))?;
        Ok(ReceiptNumber { unit: register, series, number })
    }

    /// The next receipts begin new series.
    pub fn end_registers(&self) -> Result<()> {
        self.0.run("DELETE FROM registers", []).map(drop)
    }
}

fn read_entry(row: &Row) -> Result<Entry> {
    let offset =
        FixedOffset::east_opt(row.get(3)?).ok_or_else(|| damaged("an offset is out of range"))?;
    Ok(Entry {
        day: row.get(1)?,
        at: read_moment(row, 2)?.with_timezone(&offset),
        kind: parsed(row, 4)?,
        holder: Holder { post: parsed(row, 5)?, id: row.get(6)? },
        purse: CashAccountId(row.get(7)?),
        payment: row.get(8)?,
        amount: row.get(9)?,
        rounding: row.get(10)?,
        vat_rate: row.get(11)?,
        vat: row.get(12)?,
        receipt: row.get(13)?,
        item: row.get(14)?,
        unit: row.get(15)?,
        line: row.get(16)?,
        origin: match row.get(17)? {
            Some(id) => Origin::Record(id),
            None => Origin::Staff { author: row.get(18)?, reason: row.get(19)? },
        },
    })
}

fn read_sum(row: &Row) -> Result<Sum> {
    Ok(Sum {
        day: row.get(0)?,
        own_day: row.get(1)?,
        register: parsed(row, 2)?,
        kind: parsed(row, 3)?,
        payment: row.get(4)?,
        vat_rate: parsed_if_any(row, 5)?,
        count: row.get(6)?,
        amount: row.get(7)?,
        rounding: row.get(8)?,
        vat: row.get(9)?,
        first_number: row.get(10)?,
    })
}
