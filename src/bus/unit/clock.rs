//! What time it is, and whether to believe it.
//!
//! The system's clock is the source. It is checked against the last record at the start, against
//! the uptime while running, and against GPS and the depot whenever they speak.

use std::time::Duration;

use chrono::TimeDelta;

use crate::fare::Moment;
use crate::network::Position;
use crate::record::Doubt;

/// Clocks this close agree.
const TOLERANCE: TimeDelta = TimeDelta::minutes(2);
/// A bus that wakes later than this after its last record has to have its time confirmed.
const LONGEST_REST: TimeDelta = TimeDelta::days(60);
/// A system time this far from the expected one is not even used as a guess.
const ABSURD: TimeDelta = TimeDelta::days(400);
/// GPS counts weeks in ten bits, so an old receiver's date is off by a multiple of this.
const GPS_EPOCH_DAYS: i64 = 1024 * 7;

/// Both of the computer's clocks, read together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    pub system: Moment,
    pub uptime: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fix {
    pub time: Moment,
    pub position: Option<Position>,
    pub is_standing: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Witness {
    Gps,
    Depot,
}

impl Witness {
    /// How often it must tell the same story to be heard. The depot's word is signed.
    fn readings_needed(self) -> u8 {
        match self {
            Self::Gps => 3,
            Self::Depot => 1,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Testimony {
    /// When the computer started, by this witness. It stays put as time goes by.
    boot: Moment,
    readings: u8,
    /// The driver or the other witness has contradicted it.
    overruled: bool,
}

/// What the clock says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Time {
    pub now: Moment,
    pub doubt: Option<Doubt>,
}

impl Time {
    pub fn is_trusted(self) -> bool {
        self.doubt.is_none()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    reading: Reading,
    correction: TimeDelta,
    doubt: Option<Doubt>,
    testimonies: [Option<Testimony>; 2],
}

impl Clock {
    pub fn start(reading: Reading, last_trusted: Moment) -> Self {
        let rest = reading.system - last_trusted;
        let doubt = match rest {
            _ if rest < -TOLERANCE => Some(Doubt::Behind),
            _ if rest > LONGEST_REST => Some(Doubt::Ahead),
            _ => None,
        };
        let correction = if rest.abs() > ABSURD { -rest } else { TimeDelta::zero() };
        Self { reading, correction, doubt, testimonies: [None; 2] }
    }

    pub fn now(&self) -> Moment {
        self.reading.system + self.correction
    }

    pub fn doubt(&self) -> Option<Doubt> {
        self.doubt
    }

    pub fn time(&self) -> Time {
        Time { now: self.now(), doubt: self.doubt }
    }

    /// The clock as it is at a later reading.
    pub fn at(mut self, reading: Reading) -> Self {
        let boot = self.boot();
        self.reading = reading;
        if (self.boot() - boot).abs() <= TOLERANCE {
            return self;
        }
        // The system's clock has been set. This is how far it now is from the time that we kept.
        let gap = boot + reading.uptime - reading.system;
        self.correction = if gap.abs() > ABSURD { gap } else { TimeDelta::zero() };
        if gap.abs() > TOLERANCE {
            self.doubt = Some(Doubt::Jumped);
        }
        self
    }

    pub fn hear(&mut self, witness: Witness, told: Moment) -> Time {
        let told = match witness {
            Witness::Gps => in_nearest_gps_epoch(told, self.now()),
            Witness::Depot => told,
        };
        let (own, other) = (witness as usize, 1 - witness as usize);
        let boot = told - self.reading.uptime;
        let testimony = match self.testimonies[own] {
            Some(old) if agree(old.boot, boot) => {
                Testimony { boot, readings: old.readings.saturating_add(1), ..old }
            }
            _ => Testimony { boot, readings: 1, overruled: false },
        };
        self.testimonies[own] = Some(testimony);
        let other_says =
            |boot: Moment| self.testimonies[other].is_some_and(|it| agree(it.boot, boot));

        if agree(boot, self.boot()) {
            self.settle();
        } else if testimony.readings < witness.readings_needed() {
            // One wild reading changes nothing.
        } else if other_says(boot) || self.doubt.is_some_and(|doubt| doubt != Doubt::Disputed) {
            self.set(told);
        } else if !testimony.overruled && !other_says(self.boot()) {
            self.doubt = Some(Doubt::Disputed);
        }
        self.time()
    }

    /// Takes this as the right time.
    pub fn set(&mut self, time: Moment) {
        self.correction = time - self.reading.system;
        self.settle();
    }

    /// The time by a witness that disagrees, for the driver to choose.
    pub fn rival(&self) -> Option<Moment> {
        let mut heard = self.testimonies.iter().flatten().filter(|it| !it.overruled);
        heard.rfind(|it| !agree(it.boot, self.boot())).map(|it| it.boot + self.reading.uptime)
    }

    fn settle(&mut self) {
        let boot = self.boot();
        self.doubt = None;
        self.testimonies.iter_mut().flatten().for_each(|it| it.overruled = !agree(it.boot, boot));
    }

    fn boot(&self) -> Moment {
        self.now() - self.reading.uptime
    }
}

fn agree(one: Moment, other: Moment) -> bool {
    (one - other).abs() <= TOLERANCE
}

fn in_nearest_gps_epoch(told: Moment, near: Moment) -> Moment {
    let epochs = ((near - told).num_days() + GPS_EPOCH_DAYS / 2).div_euclid(GPS_EPOCH_DAYS);
    told + TimeDelta::days(epochs * GPS_EPOCH_DAYS)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn truth(seconds: u64) -> Moment {
        "2026-12-18T07:45:00Z".parse::<Moment>().unwrap() + Duration::from_secs(seconds)
    }

    fn reading(seconds: u64, error: TimeDelta) -> Reading {
        Reading { system: truth(seconds) + error, uptime: Duration::from_secs(seconds) }
    }

    fn good_clock() -> Clock {
        Clock::start(reading(0, TimeDelta::zero()), truth(0) - TimeDelta::hours(8))
    }

    #[test]
    fn waking_in_1970_carries_on_from_the_last_record_until_the_depot_speaks() {
        let last_night = truth(0) - TimeDelta::hours(8);
        let mut clock = Clock::start(reading(0, Moment::UNIX_EPOCH - truth(0)), last_night);
        assert_eq!((clock.now(), clock.doubt()), (last_night, Some(Doubt::Behind)));
        clock.hear(Witness::Depot, truth(0));
        assert_eq!((clock.now(), clock.doubt()), (truth(0), None));
    }

    #[test]
    fn a_jump_either_way_is_doubted_and_a_wild_one_is_not_followed() {
        for (days, followed) in [(1, true), (-1, true), (9_000, false), (-20_000, false)] {
            let jumped = reading(10, TimeDelta::days(days));
            let clock = good_clock().at(jumped);
            assert_eq!(clock.doubt(), Some(Doubt::Jumped));
            assert_eq!(clock.now(), if followed { jumped.system } else { truth(10) });
        }
    }

    #[test]
    fn one_wild_gps_reading_changes_nothing() {
        let mut clock = good_clock();
        clock.hear(Witness::Gps, truth(0) + TimeDelta::days(2_000));
        assert_eq!((clock.now(), clock.doubt()), (truth(0), None));
    }

    #[test]
    fn a_rolled_over_receiver_sets_the_right_date() {
        let mut clock =
            Clock::start(reading(0, TimeDelta::days(-20_000)), truth(0) - TimeDelta::days(3));
        (0..3).for_each(|_| _ = clock.hear(Witness::Gps, truth(0) - TimeDelta::days(7_168)));
        assert_eq!((clock.now(), clock.doubt()), (truth(0), None));
    }

    #[test]
    fn a_witness_that_the_driver_overruled_is_not_heard_again() {
        let mut clock = good_clock();
        let wrong = truth(0) + TimeDelta::hours(1);
        clock.hear(Witness::Depot, wrong);
        assert_eq!((clock.doubt(), clock.rival()), (Some(Doubt::Disputed), Some(wrong)));
        clock.set(truth(0));
        clock.hear(Witness::Depot, wrong);
        assert_eq!((clock.now(), clock.doubt()), (truth(0), None));
    }

    #[test]
    fn two_witnesses_outvote_the_system() {
        let mut clock = Clock::start(reading(0, TimeDelta::hours(1)), truth(0));
        (0..3).for_each(|_| _ = clock.hear(Witness::Gps, truth(0)));
        clock.hear(Witness::Depot, truth(0));
        assert_eq!((clock.now(), clock.doubt()), (truth(0), None));
    }
}
