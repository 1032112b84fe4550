//! The books of buses and office together, and the entries that they are made of.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::Serialize;

use super::{Cell, Period, Reports, Row, Table};
use crate::depot::books::{Author, Entry, Origin, Revenue};
use crate::fare::{Moment, Money, Tariffs};
use crate::support::error::Result;
use crate::support::text::{Bilingual, labels, say};
use crate::ticket::{ReceiptNumber, UnitId};

#[derive(Serialize)]
pub(crate) struct Books {
    pub from: NaiveDate,
    pub to: NaiveDate,
    #[serde(flatten)]
    pub total: Revenue,
    pub complete: bool,
    pub waiting_for: Vec<UnitId>,
    pub closed: bool,
    #[serde(skip)]
    pub by_day: Table,
}

impl Reports<'_> {
    pub fn books(&self, period: Period, now: Moment) -> Result<Books> {
        self.ledger.read(|| {
            let (mut total, mut days) = (Revenue::default(), BTreeMap::<NaiveDate, Revenue>::new());
            for (day, sum) in self.entries.revenue(period)? {
                total.add(&sum);
                days.entry(day).or_default().add(&sum);
            }
            let (closed, waiting_for) =
                (self.entries.closed_through()?, self.waiting_for(period, now)?);
            let row = |(day, it): (NaiveDate, Revenue)| {
                let note = (Some(day) <= closed).then(|| say!("note-closed"));
                let stands_out = it.corrections != Money::ZERO;
                Row { cells: cells(Cell::Day(day), it, note), stands_out }
            };
            let columns = labels![
                "day",
                "fares",
                "fees",
                "penalties",
                "rounding",
                "cash",
                "card",
                "vat",
                "corrections",
                "notes"
            ];
            let mut warnings = self.incompleteness(period, now)?;
            if warnings.is_empty() && !waiting_for.is_empty() {
                warnings.push(say!("day-not-over"));
            }
            let mut by_day =
                Table::new(columns, days.into_iter().map(row).collect()).with_warnings(warnings);
            by_day.total = Some(cells(Cell::note(say!("total")), total, None));
            let Period { from, to } = period;
            let (complete, closed) = (waiting_for.is_empty(), Some(to) <= closed);
            Ok(Books { from, to, total, complete, waiting_for, closed, by_day })
        })
    }

    /// Lists the staff's entries, the latest first. The workbook has the buses' entries too.
    pub fn staff_entries(&self, period: Period) -> Result<Table> {
        let most = self.most_rows + 1;
        self.entry_list(self.entries.latest_by_staff(period, most)?)
    }

    /// Lists the staff's entries that came late, or that rest on their author's word alone.
    pub fn staff_entries_to_look_at(&self, period: Period) -> Result<Table> {
        self.entry_list(self.entries.standing_out(period)?)
    }

    pub fn entries_on(&self, receipt: &ReceiptNumber) -> Result<Vec<Entry>> {
        self.entries.on_receipt(receipt)
    }

    pub(super) fn entry_list(&self, entries: impl IntoIterator<Item = Entry>) -> Result<Table> {
        let tariffs = self.tariffs.all()?;
        let columns = labels![
            "at", "kind", "receipt", "holder", "product", "payment", "amount", "author", "notes"
        ];
        let rows = entries.into_iter().map(|it| entry_row(it, &tariffs)).collect();
        Ok(Table::new(columns, rows).cut_to(self.most_rows))
    }
}

fn cells(label: Cell, it: Revenue, note: Option<Bilingual>) -> Vec<Cell> {
    let money =
        [it.fares, it.fees, it.penalties, it.rounding, it.cash, it.card, it.vat, it.corrections];
    let notes = Cell::Notes(note.into_iter().collect());
    [label].into_iter().chain(money.map(Cell::Money)).chain([notes]).collect()
}

fn entry_row(entry: Entry, tariffs: &Tariffs) -> Row {
    let author = if let Origin::Staff { author, .. } = &entry.origin { Some(author) } else { None };
    let cells = vec![
        Cell::Time(entry.at),
        Cell::coded(entry.kind, entry.kind.phrase()),
        Cell::or_empty(entry.receipt.as_ref(), Cell::text),
        Cell::text(&entry.holder.id),
        Cell::or_empty(entry.item.as_ref(), |id| Cell::Coded(id.clone(), tariffs.name_of(id))),
        Cell::coded(entry.payment, entry.payment.phrase()),
        Cell::Money(entry.paid()),
        Cell::or_empty(author, |name| Cell::worded(Author::shown(name))),
        Cell::Notes(notes_on(&entry, tariffs)),
    ];
    Row { cells, stands_out: entry.stands_out() }
}

pub(super) fn notes_on(entry: &Entry, tariffs: &Tariffs) -> Vec<Bilingual> {
    let late = entry.is_late().then(|| say!("note-late", day = entry.day));
    late.into_iter().chain(entry.reason().map(|it| it.words(tariffs))).collect()
}
