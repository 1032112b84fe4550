//! A made-up working day on a bus.

use std::time::Duration;

use fastrand::Rng;

use super::bus::{Bus, void_as_a_mistake};
use super::passengers::Kind;
use crate::bus::unit::{Answer, Command, Effect, Input, Purchase};
use crate::depot::Depot;
use crate::fare::{Moment, Money, Product, Seller, Verdict};
use crate::record::{DriverId, Payment};
use crate::support::error::Result;

const FLOAT: Money = Money::forints(5_000);

/// The people of a town, with their barcodes.
pub(super) struct Crowd {
    passes: Vec<String>,
    pub tickets: Vec<String>,
    random: Rng,
}

/// Lets time pass with nothing else going on, as the `wait` of [`Crowd::ride`].
pub(super) fn just_wait(bus: &mut Bus, time: Duration) -> Result<()> {
    bus.wait(time);
    Ok(())
}

impl Crowd {
    pub fn new(depot: &Depot, (passes, tickets): (usize, usize), now: Moment) -> Result<Self> {
        let tariff = depot.tariffs()?.in_force(now).clone();
        let issue = |kinds: &[Kind], count: usize| -> Result<Vec<String>> {
            let sold: Vec<(Kind, &Product)> =
                kinds.iter().filter_map(|kind| Some((*kind, kind.product(&tariff)?))).collect();
            let in_turn = sold.iter().cycle().take(count);
            in_turn.map(|(kind, product)| kind.issue(depot, product, now)).collect()
        };
        let holders =
            [Kind::PersonalPass, Kind::PersonalPass, Kind::PersonalPass, Kind::LimitedPass];
        Ok(Self {
            passes: issue(&holders, passes)?,
            tickets: issue(&[Kind::Ticket], tickets)?,
            random: Rng::with_seed(2021),
        })
    }

    /// Drives one shift on a block, with fewer than `busiest` passengers at a stop. `wait` is
    /// called to let time pass.
    pub fn ride(
        &mut self,
        bus: &mut Bus,
        (driver, block): (&DriverId, &str),
        (trips, busiest): (usize, usize),
        mut wait: impl FnMut(&mut Bus, Duration) -> Result<()>,
    ) -> Result<()> {
        bus.sign_on(driver, FLOAT)?;
        let (mut cash, mut card) = (FLOAT, Money::ZERO);
        bus.obey(Command::Block { id: Some(block.to_owned()) })?;
        for _ in 0..trips {
            bus.obey(Command::Journey { id: None, departs: None })?;
            loop {
                for _ in 0..self.random.usize(..busiest) {
                    wait(bus, Duration::from_millis(self.random.u64(2_000..7_000)))?;
                    match self.board(bus)? {
                        Some((Payment::Cash, paid)) => cash += paid,
                        Some((Payment::Card, paid)) => card += paid,
                        None => {}
                    }
                }
                let trip = bus.machine.unit().status(bus.reading).trip;
                let due = trip.and_then(|trip| trip.next_stops.first()?.due);
                let drive = due.and_then(|due| (due.to_utc() - bus.reading.system).to_std().ok());
                // The bus is mostly on time, and now and then held up.
                let held_up = if self.random.u8(..8) == 0 { 240 } else { 90 };
                let delay = Duration::from_secs(self.random.u64(..held_up));
                wait(bus, drive.unwrap_or_default() + delay)?;
                if bus.obey(Command::Stop { by: 1 }).is_err() {
                    break;
                }
            }
        }
        let miscount = Money::forints(if self.random.u8(..8) == 0 { -100 } else { 0 });
        let counted = cash + miscount;
        bus.obey(Command::SignOff { counted, card_total: Some(card), relief: false }).map(drop)
    }

    /// Has one passenger get on, and returns what they paid the driver, if anything.
    fn board(&mut self, bus: &mut Bus) -> Result<Option<(Payment, Money)>> {
        let tariff = bus.machine.unit().reference().tariffs.in_force(bus.reading.system);
        let code = match self.random.u8(..100) {
            ..15 => return self.buy(bus),
            15..25 => {
                if let Some(group) = self.random.choice(&tariff.free_travellers) {
                    bus.obey(Command::FreeTravel { group: group.id.clone() })?;
                }
                return Ok(None);
            }
            25..35 => self.tickets.pop(),
            _ => self.random.choice(&self.passes).cloned(),
        };
        let effects =
            code.map(|code| bus.handle(&Input::Read(code.into_bytes())).0).unwrap_or_default();
        if effects.contains(&Effect::Signal(Verdict::Refuse)) && self.random.u8(..10) == 0 {
            bus.obey(Command::Override { of: None })?;
        }
        Ok(None)
    }

    fn buy(&mut self, bus: &mut Bus) -> Result<Option<(Payment, Money)>> {
        let tariff = bus.machine.unit().reference().tariffs.in_force(bus.reading.system);
        let Some(product) = tariff.products.iter().find(|it| it.sold_by == Seller::Driver) else {
            return Ok(None);
        };
        let payment = if self.random.u8(..6) == 0 { Payment::Card } else { Payment::Cash };
        let count = 1 + u32::from(self.random.u8(..8) == 0);
        let purchase = Purchase { payment, ..Purchase::cash(product.id.as_str(), count) };
        let Answer::Sale { mut total, tickets, .. } = bus.obey(Command::Sell(purchase))? else {
            return Ok(None);
        };
        if self.random.u8(..30) == 0
            && let Answer::Void { refund, .. } = bus.obey(void_as_a_mistake(&tickets[0].receipt))?
        {
            total -= refund;
        }
        Ok(Some((payment, total)))
    }
}
