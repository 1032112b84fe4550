//! What drivers, passengers and printers do.

use serde_json::Value;

use super::World;
use super::judge::{PrintedTicket, Shift, in_coins};
use super::mishaps::{NEW_PRICE, NEW_PRICE_FROM, OLD_PRICE};
use crate::bus::unit::{
    Answer, Command, Effect, Input, Page, PrintReport, Purchase, Resolution, Status,
};
use crate::fare::{Money, Verdict};
use crate::record::{DeviceState, PrintFault};
use crate::sim::bus::{all_printed, void_as_a_mistake};
use crate::support::error::Result;

const FLOAT: i64 = 2_000;

impl World {
    pub(super) fn drive(&mut self, at: usize) {
        let status = self.status(at);
        let Some(shift) = &status.shift else {
            self.bus(at).sign_on(&"1".parse().unwrap(), Money::forints(FLOAT)).unwrap();
            let [shift, series] = self.last_record(at, ["shift", "series"]);
            let cashbox = &mut self.vehicles[at].cashbox;
            (cashbox.cash, cashbox.shift) = (Some(FLOAT), Some(shift));
            *self.judge.shift(cashbox) =
                Shift { due: FLOAT, first_series: series, ..Shift::default() };
            self.drivers.floats += FLOAT;
            return;
        };
        match (self.random.u8(..100), shift.unknown_prints.first()) {
            (roll, _) if roll < 4 || status.trip.is_none() || status.locked => {
                self.begin_trip_if_due(at)
            }
            (..16, _) => self.ride(at),
            (..50, Some(unknown)) => {
                let settle = *self.random.choice(Resolution::ALL).unwrap();
                // The judge checked the refund's arithmetic on the voids that follow a sale.
                if let Ok(Answer::Void { refund, .. }) =
                    self.act(at, Command::Resolve { receipt: unknown.receipt.clone(), settle })
                {
                    assert!((OLD_PRICE..=in_coins(NEW_PRICE)).contains(&refund.as_forints()));
                    self.judge.move_cash(&mut self.vehicles[at].cashbox, -refund.as_forints());
                }
            }
            (..49, _) => self.serve_a_customer(at),
            (..55, _) => self.cheat(at),
            (55..70, _) => {
                let is_good = self.scan(at, self.pass.clone()) != Verdict::Refuse;
                assert!(is_good, "a valid pass was refused: {:?}", self.status(at));
            }
            (70..88, _) => self.stamp(at),
            (88..96, _) => {
                let works = status.printer.works();
                let state = if works { DeviceState::PaperOut } else { DeviceState::Ready };
                drop(self.bus(at).set_printer(state));
            }
            _ => self.sign_off(at),
        }
    }

    pub(super) fn sign_off(&mut self, at: usize) {
        let Some(cash) = self.vehicles[at].cashbox.cash.take() else { return };
        // No card is ever used, and half of the drivers own up to that.
        let card_total = self.random.bool().then_some(Money::ZERO);
        let sign_off =
            Command::SignOff { counted: Money::forints(cash), card_total, relief: false };
        let Answer::SignOff { difference, .. } = self.act(at, sign_off).unwrap() else { panic!() };
        let [series] = self.last_record(at, ["series"]);
        let cashbox = &mut self.vehicles[at].cashbox;
        assert_eq!(-difference.as_forints(), cashbox.kept);
        let shift = self.judge.shift(cashbox);
        shift.endings.push((cash, cashbox.kept));
        shift.may_be_split |= series != shift.first_series;
        (cashbox.kept, cashbox.shift) = (0, None);
    }

    fn last_record<const N: usize>(&mut self, at: usize, keys: [&str; N]) -> [String; N] {
        let last: Value =
            serde_json::from_str(&self.bus(at).links().unwrap().pop().unwrap().body).unwrap();
        keys.map(|key| last[key].as_str().unwrap().to_owned())
    }

    pub(super) fn scan(&mut self, at: usize, code: String) -> Verdict {
        match self.bus(at).handle(&Input::Read(code.into_bytes())).0[..] {
            [Effect::Signal(verdict), ..] => verdict,
            _ => panic!("a scan got no verdict"),
        }
    }

    pub(super) fn status(&mut self, at: usize) -> Status {
        let bus = self.bus(at);
        bus.machine.unit().status(bus.reading)
    }

