//! One shift, in the order of the waybill that its bus printed.

use crate::depot::books::CashAccountId;
use crate::depot::report::history::product_cell;
use crate::depot::report::{Cell, Period, Reports, Row, Table};
use crate::depot::store::Shifts;
use crate::fare::Money;
use crate::record::Tally;
use crate::support::error::Result;
use crate::support::text::{Bilingual, Label, labels, say};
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
        let shifts = self
            .some_shifts(Period::of_day(account.began.date_naive()), Shifts::OfUnit(&account.unit))?
            .only("shift", &tag.to_string());
        let listed = |column: &str| {
            Cell::or_empty(shifts.rows.first(), |row| shifts.cell(row, column).clone())
        };
        let facts = |columns: &'static [Label], cells: Vec<Cell>| {
            Table::new(columns, vec![Row::plain(cells)])
        };

        let mut heading = ["unit", "driver", "name", "began"].map(listed).to_vec();
        heading.extend([Cell::or_empty(account.closing, |it| Cell::Time(it.at)), listed("notes")]);
        let line = |name: Cell, count: i64, amount: Money| {
            Row::plain(vec![name, Cell::Count(count), Cell::Money(amount)])
        };
        let mut sold: Vec<Row> = (totals.sold.iter())
            .map(|(id, it)| line(product_cell(Some(id), &tariffs), it.count.into(), it.amount))
            .collect();
        let Tally { count, amount } = totals.voided;
        sold.extend(
            (count > 0).then(|| line(Cell::note(say!("event-void")), -i64::from(count), -amount)),
        );

        let sums = [
            account.float.unwrap_or_default(),
            totals.cash_sales,
            totals.rounding,
            -totals.cash_refunds,
            totals.own_penalty_cash,
        ];
        let mut cash = sums.map(Cell::Money).to_vec();
        cash.extend(["expected", "declared", "handed_in", "difference"].map(listed));
        let vat = totals.vat.iter().map(|(rate, vat)| Bilingual::from(format!("{rate}: {vat:#}")));
        let mut counts = vec![
            Cell::Notes(vat.collect()),
            Cell::Money(totals.expected_card()),
            Cell::or_empty(cash_account.terminal, Cell::Money),
            listed("penalties"),
            Cell::Count(totals.boardings),
        ];
        counts.extend(
            [totals.refusals, totals.overrides, totals.copies, totals.unknown_prints]
                .map(|it| Cell::Count(it.into())),
        );
        let ranges = totals
            .receipts
            .iter()
            .map(|(first, last)| Row::plain(vec![Cell::text(first), Cell::text(last)]));
        Ok(Waybill {
            heading: facts(labels!["unit", "driver", "name", "began", "ended", "notes"], heading),
            sold: Table::new(labels!["product", "tickets", "takings"], sold)
                .totalled(&["tickets", "takings"]),
            cash: facts(
                labels![
                    "float",
                    "cash_sales",
                    "rounding",
                    "cash_refunds",
                    "penalties",
                    "expected",
                    "declared",
                    "handed_in",
                    "difference"
                ],
                cash,
            ),
            counts: facts(
                labels![
                    "vat",
                    "card",
                    "card_total",
                    "penalties",
                    "boardings",
                    "refusals",
                    "overrides",
                    "copies",
                    "unknown_prints"
                ],
                counts,
            ),
            receipts: Table::new(labels!["first_receipt", "last_receipt"], ranges.collect()),
            entries: self.entry_list(self.entries.in_account(&CashAccountId::of_shift(tag))?)?,
        })
    }
}
