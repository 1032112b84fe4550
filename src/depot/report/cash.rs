//! Who owes what, and the clerks' and inspectors' days. Every amount includes the float.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};

use super::{Cell, Period, Row, Table};
use crate::depot::Depot;
use crate::depot::books::{CashAccount, FIRST_DAY, Holder, HolderKind};
use crate::fare::{Moment, Money};
use crate::support::error::Result;
use crate::support::text::{Bilingual, labels, say};

/// A debt stands out once it is older than this.
const TIME_TO_HAND_IN: Days = Days::new(3);

/// What each holder, under each name, owes and since when.
type Debts = BTreeMap<(Holder, Option<String>), (NaiveDate, Money)>;

impl Depot {
    pub(super) fn debts(&self) -> Result<Debts> {
        let mut debts = Debts::new();
        for purse in self.store.open_purses()? {
            let owed = purse.owed();
            if owed != Money::ZERO {
                debts.entry((purse.holder, purse.name)).or_insert((purse.day, Money::ZERO)).1 +=
                    owed;
            }
        }
        debts.retain(|_, (_, amount)| *amount != Money::ZERO);
        Ok(debts)
    }

    /// Lists every debt, however old it is.
    pub fn owed(&self, now: Moment) -> Result<Table> {
        let (today, debts) = (self.clock(now)?.day(now), self.debts()?);
        let total = Cell::Money(debts.values().map(|(_, amount)| *amount).sum());
        let rows = debts.into_iter().map(|((holder, name), (since, amount))| Row {
            cells: whose(&holder, name)
                .into_iter()
                .chain([Cell::Day(since), Cell::Money(amount)])
                .collect(),
            stands_out: since + TIME_TO_HAND_IN < today,
        });
        Ok(Table {
            total: Some(vec![
                Cell::Notes(vec![say!("total")]),
                Cell::Empty,
                Cell::Empty,
                Cell::Empty,
                total,
            ]),
            warnings: self.incompleteness(Period { from: FIRST_DAY, to: today }, now)?,
            ..Table::new(labels!["holder", "role", "name", "since", "amount"], rows.collect())
        })
    }

    pub fn tills(&self, period: Period) -> Result<Table> {
        let row = |purse: CashAccount| {
            let [difference, card_difference] = [purse.difference(), purse.card_difference()];
            let money =
                [Some(purse.due), purse.handed_in, difference, Some(purse.card), card_difference];
            let money = money.map(|it| Cell::or_empty(it, Cell::Money));
            let is_over = purse.handed_in.is_some() || purse.holder.post == HolderKind::Inspector;
            let notes: Vec<Bilingual> = concerns(&purse, is_over).collect();
            let stands_out = !notes.is_empty() || difference.is_some_and(|it| it != Money::ZERO);
            let cells = [Cell::Day(purse.day)].into_iter().chain(whose(&purse.holder, purse.name));
            let last = [Cell::Notes(notes), Cell::Text(purse.id.0)];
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
        Ok(Table::new(
            columns,
            self.store.tills(period.from, period.to)?.into_iter().map(row).collect(),
        )
        .cut_to(self.most_rows())
        .totalled(&["expected", "handed_in", "difference", "card", "card_difference"]))
    }
}

/// Returns what a cashier should look into in a cash account. Once its shift or day `is_over`, a
/// missing total from the card terminal counts too.
pub(super) fn concerns(
    purse: &CashAccount,
    is_over: bool,
) -> impl Iterator<Item = Bilingual> + use<> {
    let is_unchecked = is_over && purse.card != Money::ZERO && purse.terminal.is_none();
    [
        is_unchecked.then(|| say!("note-no-card-total")),
        purse.card_difference().filter(|it| *it != Money::ZERO).map(|_| say!("note-card-differs")),
        (purse.voided_penalties > 0)
            .then(|| say!("note-voided-penalties", count = purse.voided_penalties)),
        (purse.settled != Money::ZERO)
            .then(|| say!("note-settled", amount = purse.settled.spelled())),
    ]
    .into_iter()
    .flatten()
}

fn whose(holder: &Holder, name: Option<String>) -> [Cell; 3] {
    [
        Cell::text(&holder.id),
        Cell::coded(holder.post, holder.post.phrase()),
        Cell::or_empty(name, Cell::Text),
    ]
}
