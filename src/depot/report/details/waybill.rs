//! One shift, in the order of the waybill that its bus printed.

use crate::depot::books::CashAccountId;
use crate::depot::report::history::product_cell;
use crate::depot::report::{Cell, Period, Reports, Row, Table};
use crate::depot::store::Shifts;
use crate::fare::Money;
use crate::record::Tally;
use crate::support::error::Result;
use crate::support::text::{Bilingual, Label, label, labels, say};
use crate::ticket::Tag;

/// A waybill's sections. Each has one row, except `sold`, `receipts` and `entries`.
pub(crate) struct Waybill {
    pub heading: Table,
    pub sold: Table,
    pub cash: Table,
    pub counts: Table,
    pub receipts: Table,
    /// The entries that the cash desk has made for the shift.
    pub entries: Table,
}

impl Reports<'_> {
    pub fn waybill(&self, tag: Tag) -> Result<Waybill> {
        let account = self.shift_accounts.known(tag)?;
        let (totals, cash_account, tariffs) =
            (&account.totals, self.cash_accounts.of_shift(tag)?, self.tariffs.all()?);
        let day = Period::of_day(account.began.date_naive());
        let shifts =
            self.some_shifts(day, Shifts::OfUnit(&account.unit))?.only("shift", &tag.to_string());
        // A fact that the list of shifts has too is taken from there.
        let listed = |column: Label| {
            let cell = shifts.rows.first().map(|row| shifts.cell(row, column.name));
            (column, Cell::or_empty(cell, Cell::clone))
        };

        let mut heading: Vec<(Label, Cell)> =
            labels!["unit", "driver", "name", "began"].map(listed).into();
        heading.push((label!("ended"), Cell::or_empty(account.closing, |it| Cell::Time(it.at))));
        heading.push(listed(label!("notes")));
        let line = |name: Cell, count: i64, amount: Money| {
            Row::plain(vec![name, Cell::Count(count), Cell::Money(amount)])
        };
        let mut sold: Vec<Row> = (totals.sold.iter())
            .map(|(id, it)| line(product_cell(Some(id), &tariffs), it.count.into(), it.amount))
            .collect();
        let Tally { count, amount } = totals.voided;
        if count > 0 {
            sold.push(line(Cell::note(say!("event-void")), -i64::from(count), -amount));
        }
        let sold = Table::new(labels!["product", "tickets", "takings"], sold);

        let mut cash = vec![
            (label!("float"), Cell::Money(account.float.unwrap_or_default())),
            (label!("cash_sales"), Cell::Money(totals.cash_sales)),
            (label!("rounding"), Cell::Money(totals.rounding)),
            (label!("cash_refunds"), Cell::Money(-totals.cash_refunds)),
            (label!("penalties"), Cell::Money(totals.own_penalty_cash)),
        ];
        cash.extend(labels!["expected", "declared", "handed_in", "difference"].map(listed));
        let vat = totals.vat.iter().map(|(rate, vat)| Bilingual::from(format!("{rate}: {vat:#}")));
        let counts = [
            (label!("vat"), Cell::Notes(vat.collect())),
            (label!("card"), Cell::Money(totals.expected_card())),
            (label!("card_total"), Cell::or_empty(cash_account.terminal, Cell::Money)),
            listed(label!("penalties")),
            (label!("boardings"), Cell::Count(totals.boardings)),
            (label!("refusals"), Cell::Count(totals.refusals.into())),
            (label!("overrides"), Cell::Count(totals.overrides.into())),
            (label!("copies"), Cell::Count(totals.copies.into())),
            (label!("unknown_prints"), Cell::Count(totals.unknown_prints.into())),
        ];
        let ranges = totals.receipts.iter();
        let ranges =
            ranges.map(|(first, last)| Row::plain(vec![Cell::text(first), Cell::text(last)]));
        Ok(Waybill {
            heading: Table::of_facts(heading),
            sold: sold.totalled(&["tickets", "takings"]),
            cash: Table::of_facts(cash),
            counts: Table::of_facts(counts),
            receipts: Table::new(labels!["first_receipt", "last_receipt"], ranges.collect()),
            entries: self.entry_list(self.entries.by_staff_in(&CashAccountId::of_shift(tag))?)?,
        })
    }
}
