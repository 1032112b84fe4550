//! What drivers get wrong while a passenger who has paid is on board.

use std::time::Duration;

use chrono::TimeDelta;

use super::World;
use crate::bus::unit::{Answer, Command, Purchase};
use crate::fare::Verdict;
use crate::sim::passengers::Kind;

impl World {
    /// Someone pays and rides for a while, and whatever the driver does, no inspector fines them.
    pub(super) fn ride(&mut self, at: usize) {
        self.set_off(at);
        let Some(code) = self.pay(at) else { return };
        for _ in 0..self.random.usize(1..4) {
            let seconds = self.random.u64(5..400);
            self.pass_time(Duration::from_secs(seconds));
            self.slip(at);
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

    /// A driver begins a trip if there is none, and one time in three if it was left running.
    pub(super) fn set_off(&mut self, at: usize) {
        let status = self.status(at);
        if status.trip.is_none() || status.locked || self.random.u8(..3) == 0 {
            self.key_in_a_trip(at);
        }
    }

    /// Gives the barcode that they hold.
    fn pay(&mut self, at: usize) -> Option<String> {
        if self.random.bool() {
            return self.sell(at, Purchase::cash("single-onboard", 1)).and_then(
                |answer| match answer {
                    Answer::Sale { mut tickets, .. } => tickets.pop()?.barcode,
                    _ => None,
                },
            );
        }
        let tariffs = self.depot().tariffs().unwrap();
        let kind = if self.random.bool() { Kind::Ticket } else { Kind::BearerPass };
        let product = kind.product(tariffs.in_force(self.now)).unwrap();
        let code = kind.issue(self.depot(), product, self.now).unwrap();
        self.office.taken += product.price.as_forints();
        let verdict = self.scan(at, code.clone());
        // A clock that went wrong while the bus was off is beyond what any bus can know.
        let is_misled = self.is_misled(at);
        assert!(
            verdict != Verdict::Refuse || is_misled,
            "a valid ticket was refused: {:?}",
            self.status(at)
        );
        (!is_misled).then_some(code)
    }

    fn slip(&mut self, at: usize) {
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
        let line = self.random.choice(["8", "8", "1"]).unwrap().to_owned();
        self.act(at, Command::Trip { line, direction: None, position: None }).unwrap();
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
