//! The details of one bus, driver, shift, pass or receipt, and the search that finds it.

mod search;
mod waybill;

pub(crate) use self::search::Subject;
use super::history::product_cell;
use super::{Cell, Period, Reports, Table, fleet};
use crate::depot::store::Shifts;
use crate::fare::{Moment, Product};
use crate::record::DriverId;
use crate::support::error::Result;
use crate::support::text::{Bilingual, label, say};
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

impl Reports<'_> {
    /// Returns a unit's id as it was enrolled, and its row of the fleet report.
    pub fn unit_facts(&self, id: &UnitId, now: Moment) -> Result<(UnitId, Table)> {
        let unit = self.units.known(id)?;
        let series = self.records.series(Some(&unit.id))?;
        let row = self.fleet_row(&unit, &series, &self.tariffs.all()?, now)?;
        Ok((unit.id, Table::new(fleet::COLUMNS, vec![row])))
    }

    pub fn shifts_of_unit(&self, id: &UnitId, period: Period) -> Result<Table> {
        self.some_shifts(period, Shifts::OfUnit(id))
    }

    pub fn shifts_of_driver(&self, id: &DriverId, period: Period) -> Result<Table> {
        self.some_shifts(period, Shifts::OfDriver(id))
    }

    pub fn pass_details(&self, serial: Serial, now: Moment) -> Result<Option<PassDetails>> {
        let Some(pass) = self.passes.get(serial)? else { return Ok(None) };
        let (tariffs, clock, is_blocked) =
            (self.tariffs.all()?, self.tariffs.clock(now)?, self.is_blocked(serial)?);
        let product = pass.product_in(&tariffs);
        let state = match pass.ended {
            Some(ending) => say!(ending.phrase()),
            None if is_blocked => say!("event-block"),
            None if pass.is_unwritten => say!("pass-unwritten"),
            None if now >= pass.until => say!("pass-expired"),
            None if now < pass.from => say!("tariff-to-come"),
            None => say!("tariff-in-force"),
        };
        let facts = Table::of_facts([
            (label!("product"), product_cell(Some(&pass.product), &tariffs)),
            (label!("state"), Cell::note(state)),
            (label!("from"), Cell::Time(clock.local(pass.from))),
            (label!("until"), Cell::Time(clock.local(pass.until))),
            (label!("for_line"), Cell::or_empty(pass.for_line, Cell::text)),
            (label!("price"), Cell::Money(pass.price)),
            (label!("refund"), Cell::or_empty(pass.refund, Cell::Money)),
            (label!("receipt"), Cell::or_empty(pass.receipt, Cell::text)),
            (label!("with"), Cell::or_empty(pass.base, Cell::Serial)),
            (label!("smartcard"), Cell::or_empty(pass.card, Cell::text)),
        ]);
        Ok(Some(PassDetails {
            facts,
            has_ended: pass.ended.is_some(),
            is_on_a_card: pass.card.is_some(),
            is_personal: product.is_ok_and(Product::is_personal),
            is_of_today: clock.day(pass.issued) == clock.day(now),
        }))
    }

    /// Names the extension that a pass was given up for, if there is one.
    pub fn extension_note(&self, serial: Serial) -> Result<Option<Bilingual>> {
        Ok(self.passes.extension_of(serial)?.map(|it| say!("handed-in-for", serial = it)))
    }

    pub fn is_blocked(&self, serial: Serial) -> Result<bool> {
        self.deny_list.is_blocked(serial)
    }

    /// Returns the entries on one of the office's receipts, and the passes sold on it.
    pub fn receipt_details(&self, number: &ReceiptNumber) -> Result<(Table, Vec<Serial>)> {
        let passes = self.passes.on_receipt(number)?.iter().map(|pass| pass.serial).collect();
        Ok((self.entry_list(self.entries.on_receipt(number)?)?.totalled(&["amount"]), passes))
    }
}
