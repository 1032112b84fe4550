//! What time it is, and whether to believe it.
//!
//! The depot and GPS are the witnesses. They outrank the system's clock, which outranks the driver.
//! Say that a bus made its last record at 23:45, and starts at 07:45 with a clock that reads 1970:
//!
//! | Uptime | It reads          | It believes           | Its `Clock` record says             |
//! |--------|-------------------|-----------------------|-------------------------------------|
//! | 0      | system: 1970      | 23:45, its last time  | doubt `Behind`                      |
//! | 5 min  | driver: 07:55     | 07:55, as a guess     | doubt `Guess`, moved 8 h 5 min      |
//! | 15 min | GPS: 08:00, twice | 08:05, still a guess  | (none: GPS must say it three times) |
//! | 15 min | GPS: 08:00 again  | 08:00                 | witness `Gps`, moved -5 min         |
//! | 20 min | driver: 09:00     | 08:05, as GPS said    | witness `Gps`, not moved            |
//!
//! Until GPS is believed, every record is marked `clock_in_doubt` and no ticket is refused over the
//! time. What each source says is kept as a boot time, the time told less the uptime, because that
//! stays put as time goes by. In the table, the boot time is 23:45, then 07:50, then 07:45.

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

/// The present boot of the computer.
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
struct SystemClock {
    correction: TimeDelta,
    doubt: Option<Doubt>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    reading: Reading,
    witnesses: Witnesses,
    own: SystemClock,
    /// When the computer started, by a typed time that no witness backs.
    guess: Option<Moment>,
    /// The latest time that is known to have passed.
    not_before: Moment,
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
        let believed = self.witnesses.believed(self.reading.booted());
        let (booted, doubt, witness) = match (believed, self.guess) {
            (Some(it), _) => (it.booted, it.doubt, Some(it.witness)),
            (None, Some(guess)) => (guess, Some(Doubt::Guess), None),
            (None, None) => (own, self.own.doubt, None),
        };
        let now = booted + self.reading.uptime;
        let is_likely =
            |time: &Moment| (self.not_before..self.not_before + FURTHEST_LIKELY).contains(time);
        let by_clock = own + self.reading.uptime;
        Time {
            now,
            likely: match doubt {
                None | Some(Doubt::Disputed) => now,
                Some(_) if self.own.doubt.is_none() => by_clock,
                Some(_) => [now, by_clock].into_iter().find(is_likely).unwrap_or(self.not_before),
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
            self.not_before = before.booted + reading.uptime;
        }
        if jump.abs() > TOLERANCE {
            // This is how far the system's clock now is from the time that we kept.
            let gap = before.booted - reading.booted();
            self.own = SystemClock {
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
    pub fn hear_signed_time(&mut self, signed: Moment) -> Time {
        if self.reading.system + self.own.correction < signed - TOLERANCE {
            let correction = signed - self.reading.system;
            self.own = SystemClock { correction, doubt: Some(Doubt::Behind) };
        }
        self.not_before = self.not_before.max(signed);
        self.time()
    }

    /// Takes a time that the driver typed. Against the depot or GPS it can only settle a dispute.
    /// Otherwise it is a guess, unless it agrees with a system clock that has not stopped.
    pub fn hear_driver(&mut self, typed: Moment) -> Time {
        let booted = typed - self.reading.uptime;
        if self.time().witness.is_some() {
            self.witnesses.break_tie(booted);
        } else if agree(booted, self.reading.booted()) && self.own.doubt != Some(Doubt::Stopped) {
            (self.own, self.guess) = (SystemClock::default(), None);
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
            Some(Doubt::Ahead) => shown.now - self.not_before < FURTHEST_LIKELY,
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
        (!agree(rival, time.now) && (rival - self.not_before).abs() < ABSURD).then_some(rival)
    }
}

pub(super) fn agree(one: Moment, other: Moment) -> bool {
    (one - other).abs() <= TOLERANCE
}

#[cfg(test)]
mod tests;
