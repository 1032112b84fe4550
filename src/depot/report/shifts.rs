//! What each shift should have brought, what the driver declared, and what the cashier was handed.
//! All three include the float.

use std::collections::BTreeMap;

use super::{Cell, Period, Reports, Row, Table};
use crate::depot::books::paper::{Oddity, PaperTicket, oddities};
use crate::depot::books::{CashAccount, Conduct, Rate, ShiftAccount};
use crate::depot::store::Shifts;
use crate::fare::{Moment, Money};
use crate::record::DriverId;
use crate::support::error::Result;
use crate::support::text::{Bilingual, Label, Phrase, labels, phrase, say};
use crate::ticket::Tag;

/// This many receipt copies in one shift get a note, whatever the other drivers do.
const MANY_COPIES: u32 = 3;

impl Reports<'_> {
    pub const SHIFT_COLUMNS: &'static [Label] = labels![
        "shift",
        "began",
        "unit",
        "driver",
        "name",
        "tickets",
        "takings",
        "card",
        "penalties",
        "float",
        "expected",
        "declared",
        "handed_in",
        "difference",
        "notes",
        "copies",
        "card_difference",
    ];

    pub fn shifts(&self, period: Period, now: Moment) -> Result<Table> {
        let warnings = self.incompleteness(period, now)?;
        Ok(Table { warnings, ..self.some_shifts(period, Shifts::BegunOrMisdated)? })
    }

    pub fn shifts_to_look_at(&self, period: Period, now: Moment) -> Result<Table> {
        let warnings = self.incompleteness(period, now)?;
        Ok(Table { warnings, ..self.some_shifts(period, Shifts::Odd)? })
    }

    pub(super) fn some_shifts(&self, period: Period, which: Shifts) -> Result<Table> {
        let rows = self.shift_rows(period, which, self.most_rows + 1)?;
        let sales = ["tickets", "takings", "card", "penalties"];
        let cash = ["expected", "declared", "handed_in", "difference"];
        let table = Table::new(Self::SHIFT_COLUMNS, rows).cut_to(self.most_rows);
        Ok(table.totalled(&[sales, cash].concat()))
    }

    pub(super) fn shift_rows(&self, period: Period, which: Shifts, most: u32) -> Result<Vec<Row>> {
        let mut rows: Vec<Row> = Vec::new();
        self.each_shift_row(period, which, |row| {
            rows.extend((row.stands_out || which != Shifts::Odd).then_some(row));
            Ok(rows.len() < most as usize)
        })?;
        Ok(rows)
    }

    /// Passes each shift's row to `take`, until that returns `false`.
    pub(super) fn each_shift_row(
        &self,
        period: Period,
        which: Shifts,
        mut take: impl FnMut(Row) -> Result<bool>,
    ) -> Result<()> {
        let mut paper_notes: BTreeMap<Tag, Vec<Bilingual>> = BTreeMap::new();
        for (ticket, oddity) in oddities(&self.shift_accounts.paper_tickets()?) {
            paper_notes.entry(ticket.shift).or_default().push(paper_note(ticket, oddity));
        }
        self.shift_accounts.each(period, which, |tag, account| {
            let paper = paper_notes.remove(&tag).unwrap_or_default();
            take(shift_row(tag, &account, self.cash_accounts.of_shift(tag)?, paper))
        })
    }

    /// Lists each driver's cash differences and rates, noting a rate that is unusual in the fleet.
    pub fn driver_conduct(&self, period: Period) -> Result<Table> {
        type Person = (DriverId, Option<String>);
        let (mut by_driver, mut all) = (BTreeMap::<Person, Conduct>::new(), Conduct::default());
        self.shift_accounts.each_unsorted(period, |tag, account| {
            let cash = self.cash_accounts.of_shift(tag)?;
            all.add(&account, &cash);
            let person = (account.driver.clone(), cash.name.clone());
            by_driver.entry(person).or_default().add(&account, &cash);
            Ok(())
        })?;
        let row = |((id, name), own): (Person, Conduct)| {
            let rates = rates_of(&own).into_iter().zip(rates_of(&all));
            let unusual = rates.filter(|((own, _), (all, _))| own.is_unusual(*all));
            let notes: Vec<Bilingual> = unusual.map(|((_, note), _)| say!(note)).collect();
            let stands_out = !notes.is_empty() || own.difference != Money::ZERO;
            let mut cells = vec![
                Cell::text(id),
                Cell::or_empty(name, Cell::Text),
                Cell::Count(own.shifts),
                Cell::Money(own.outstanding),
                Cell::Money(own.difference),
            ];
            let shares = rates_of(&own).map(|(rate, _)| rate.per_thousand());
            cells.extend(shares.map(|share| Cell::or_empty(share, Cell::Percentage)));
            cells.push(Cell::Notes(notes));
            Row { cells, stands_out }
        };
        let columns = labels![
            "driver",
            "name",
            "shifts",
            "outstanding",
            "difference",
            "void_rate",
            "override_rate",
            "copy_rate",
            "card_rate",
            "unknown_rate",
            "notes",
        ];
        let table = Table::new(columns, by_driver.into_iter().map(row).collect());
        Ok(table.totalled(&["shifts", "outstanding", "difference"]))
    }

    /// Lists the period's emergency tickets whose numbers are out of sequence, in the whole fleet.
    pub fn odd_paper_tickets(&self, period: Period) -> Result<Table> {
        let tickets = self.shift_accounts.paper_tickets()?;
        let odd = oddities(&tickets).filter(|(it, _)| (period.from..=period.to).contains(&it.day));
        let row = |(it, oddity): (&PaperTicket, Oddity)| {
            let [receipt, shift] = [Cell::text(&it.receipt), Cell::text(it.shift)];
            let note = Cell::note(paper_note(it, oddity));
            let cells = vec![Cell::Day(it.day), Cell::text(it.number), receipt, shift, note];
            Row { cells, stands_out: true }
        };
        let columns = labels!["day", "paper_number", "receipt", "shift", "notes"];
        Ok(Table::new(columns, odd.map(row).collect()).cut_to(self.most_rows))
    }
}

