//! What time it is, and whether to believe it.
//!
//! The depot and GPS outrank the computer's clock, and the clock outranks the driver. Each of
//! their stories is kept as the moment at which the computer started, which stays put as time
//! goes by.

mod startup;
mod timeline;
mod witnesses;

use std::time::Duration;

use chrono::TimeDelta;

pub(crate) use self::timeline::{Steady, Timeline};
use self::witnesses::Witnesses;
use crate::fare::{Moment, Trust};
use crate::network::Position;
use crate::record::{BootId, Doubt, Witness};

/// Two times agree if they differ by no more than this.
const TOLERANCE: TimeDelta = TimeDelta::minutes(2);
/// A system clock that is this far from the expected time is not followed at all.
const ABSURD: TimeDelta = TimeDelta::days(400);
/// A doubtful time this long after the last trusted one is more likely a wrong year than the truth.
const FURTHEST_LIKELY: TimeDelta = TimeDelta::days(300);

/// Both of the computer's clocks, read together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    pub system: Moment,
    pub uptime: Duration,
}

/// This start of the computer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Boot {
    pub id: BootId,
    /// Without a battery clock, the computer starts at the time at which it was shut down.
    pub has_battery_clock: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fix {
    pub time: Moment,
    pub position: Option<Position>,
    pub is_standing: bool,
}

/// The bus's time, and how far it can be trusted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Time {
    pub now: Moment,
    /// The likeliest time, which differs from `now` only in doubt. It chooses the tariff, so that a
    /// mistyped year changes no price.
    pub likely: Moment,
    pub doubt: Option<Doubt>,
    pub witness: Option<Witness>,
    pub trust: Trust,
    /// When the computer started.
    pub booted: Moment,
    /// How far `now` is ahead of the system's clock.
    pub correction: TimeDelta,
}

/// The system's clock, with what is known against it.
#[derive(Clone, Copy, Debug, Default)]
struct Own {
    correction: TimeDelta,
    doubt: Option<Doubt>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    reading: Reading,
    witnesses: Witnesses,
    own: Own,
    /// When the computer started, by a typed time that no witness backs.
    guess: Option<Moment>,
    /// The latest time known to have passed.
    floor: Moment,
    /// The system clock went on from about the last record, as one that had stood still would.
    may_have_stood: bool,
}

impl Reading {
    fn booted(self) -> Moment {
        self.system - self.uptime
    }
}

impl Clock {
    pub fn time(&self) -> Time {
        let own = self.reading.booted() + self.own.correction;
        let (booted, doubt, witness) =
            match (self.witnesses.finding(self.reading.booted()), self.guess) {
                (Some(found), _) => (
                    found.booted,
                    found.is_disputed.then_some(Doubt::Disputed),
                    Some(found.witness),
                ),
                (None, Some(guess)) => (guess, Some(Doubt::Guess), None),
                (None, None) => (own, self.own.doubt, None),
            };
        let now = booted + self.reading.uptime;
        let is_likely = |time: &Moment| (self.floor..self.floor + FURTHEST_LIKELY).contains(time);
        let by_clock = own + self.reading.uptime;
        Time {
            now,
            likely: match doubt {
                None | Some(Doubt::Disputed) => now,
                Some(_) if self.own.doubt.is_none() => by_clock,
                Some(_) => [now, by_clock].into_iter().find(is_likely).unwrap_or(self.floor),
            },
            doubt,
            witness,
            trust: match doubt {
                Some(_) => Trust::Doubted,
                None if self.may_have_stood => Trust::MayBeSlow,
                None => Trust::Full,
            },
            booted,
            correction: now - self.reading.system,
        }
    }

    /// Returns the clock at a later reading. A system clock that was set meanwhile is doubted.
    pub fn at(mut self, reading: Reading) -> Self {
        let before = self.time();
        let jump = reading.booted() - self.reading.booted();
        self.reading = reading;
        if before.doubt.is_none() {
            self.floor = before.booted + reading.uptime;
        }
        if jump.abs() > TOLERANCE {
            // This is how far the system's clock now is from the time that we kept.
            let gap = before.booted - reading.booted();
            self.own = Own {
                correction: if gap.abs() > ABSURD { gap } else { TimeDelta::zero() },
                doubt: (gap.abs() > TOLERANCE).then_some(Doubt::Jumped),
            };
            self.guess.take_if(|_| self.own.doubt.is_none());
        }
        self
    }

    /// Takes GPS's time. `known`, a time that the depot signed, corrects an old receiver's date.
    pub fn hear_gps(&mut self, told: Moment, known: Moment) -> Time {
        let booted = witnesses::in_nearest_gps_epoch(told, known) - self.reading.uptime;
        if self.witnesses.hear_gps(booted, self.reading.booted()) {
            self.may_have_stood = false;
        }
        self.time()
    }

    pub fn hear_depot(&mut self, told: Moment) -> Time {
        self.witnesses.hear_depot(told - self.reading.uptime);
        self.may_have_stood = false;
        self.time()
    }

    /// Takes a time at which the depot signed something. It cannot be earlier than that now.
    pub fn hear_of_past(&mut self, signed: Moment) -> Time {
        if self.reading.system + self.own.correction < signed - TOLERANCE {
            self.own = Own { correction: signed - self.reading.system, doubt: Some(Doubt::Behind) };
        }
        self.floor = self.floor.max(signed);
        self.time()
    }

    /// Takes a time that the driver typed. Against the depot or GPS it can only settle a dispute.
    /// Otherwise it is a guess, unless it agrees with a system clock that has not stopped.
    pub fn hear_driver(&mut self, typed: Moment) -> Time {
        let booted = typed - self.reading.uptime;
        if self.time().witness.is_some() {
            self.witnesses.break_tie(booted);
        } else if agree(booted, self.reading.booted()) && self.own.doubt != Some(Doubt::Stopped) {
            (self.own, self.guess) = (Own::default(), None);
        } else {
            self.guess = Some(booted);
        }
        self.time()
    }

    /// Takes the driver's yes to the time shown. That settles a dispute or a long rest. After any
    /// other doubt the time becomes a guess.
    pub fn confirm(&mut self) -> Time {
        let shown = self.time();
        let is_enough = match shown.doubt {
            None | Some(Doubt::Disputed) => true,
            Some(Doubt::Ahead) => shown.now - self.floor < FURTHEST_LIKELY,
            Some(_) => false,
        };
        if is_enough {
            return self.hear_driver(shown.now);
        }
        self.guess = Some(shown.booted);
        self.time()
    }

    /// Returns another time for the driver to choose: a witness's in a dispute, or the system's.
    pub fn rival(&self) -> Option<Moment> {
        let time = self.time();
        let booted = match time.doubt? {
            Doubt::Disputed => self.witnesses.rival_of(time.booted)?,
            _ => self.reading.booted(),
        };
        let rival = booted + self.reading.uptime;
        (!agree(rival, time.now) && (rival - self.floor).abs() < ABSURD).then_some(rival)
    }
}

pub(super) fn agree(one: Moment, other: Moment) -> bool {
    (one - other).abs() <= TOLERANCE
}

#[cfg(test)]
mod tests;
