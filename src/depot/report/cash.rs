//! The cash desk: what each shift should have brought, what the driver declared, and what the
//! cashier was handed. All three include the float.

use std::collections::BTreeMap;

use super::{Cell, MOST_ROWS, Period, Row, Table};
use crate::depot::books::{Account, Conduct, Rate};
use crate::depot::store::Shifts;
use crate::depot::{Author, Depot};
use crate::exchange::Driver;
use crate::fare::Money;
use crate::record::DriverId;
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Bilingual, Label, labels, say};
use crate::ticket::Tag;

impl Depot {
    pub const SHIFT_COLUMNS: &[Label] = labels![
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
        self.each_shift_row(period, Shifts::BegunOrMisdated, MOST_ROWS + 1, |row| {
            rows.push(row);
            Ok(())
        })?;
        Ok(Table::new(Self::SHIFT_COLUMNS, rows).cut_short())
    }

    pub(super) fn each_shift_row(
        &self,
        period: Period,
        which: Shifts,
        most: u32,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let drivers: BTreeMap<DriverId, Driver> = self.store.drivers()?;
        self.store.each_shift(period.from, period.to, which, most, |tag, account, handed_in| {
            take(shift_row(tag, &account, handed_in, drivers.get(&account.driver)))
        })
    }

    /// Enters or corrects what the cashier was handed, and gives its difference from the expected.
    pub fn cash_up(&self, tag: Tag, amount: Money, author: &Author) -> Result<Money> {
        self.store.write(|| {
            let account = self.store.account(tag)?.ok_or_else(|| {
                Error::refused(Code::UnknownShift, say!("no-such-shift", shift = tag))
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
        self.store.each_shift(
            period.from,
            period.to,
            Shifts::Begun,
            u32::MAX,
            |_, account, handed_in| {
                all.add(&account, handed_in);
                by_driver.entry(account.driver.clone()).or_default().add(&account, handed_in);
                Ok(())
            },
        )?;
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
                rate_cell(own.voids),
                rate_cell(own.overrides),
                Cell::Notes(notes),
            ];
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
            "notes",
        ];
        Ok(Table::new(columns, by_driver.iter().map(row).collect()))
    }
}

fn shift_row(
    tag: Tag,
    account: &Account,
    handed_in: Option<Money>,
    driver: Option<&Driver>,
) -> Row {
    let difference = account.difference(handed_in);
    let is_whole = account.is_whole();
    let mut notes: Vec<Bilingual> = Vec::new();
    notes.extend(account.closing.is_none().then(|| say!("note-open")));
    notes.extend((!is_whole).then(|| say!("note-incomplete")));
    notes.extend(account.is_misdated.then(|| say!("note-misdated")));
    notes.extend(account.is_unsure.then(|| say!("note-unsure")));
    let is_dated = !account.is_misdated && !account.is_unsure;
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
    Row {
        cells,
        stands_out: !is_whole || !is_dated || difference.is_some_and(|it| it != Money::ZERO),
    }
}

fn rate_cell(rate: Rate) -> Cell {
    Cell::or_empty(rate.per_thousand(), Cell::Rate)
}
