//! What drivers get wrong while a passenger who has paid is on board.

use std::time::Duration;

use chrono::TimeDelta;

use super::World;
use crate::bus::unit::{Answer, Command, Purchase};
use crate::fare::Verdict;
use crate::sim::passengers::Kind;

impl World {
    /// Has a passenger pay and ride, and checks that no mistake of the driver gets them fined.
    pub(super) fn ride(&mut self, at: usize) {
        self.begin_trip_if_due(at);
        let Some(code) = self.pay(at) else { return };
        for _ in 0..self.random.usize(1..4) {
            let seconds = self.random.u64(5..400);
            self.pass_time(Duration::from_secs(seconds));
            self.make_a_mistake(at);
        }
        self.act(at, Command::Lock).unwrap();
        self.pass_time(Duration::from_secs(5));
        let verdict = self.scan(at, code);
        assert_ne!(verdict, Verdict::Refuse, "a paid ride was fined: {:?}", self.status(at));
        // Half of the inspections are left running too.
        if self.random.bool() {
            self.act(at, Command::Unlock).unwrap();
        }
    }

    /// Begins a trip if the bus has none or is being inspected, and otherwise one time in three.
    pub(super) fn begin_trip_if_due(&mut self, at: usize) {
        let status = self.status(at);
        if status.trip.is_none() || status.locked || self.random.u8(..3) == 0 {
            self.key_in_a_trip(at);
        }
    }

    /// Has a passenger buy a ticket on board or scan one from the office. Returns its barcode.
    fn pay(&mut self, at: usize) -> Option<String> {
        if self.random.bool() {
            let answer = self.sell(at, Purchase::cash("single-onboard", 1))?;
            let Answer::Sale { mut tickets, .. } = answer else { return None };
            return tickets.pop()?.barcode;
        }
        let tariffs = self.depot().tariffs().unwrap();
        let kind = if self.random.bool() { Kind::Ticket } else { Kind::BearerPass };
        let product = kind.product(tariffs.in_force(self.now)).unwrap();
        let code = kind.issue(self.depot(), product, self.now).unwrap();
        self.office.taken += product.price.as_forints();
        let verdict = self.scan(at, code.clone());
        // A clock that went wrong while the bus was off is beyond what any bus can know.
        let is_misled = self.is_misled(at);
        let is_right = verdict != Verdict::Refuse || is_misled;
        assert!(is_right, "a valid ticket was refused: {:?}", self.status(at));
        (!is_misled).then_some(code)
    }

    fn make_a_mistake(&mut self, at: usize) {
        match self.random.u8(..6) {
            0 | 1 => self.mistype_the_time(at),
            2 => self.key_in_a_trip(at),
            3 => drop(self.act(at, Command::EndTrip)),
            4 => drop(self.act(at, Command::ResumeTrip)),
            _ => self.restart(at),
        }
    }

    pub(super) fn mistype_the_time(&mut self, at: usize) {
        let hours = self.random.choice([-8_760, 8_760, 315_000, -24, 24, 12, -1, 0]).unwrap();
        let time = Some((self.now + TimeDelta::hours(hours)).to_rfc3339());
        self.act(at, Command::ConfirmTime { time }).unwrap();
        if self.random.bool() {
            self.act(at, Command::ConfirmTime { time: None }).unwrap();
        }
    }

    fn key_in_a_trip(&mut self, at: usize) {
        let line = self.random.choice(["8", "8", "1"]).unwrap();
        self.act(at, Command::trip_on(line)).unwrap();
    }

    /// Whether the bus goes by a system clock that is wrong, and has no doubt of it.
    fn is_misled(&mut self, at: usize) -> bool {
        let status = self.status(at);
        let is_by_system =
            (status.time.to_utc() - self.bus(at).reading.system).abs() < TimeDelta::minutes(3);
        let is_wrong = !self.vehicles[at].skew.is_zero() && self.vehicles[at].has_battery_clock;
        is_wrong && is_by_system && status.clock_doubt.is_none()
    }
}
