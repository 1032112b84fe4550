//! Drivers who cheat, clerks who are careless, and the question of where every forint is.

use std::collections::BTreeMap;

use chrono::Days;
use serde_json::Value;

use super::World;
use super::judge::PrintedTicket;
use crate::bus::unit::{Answer, Command, Effect, Input, Purchase};
use crate::depot::office::{HandIn, SaleRequest};
use crate::depot::report::{Row, Table};
use crate::fare::Money;
use crate::record::Payment;
use crate::sim::bus::{all_printed, author};
use crate::support::text::Language;

const PENALTY: i64 = 10_000;
const DAY_TICKET: i64 = 990;

/// The cash taken and handed in at the office. Restoring the depot restores these sums too.
#[derive(Clone, Default)]
pub(super) struct OfficeCash {
    pub taken: i64,
    handed_in: i64,
}

/// The cash that drivers took, besides that for tickets.
#[derive(Default)]
pub(super) struct DriverCash {
    pub floats: i64,
    penalties: i64,
    /// The cash taken for tickets that were keyed in as paid by card.
    as_card: i64,
    /// For each shift, the cash taken for copies and for tickets keyed in as paid by card.
    unrecorded: BTreeMap<String, i64>,
}

impl World {
    pub(super) fn cheat(&mut self, at: usize) {
        let unrecorded = match self.random.u8(..4) {
            0 => self.sell_a_copy(at),
            1 => self.key_cash_in_as_card(at),
            roll => return self.take_a_penalty(at, roll == 2),
        };
        if let Some((shift, amount)) = self.vehicles[at].cashbox.shift.clone().zip(unrecorded) {
            *self.drivers.unrecorded.entry(shift).or_default() += amount;
        }
    }

    fn sell_a_copy(&mut self, at: usize) -> Option<i64> {
        self.sell(at, Purchase::cash("single-onboard", 1))?;
        self.status(at).shift?.unknown_prints.is_empty().then_some(())?;
        self.bus(at).obey(Command::Copy).ok().map(|_| self.judge.last_price())
    }

    fn key_cash_in_as_card(&mut self, at: usize) -> Option<i64> {
        let purchase = Purchase { payment: Payment::Card, ..Purchase::cash("single-onboard", 1) };
        let (effects, _) = self.bus(at).handle(&Input::Command(Command::Sell(purchase)));
        let Some(Effect::Print(pages)) = effects.into_iter().next() else { return None };
        let ticket = PrintedTicket::on(&pages[0].paper).unwrap();
        let price = ticket.price;
        self.judge.take_as_card(&mut self.vehicles[at].cashbox, ticket);
        self.bus(at).handle(&Input::Printed(all_printed(pages))).1.unwrap();
        self.drivers.as_card += price;
        Some(price)
    }

    fn take_a_penalty(&mut self, at: usize, keeps_it: bool) {
        let penalty = Command::Penalty { offence: "no-ticket".into(), payment: Payment::Cash };
        if let Ok(Answer::Penalty { .. }) = self.bus(at).obey(penalty) {
            self.drivers.penalties += PENALTY;
            let cashbox = &mut self.vehicles[at].cashbox;
            self.judge.shift(cashbox).due += PENALTY;
            *if keeps_it { &mut cashbox.kept } else { cashbox.cash.as_mut().unwrap() } += PENALTY;
        }
    }

    pub(super) fn do_office_work(&mut self) {
        let (clerk, roll) = (author(self.now), self.random.u8(..4));
        let request_id = Some(self.random.u64(..).to_string());
        let depot = self.depot.as_ref().unwrap();
        let hand_in = |amount: i64, seen_owed: Option<i64>| {
            let (amount, seen_owed) = (Money::forints(amount), seen_owed.map(Money::forints));
            let reason = (amount < Money::ZERO).then(|| "mistyped".to_owned());
            let hand_in = HandIn { from: "1".into(), name: None, amount, reason, seen_owed };
            depot.cash_desk().hand_in(&hand_in, &clerk).is_ok()
        };
        match roll {
            // Every form is sent twice, and half of the sales are a mistake.
            0 | 1 => {
                let sale_request =
                    SaleRequest { product: "day".into(), request_id, ..SaleRequest::default() };
                let [first, again] =
                    [(); 2].map(|()| depot.counter().issue(&sale_request, &clerk).unwrap());
                assert_eq!(first.tickets[0].serial, again.tickets[0].serial);
                self.office.taken += DAY_TICKET;
                if roll == 0 {
                    let cancel =
                        |()| depot.counter().cancel(first.tickets[0].serial, None, &clerk).is_ok();
                    assert_eq!([(); 2].map(cancel), [true, false]);
                    self.office.taken -= DAY_TICKET;
                }
            }
            2 => {
                let debts = depot.reports().owed(self.now).unwrap();
                let owed = sum(&debts, "amount", |row| row["holder"] == "1");
                let amount = owed / 3;
                if amount > 1 {
                    assert_eq!([(); 2].map(|()| hand_in(amount + 1, Some(owed))), [true, false]);
                    assert!(hand_in(-1, None));
                    self.office.handed_in += amount;
                }
            }
            _ => {
                let yesterday = depot.clock(self.now).unwrap().day(self.now) - Days::new(1);
                depot.cash_desk().close_days(yesterday, &clerk).unwrap();
            }
        }
    }

    /// Checks that every forint is accounted for. `fares` is what tickets sold on board brought in.
    pub(super) fn check_the_money(&self, fares: i64) {
        let (depot, drivers) = (self.depot(), &self.drivers);
        let period = self.period_with_days_before(11);
        let recorded = fares - drivers.as_card + drivers.penalties + self.office.taken;
        let books = depot.reports().books(period, self.now).unwrap().total;
        assert_eq!([books.cash, books.card], [recorded, drivers.as_card].map(Money::forints));

        let owed = sum(&depot.reports().owed(self.now).unwrap(), "amount", |_| true);
        let unaccounted = recorded + drivers.floats - owed - self.office.handed_in;
        assert!(unaccounted <= 0, "{unaccounted} Ft is neither owed nor handed in");

        let shifts = rows(&depot.reports().shifts(period, self.now).unwrap());
        self.judge.check_shifts(&shifts);
        for (shift, amount) in &drivers.unrecorded {
            let mut own = shifts.iter().filter(|row| row.to_string().contains(shift));
            let is_flagged =
                own.any(|row| row["notes"] != Value::Array(Vec::new()) || row["copies"] != 0);
            assert!(is_flagged, "{amount} Ft was kept in shift {shift}, and nothing shows it");
        }
        assert_eq!(depot.upkeep().verify_books().unwrap(), [""; 0]);
    }
}

fn rows(table: &Table) -> Vec<Value> {
    let names = || table.columns.iter().map(|column| column.name);
    let json = |row: &Row| names().zip(row.cells.iter().map(|it| it.json(Language::En))).collect();
    table.rows.iter().map(json).collect()
}

fn sum(table: &Table, column: &str, counts: impl Fn(&Value) -> bool) -> i64 {
    let amount = |row: Value| row[column].as_str().unwrap().parse::<i64>().unwrap();
    rows(table).into_iter().filter(counts).map(amount).sum()
}
