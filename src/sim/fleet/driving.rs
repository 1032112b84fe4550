//! What drivers, passengers and printers do.

use serde_json::Value;

use super::World;
use super::judge::{Shift, Ticket, in_coins};
use super::mishaps::{NEW_PRICE, NEW_PRICE_FROM, OLD_PRICE, journal_of};
use crate::bus::unit::{
    Answer, Command, Effect, Input, Page, PrintReport, Purchase, Settle, Status,
};
use crate::fare::{Money, Verdict};
use crate::record::{DeviceState, PrintFault, VoidReason};
use crate::sim::bus::all_printed;
use crate::support::error::Result;

const FLOAT: i64 = 2_000;

impl World {
    pub(super) fn drive(&mut self, at: usize) {
        let status = self.status(at);
        let Some(shift) = &status.shift else {
            self.bus(at).sign_on(&"1".parse().unwrap(), Money::forints(FLOAT)).unwrap();
            let [shift, series] = self.last_record(at, ["shift", "series"]);
            let till = &mut self.vehicles[at].till;
            (till.cash, till.shift) = (Some(FLOAT), Some(shift));
            *self.judge.shift(till) =
                Shift { due: FLOAT, first_series: series, ..Shift::default() };
            self.pockets.floats += FLOAT;
            return;
        };
        match (self.random.u8(..100), shift.unknown_prints.first()) {
            (roll, _) if roll < 4 || status.trip.is_none() || status.locked => self.set_off(at),
            (..16, _) => self.ride(at),
            (..50, Some(unknown)) => {
                let settle = *self.random.choice(Settle::ALL).unwrap();
                // The judge checked the refund's arithmetic on the voids that follow a sale.
                if let Ok(Answer::Void { refund, .. }) =
                    self.act(at, Command::Resolve { receipt: unknown.receipt.clone(), settle })
                {
                    assert!((OLD_PRICE..=in_coins(NEW_PRICE)).contains(&refund.as_forints()));
                    self.judge.move_cash(&mut self.vehicles[at].till, -refund.as_forints());
                }
            }
            (..49, _) => self.serve_a_customer(at),
            (..55, _) => self.cheat(at),
            (55..70, _) => assert_ne!(
                self.scan(at, self.pass.clone()),
                Verdict::Refuse,
                "a valid pass was refused: {:?}",
                self.status(at)
            ),
            (70..88, _) => self.stamp(at),
            (88..96, _) => drop(self.bus(at).set_printer(if status.printer.works() {
                DeviceState::PaperOut
            } else {
                DeviceState::Ready
            })),
            _ => self.sign_off(at),
        }
    }

    pub(super) fn sign_off(&mut self, at: usize) {
        let Some(cash) = self.vehicles[at].till.cash.take() else { return };
        // No card is ever used, and half of the drivers own up to that.
        let card_total = self.random.bool().then_some(Money::ZERO);
        let sign_off =
            Command::SignOff { counted: Money::forints(cash), card_total, relief: false };
        let Answer::SignOff { difference, .. } = self.act(at, sign_off).unwrap() else { panic!() };
        let [series] = self.last_record(at, ["series"]);
        let till = &mut self.vehicles[at].till;
        assert_eq!(-difference.as_forints(), till.kept);
        let shift = self.judge.shift(till);
        shift.endings.push((cash, till.kept));
        shift.may_be_split |= series != shift.first_series;
        (till.kept, till.shift) = (0, None);
    }

    fn last_record<const COUNT: usize>(
        &mut self,
        at: usize,
        keys: [&str; COUNT],
    ) -> [String; COUNT] {
        let last: Value =
            serde_json::from_str(&journal_of(self.bus(at)).pop().unwrap().body).unwrap();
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
        assert!(
            !is_good || self.vehicles[at].till.stamped.insert(ticket),
            "a ticket worked twice on one bus"
        );
        self.judge.stamped.insert(ticket);
    }

    /// `None` if the printer is down.
    pub(super) fn sell(&mut self, at: usize, purchase: Purchase) -> Option<Answer> {
        let status = self.status(at);
        let (effects, answer) =
            self.bus(at).handle(&Input::Command(Command::Sell(purchase.clone())));
        assert_eq!(answer.is_ok(), status.printer.works(), "{answer:?}");
        let Some(Effect::Print(pages)) = effects.first() else { return None };
        let tickets: Vec<Ticket> =
            pages.iter().map(|page| Ticket::on(&page.paper).unwrap()).collect();
        let price = tickets[0].price;
        // A doubtful clock may go by either day's price.
        let is_dearer = self.vehicles[at].till.knows_new_price
            && status.time.date_naive().to_string().as_str() >= NEW_PRICE_FROM;
        let due = if is_dearer { NEW_PRICE } else { OLD_PRICE };
        assert!(
            price == due
                || (status.clock_doubt.is_some() && [OLD_PRICE, NEW_PRICE].contains(&price))
        );
        assert_eq!(
            tickets.iter().map(|ticket| ticket.price).collect::<Vec<i64>>(),
            vec![price; purchase.count as usize]
        );
        self.judge.take_payment(&mut self.vehicles[at].till, &tickets);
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
            // A client that got no answer asks again. Anything that this sold would be unpaid for.
            0 | 1 => drop(self.act(at, Command::Sell(purchase)).unwrap()),
            2 => {
                let void = Command::Void {
                    receipt: tickets[0].receipt.clone(),
                    reason: VoidReason::Mistake,
                };
                let due = in_coins(price * tickets.len() as i64)
                    - in_coins(price * (tickets.len() as i64 - 1));
                if let Ok(Answer::Void { refund, .. }) = self.act(at, void) {
                    assert_eq!(refund.as_forints(), due);
                    self.judge.move_cash(&mut self.vehicles[at].till, -due);
                }
            }
            _ => {}
        }
    }

    pub(super) fn act(&mut self, at: usize, command: Command) -> Result<Answer> {
        let (effects, answer) = self.bus(at).handle(&Input::Command(command));
        effects.iter().for_each(|effect| {
            if let Effect::Print(pages) = effect {
                self.print(at, pages)
            }
        });
        answer
    }

    /// The printer may fail, or the power may go, before or after any page has come out.
    fn print(&mut self, at: usize, pages: &[Page]) {
        let goes_well = self.random.u8(..5) > 0;
        let confirmed = if goes_well { pages.len() } else { self.random.usize(..pages.len()) };
        let came_out = confirmed + self.random.usize(..2);
        pages
            .iter()
            .take(came_out)
            .filter_map(|page| Ticket::on(&page.paper))
            .for_each(|ticket| self.judge.see_printed(&ticket));
        if !goes_well && self.random.bool() {
            return self.restart(at);
        }
        let (printed, unknown) = pages.split_at(confirmed);
        let report = PrintReport {
            unknown: unknown
                .iter()
                .filter_map(|page| Some((page.receipt()?.clone(), PrintFault::Held)))
                .collect(),
            ..all_printed(printed.to_vec())
        };
        self.bus(at).handle(&Input::Printed(report)).1.unwrap();
    }
}
