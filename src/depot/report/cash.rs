//! The cash desk: what each shift should have brought, what the driver declared, and what the
//! cashier was handed. All three include the float.

use std::collections::BTreeMap;

use super::{Cell, MOST_ROWS, Period, Row, Table};
use crate::depot::books::Account;
use crate::depot::{Author, Depot};
use crate::exchange::Driver;
use crate::fare::Money;
use crate::record::DriverId;
use crate::support::error::{Error, Result};
use crate::support::text::{Bilingual, say};
use crate::ticket::Tag;

/// A driver's rate is unusual at this many times that of all the others, given this many cases.
const UNUSUAL_TIMES: i64 = 3;
const UNUSUAL_CASES: i64 = 3;

impl Depot {
    pub const SHIFT_COLUMNS: &[&str] = &[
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
    ];

    pub fn shifts(&self, period: Period) -> Result<Table> {
        let mut rows: Vec<Row> = Vec::new();
        self.each_shift_row(period, MOST_ROWS + 1, |row| {
            rows.push(row);
            Ok(())
        })?;
        Ok(Table::new(Self::SHIFT_COLUMNS, rows).cut_short())
    }

    pub fn each_shift_row(
        &self,
        period: Period,
        most: u32,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let drivers: BTreeMap<DriverId, Driver> = self.store.drivers()?;
        self.store.each_shift(period.from, period.to, most, |tag, account, handed_in| {
            take(shift_row(tag, &account, handed_in, drivers.get(&account.driver)))
        })
    }

    /// Enters or corrects what the cashier was handed, and gives its difference from the expected.
    pub fn cash_up(&self, tag: Tag, amount: Money, author: &Author) -> Result<Money> {
        self.store.write(|| {
            let account = self.store.account(tag)?.ok_or_else(|| {
                Error::refused("unknown-shift", say!("no-such-shift", shift = tag))
            })?;
            let before = self
                .store
                .set_handed_in(tag, amount)?
                .map(|was| format!(" (was {was} Ft)"))
                .unwrap_or_default();
            self.log(
                author,
                format_args!(
                    "took {amount} Ft{before} from driver {} for shift {tag}",
                    account.driver
                ),
            )?;
            Ok(amount - account.expected())
        })
    }

    pub fn drivers_at_the_desk(&self, period: Period) -> Result<Table> {
        let names: BTreeMap<DriverId, Driver> = self.store.drivers()?;
        let (mut by_driver, mut all): (BTreeMap<DriverId, Conduct>, Conduct) = Default::default();
        self.store.each_shift(period.from, period.to, u32::MAX, |_, account, handed_in| {
            all.add(&account, handed_in);
            by_driver.entry(account.driver.clone()).or_default().add(&account, handed_in);
            Ok(())
        })?;
        let row = |(id, own): (&DriverId, &Conduct)| {
            let mut notes: Vec<Bilingual> = Vec::new();
            notes.extend(own.voids.is_unusual(all.voids).then(|| say!("note-many-voids")));
            notes.extend(
                own.overrides.is_unusual(all.overrides).then(|| say!("note-many-overrides")),
            );
            let stands_out = !notes.is_empty() || own.difference != Money::ZERO;
            let cells = vec![
                Cell::text(id),
                Cell::or_empty(names.get(id), |driver| Cell::text(&driver.name)),
                Cell::Count(own.shifts),
                Cell::Money(own.outstanding),
                Cell::Money(own.difference),
                own.voids.cell(),
                own.overrides.cell(),
                Cell::Notes(notes),
            ];
            Row { cells, stands_out }
        };
        let columns = &[
            "driver",
            "name",
            "shifts",
            "outstanding",
            "difference",
            "void_rate",
            "override_rate",
            "notes",
        ];
        Ok(Table::new(columns, by_driver.iter().map(row).collect()))
    }
}

/// From the cashier's count if there is one, or else from the driver's.
fn difference(account: &Account, handed_in: Option<Money>) -> Option<Money> {
    handed_in
        .or(account.closing.map(|closing| closing.counted))
        .map(|cash| cash - account.expected())
}

fn shift_row(
    tag: Tag,
    account: &Account,
    handed_in: Option<Money>,
    driver: Option<&Driver>,
) -> Row {
    let difference = difference(account, handed_in);
    let is_whole = account.float.is_some()
        && account.closing.is_none_or(|it| it.expected == account.expected());
    let mut notes: Vec<Bilingual> = Vec::new();
    notes.extend(account.closing.is_none().then(|| say!("note-open")));
    notes.extend((!is_whole).then(|| say!("note-incomplete")));
    let cells = vec![
        Cell::text(tag),
        Cell::Time(account.began),
        Cell::text(&account.unit),
        Cell::text(&account.driver),
        Cell::or_empty(driver, |driver| Cell::text(&driver.name)),
        Cell::Count(i64::from(account.totals.tickets()) - i64::from(account.totals.voided.count)),
        Cell::Money(account.totals.takings()),
        Cell::Money(account.totals.card),
        Cell::Money(account.totals.penalties.amount),
        Cell::or_empty(account.float, Cell::Money),
        Cell::Money(account.expected()),
        Cell::or_empty(account.closing, |closing| Cell::Money(closing.counted)),
        Cell::or_empty(handed_in, Cell::Money),
        Cell::or_empty(difference, Cell::Money),
        Cell::Notes(notes),
    ];
    Row { cells, stands_out: !is_whole || difference.is_some_and(|it| it != Money::ZERO) }
}

#[derive(Default)]
struct Conduct {
    shifts: i64,
    /// Expected from shifts that have not been handed in.
    outstanding: Money,
    difference: Money,
    voids: Rate,
    overrides: Rate,
}

impl Conduct {
    fn add(&mut self, account: &Account, handed_in: Option<Money>) {
        self.shifts += 1;
        self.outstanding += if handed_in.is_none() { account.expected() } else { Money::ZERO };
        self.difference += difference(account, handed_in).unwrap_or_default();
        self.voids.add(account.totals.voided.count, account.totals.tickets());
        self.overrides.add(account.totals.overrides, account.totals.validations);
    }
}

#[derive(Clone, Copy, Default)]
struct Rate {
    cases: i64,
    chances: i64,
}

impl Rate {
    fn add(&mut self, cases: u32, chances: u32) {
        self.cases += i64::from(cases);
        self.chances += i64::from(chances);
    }

    fn is_unusual(self, all: Self) -> bool {
        let others = Self { cases: all.cases - self.cases, chances: all.chances - self.chances };
        self.cases >= UNUSUAL_CASES
            && self.cases * others.chances > UNUSUAL_TIMES * others.cases * self.chances
    }

    fn cell(self) -> Cell {
        Cell::or_empty((self.cases * 1000).checked_div(self.chances), Cell::Rate)
    }
}