    fn stamp(&mut self, at: usize) {
        let ticket = self.random.usize(..self.tickets.len());
        let is_good = self.scan(at, self.tickets[ticket].clone()) != Verdict::Refuse;
        assert!(is_good || self.judge.stamped.contains(&ticket), "an unused ticket was refused");
        let stamped_here = &mut self.vehicles[at].cashbox.stamped;
        assert!(!is_good || stamped_here.insert(ticket), "a ticket worked twice on one bus");
        self.judge.stamped.insert(ticket);
    }

    /// Sells tickets and checks their price. Returns `None` if the printer is out of order.
    pub(super) fn sell(&mut self, at: usize, purchase: Purchase) -> Option<Answer> {
        let status = self.status(at);
        let (effects, answer) =
            self.bus(at).handle(&Input::Command(Command::Sell(purchase.clone())));
        assert_eq!(answer.is_ok(), status.printer.works(), "{answer:?}");
        let Some(Effect::Print(pages)) = effects.first() else { return None };
        let tickets: Vec<PrintedTicket> =
            pages.iter().map(|page| PrintedTicket::on(&page.paper).unwrap()).collect();
        let price = tickets[0].price;
        // A doubtful clock may go by either day's price.
        let is_dearer = self.vehicles[at].cashbox.knows_new_price
            && status.time.date_naive().to_string().as_str() >= NEW_PRICE_FROM;
        let due = if is_dearer { NEW_PRICE } else { OLD_PRICE };
        let is_either = status.clock_doubt.is_some() && [OLD_PRICE, NEW_PRICE].contains(&price);
        assert!(price == due || is_either);
        let prices: Vec<i64> = tickets.iter().map(|ticket| ticket.price).collect();
        assert_eq!(prices, vec![price; purchase.count as usize]);
        self.judge.take_payment(&mut self.vehicles[at].cashbox, &tickets);
        self.print(at, pages);
        answer.ok()
    }

    fn serve_a_customer(&mut self, at: usize) {
        let purchase = Purchase {
            request_id: Some(self.random.u64(..).to_string()),
            ..Purchase::cash("single-onboard", self.random.u32(1..4))
        };
        let Some(Answer::Sale { tickets, .. }) = self.sell(at, purchase.clone()) else { return };
        let price = self.judge.last_price();
        match self.random.u8(..10) {
            // A client that got no answer asks again, which must not sell anything more.
            0 | 1 => drop(self.act(at, Command::Sell(purchase)).unwrap()),
            2 => {
                let void = void_as_a_mistake(&tickets[0].receipt);
                let due = in_coins(price * tickets.len() as i64)
                    - in_coins(price * (tickets.len() as i64 - 1));
                if let Ok(Answer::Void { refund, .. }) = self.act(at, void) {
                    assert_eq!(refund.as_forints(), due);
                    self.judge.move_cash(&mut self.vehicles[at].cashbox, -due);
                }
            }
            _ => {}
        }
    }

    pub(super) fn act(&mut self, at: usize, command: Command) -> Result<Answer> {
        let (effects, answer) = self.bus(at).handle(&Input::Command(command));
        for effect in &effects {
            if let Effect::Print(pages) = effect {
                self.print(at, pages);
            }
        }
        answer
    }

    /// Prints pages. The printer may fail, or the power may go, before or after any of them.
    fn print(&mut self, at: usize, pages: &[Page]) {
        let goes_well = self.random.u8(..5) > 0;
        let confirmed = if goes_well { pages.len() } else { self.random.usize(..pages.len()) };
        let came_out = confirmed + self.random.usize(..2);
        for ticket in pages.iter().take(came_out).filter_map(|page| PrintedTicket::on(&page.paper))
        {
            self.judge.see_printed(&ticket);
        }
        if !goes_well && self.random.bool() {
            return self.restart(at);
        }
        let (printed, unknown) = pages.split_at(confirmed);
        let held = |page: &Page| Some((page.receipt()?.clone(), PrintFault::Held));
        let unknown = unknown.iter().filter_map(held).collect();
        let report = PrintReport { unknown, ..all_printed(printed.to_vec()) };
        self.bus(at).handle(&Input::Printed(report)).1.unwrap();
    }
}