/// Returns a driver's rates, each with the note that is shown when it is unusual.
fn rates_of(conduct: &Conduct) -> [(Rate, Phrase); 5] {
    [
        (conduct.voids, phrase!("note-many-voids")),
        (conduct.overrides, phrase!("note-many-overrides")),
        (conduct.copies, phrase!("note-many-copies")),
        (conduct.card_sales, phrase!("note-many-card-sales")),
        (conduct.unknown_prints, phrase!("note-many-unknown-prints")),
    ]
}

fn paper_note(&PaperTicket { number, .. }: &PaperTicket, oddity: Oddity) -> Bilingual {
    match oddity {
        Oddity::Repeated => say!("note-paper-repeated", number = number),
        Oddity::AfterAGap(missing) => {
            say!("note-paper-gap", first = number - missing, last = number - 1)
        }
    }
}

/// Returns what a cashier should look into in a shift. This and [`ShiftAccount::is_plain`] must
/// agree: a shift with a concern of its own must not be plain, or [`Shifts::Odd`] would miss it.
fn concerns(account: &ShiftAccount, cash: &CashAccount) -> impl Iterator<Item = Bilingual> {
    let totals = &account.totals;
    let own = [
        account.beside.map(|other| say!("note-beside", shift = other)),
        (!account.is_whole() && account.beside.is_none()).then(|| say!("note-incomplete")),
        account.is_misdated.then(|| say!("note-misdated")),
        account.is_unsure.then(|| say!("note-unsure")),
        (totals.copies >= MANY_COPIES).then(|| say!("note-copies", count = totals.copies)),
    ];
    own.into_iter().flatten().chain(super::cash::concerns(cash, account.closing.is_some()))
}

fn shift_row(tag: Tag, account: &ShiftAccount, cash: CashAccount, paper: Vec<Bilingual>) -> Row {
    let (totals, difference) = (&account.totals, account.difference(cash.handed_in));
    let concerns: Vec<Bilingual> = concerns(account, &cash).chain(paper).collect();
    let stands_out = !concerns.is_empty() || difference.is_some_and(|it| it != Money::ZERO);
    let open = account.closing.is_none().then(|| say!("note-open"));

    let cells = vec![
        Cell::text(tag),
        Cell::Time(account.began),
        Cell::text(&account.unit),
        Cell::text(&account.driver),
        Cell::or_empty(cash.name.as_ref(), Cell::text),
        Cell::Count(i64::from(totals.tickets()) - i64::from(totals.voided.count)),
        Cell::Money(totals.takings()),
        Cell::Money(totals.card),
        Cell::Money(totals.penalty_takings()),
        Cell::or_empty(account.float, Cell::Money),
        Cell::Money(account.expected()),
        Cell::or_empty(account.closing, |closing| Cell::Money(closing.counted)),
        Cell::or_empty(cash.handed_in, Cell::Money),
        Cell::or_empty(difference, Cell::Money),
        Cell::Notes(open.into_iter().chain(concerns).collect()),
        Cell::Count(totals.copies.into()),
        Cell::or_empty(cash.card_difference(), Cell::Money),
    ];
    Row { cells, stands_out }
}
