//! The details of one bus, driver, shift, pass or receipt, and the search that finds it.

mod search;
mod waybill;

pub(crate) use self::search::Subject;
use super::history::product_cell;
use super::{Cell, Period, Row, Table, fleet};
use crate::depot::Depot;
use crate::depot::store::Shifts;
use crate::fare::Moment;
use crate::record::DriverId;
use crate::support::error::Result;
use crate::support::text::{labels, say};
use crate::ticket::{ReceiptNumber, Serial, UnitId};

/// A pass or ticket that the office issued.
pub(crate) struct PassDetails {
    /// The pass's product, state, validity and price, as one row.
    pub facts: Table,

    pub has_ended: bool,
    pub is_personal: bool,
    pub is_on_a_card: bool,
    pub is_of_today: bool,
}

impl Depot {
    /// Returns a unit's id as it was enrolled, and its row of the fleet report.
    pub fn unit_facts(&self, id: &UnitId, now: Moment) -> Result<(UnitId, Table)> {
        let unit = self.known_unit(id)?;
        let row =
            self.fleet_row(&unit, &self.store.series(Some(&unit.id))?, &self.tariffs()?, now)?;
        Ok((unit.id, Table::new(fleet::COLUMNS, vec![row])))
    }

    pub fn shifts_of_unit(&self, id: &UnitId, period: Period) -> Result<Table> {
        self.some_shifts(period, Shifts::OfUnit(id))
    }

    pub fn shifts_of_driver(&self, id: &DriverId, period: Period) -> Result<Table> {
        self.some_shifts(period, Shifts::OfDriver(id))
    }

    pub fn pass_file(&self, serial: Serial, now: Moment) -> Result<Option<PassDetails>> {
        let Some(pass) = self.store.pass(serial)? else { return Ok(None) };
        let (tariffs, clock, is_blocked) =
            (self.tariffs()?, self.clock(now)?, self.is_blocked(serial)?);
        let product = tariffs.sold_under(&pass.tariff, pass.issued).product(pass.product.as_str());
        let state = match pass.ended {
            Some(ending) => say!(ending.phrase()),
            None if is_blocked => say!("event-block"),
            None if pass.is_unwritten => say!("pass-unwritten"),
            None if now >= pass.until => say!("pass-expired"),
            None if now < pass.from => say!("tariff-to-come"),
            None => say!("tariff-in-force"),
        };
        let [from, until] = [pass.from, pass.until].map(|at| Cell::Time(clock.local(at)));
        let row = Row::plain(vec![
            product_cell(Some(&pass.product), &tariffs),
            Cell::note(state),
            from,
            until,
            Cell::or_empty(pass.for_line, Cell::text),
            Cell::Money(pass.price),
            Cell::or_empty(pass.refund, Cell::Money),
            Cell::or_empty(pass.receipt, Cell::text),
            Cell::or_empty(pass.base, Cell::Serial),
            Cell::or_empty(pass.card, Cell::text),
        ]);
        let columns = labels![
            "product",
            "state",
            "from",
            "until",
            "for_line",
            "price",
            "refund",
            "receipt",
            "with",
            "smartcard"
        ];
        Ok(Some(PassDetails {
            facts: Table::new(columns, vec![row]),
            has_ended: pass.ended.is_some(),
            is_on_a_card: pass.card.is_some(),
            is_personal: product.is_ok_and(|it| !it.show.is_empty()),
            is_of_today: clock.day(pass.issued) == clock.day(now),
        }))
    }

    pub fn is_blocked(&self, serial: Serial) -> Result<bool> {
        Ok(self.store.marks(serial)?.blocked)
    }

    /// Returns the entries on one of the office's receipts, and the passes sold on it.
    pub fn receipt_file(&self, number: &ReceiptNumber) -> Result<(Table, Vec<Serial>)> {
        let passes = self.store.passes_on(number)?.iter().map(|pass| pass.serial).collect();
        Ok((self.entry_list(self.store.staff_entries_on(number)?)?.totalled(&["amount"]), passes))
    }
}
