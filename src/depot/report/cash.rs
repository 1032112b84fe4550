//! Who owes what, and the clerks' and inspectors' days. Every amount includes the float.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};

use super::{Cell, Period, Reports, Row, Table};
use crate::depot::books::{CashAccount, CashConcern, Holder, HolderKind};
use crate::fare::{Moment, Money};
use crate::support::error::Result;
use crate::support::text::{Bilingual, labels, say};

/// A debt stands out once it is older than this.
const TIME_TO_HAND_IN: Days = Days::new(3);

/// What each holder, under each name, owes and since when.
type Debts = BTreeMap<(Holder, Option<String>), (NaiveDate, Money)>;

impl Reports<'_> {
    pub(super) fn debts(&self) -> Result<Debts> {
        let mut debts = Debts::new();
        for cash in self.cash_accounts.owing()? {
            let owed = cash.owed();
            debts.entry((cash.holder, cash.name)).or_insert((cash.day, Money::ZERO)).1 += owed;
        }
        debts.retain(|_, (_, amount)| *amount != Money::ZERO);
        Ok(debts)
    }

    /// Lists every debt, however old it is.
    pub fn owed(&self, now: Moment) -> Result<Table> {
        let (today, debts) = (self.tariffs.today(now)?, self.debts()?);
        let mut total = vec![Cell::note(say!("total")), Cell::Empty, Cell::Empty, Cell::Empty];
        total.push(Cell::Money(debts.values().map(|(_, amount)| *amount).sum()));
        let rows = debts.into_iter().map(|((holder, name), (since, amount))| {
            let mut cells = whose(&holder, name);
            cells.extend([Cell::Day(since), Cell::Money(amount)]);
            Row { cells, stands_out: since + TIME_TO_HAND_IN < today }
        });
        let table =
            Table::new(labels!["holder", "role", "name", "since", "amount"], rows.collect());
        let warnings = self.incompleteness(Period { to: today, ..Period::ALL }, now)?;
        Ok(Table { total: Some(total), warnings, ..table })
    }

    pub fn tills(&self, period: Period) -> Result<Table> {
        let row = |cash: CashAccount| {
            let [difference, card_difference] = [cash.difference(), cash.card_difference()];
            let money =
                [Some(cash.due), cash.handed_in, difference, Some(cash.card), card_difference];
            let money = money.map(|it| Cell::or_empty(it, Cell::Money));
            let is_over = cash.handed_in.is_some() || cash.holder.kind == HolderKind::Inspector;
            let notes = concerns(&cash, is_over);
            let stands_out = !notes.is_empty() || difference.is_some_and(|it| it != Money::ZERO);
            let cells = [Cell::Day(cash.day)].into_iter().chain(whose(&cash.holder, cash.name));
            let last = [Cell::Notes(notes), Cell::Text(cash.id.0)];
            Row { cells: cells.chain(money).chain(last).collect(), stands_out }
        };
        let columns = labels![
            "day",
            "holder",
            "role",
            "name",
            "expected",
            "handed_in",
            "difference",
            "card",
            "card_difference",
            "notes",
            "id"
        ];
        let rows = self.cash_accounts.tills(period)?.into_iter().map(row).collect();
        let summed = ["expected", "handed_in", "difference", "card", "card_difference"];
        Ok(Table::new(columns, rows).cut_to(self.most_rows).totalled(&summed))
    }
}

/// Returns what a cashier should look into in a cash account. Once its shift or day `is_over`, a
/// missing total from the card terminal counts too.
pub(super) fn concerns(cash: &CashAccount, is_over: bool) -> Vec<Bilingual> {
    let note = |concern: CashConcern| match concern {
        CashConcern::NoCardTotal => say!("note-no-card-total"),
        CashConcern::CardDiffers => say!("note-card-differs"),
        CashConcern::VoidedPenalties(count) => say!("note-voided-penalties", count = count),
        CashConcern::Settled(amount) => say!("note-settled", amount = amount.spelled()),
    };
    cash.concerns(is_over).map(note).collect()
}

fn whose(holder: &Holder, name: Option<String>) -> Vec<Cell> {
    let role = Cell::coded(holder.kind, holder.kind.phrase());
    vec![Cell::text(&holder.id), role, Cell::or_empty(name, Cell::Text)]
}
