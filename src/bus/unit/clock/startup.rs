//! What to make of the system's clock at a start, from what the journal says of the last run.

use chrono::TimeDelta;

use super::witnesses::Witnesses;
use super::{ABSURD, Boot, Clock, Reading, SystemClock, TOLERANCE, agree};
use crate::fare::Moment;
use crate::record::{BootId, Doubt, Witness};

/// A bus that starts more than this after its last trusted record must have its time confirmed.
const LONGEST_REST: TimeDelta = TimeDelta::days(60);
/// A rest shorter than this is also what a clock that stood still would show.
const SHORT_REST: TimeDelta = TimeDelta::hours(1);

/// The clock as the last run of the service left it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LastRun {
    pub boot: Option<BootId>,
    pub booted: Moment,
    pub last_record: Moment,
    pub correction: TimeDelta,
    pub doubt: Option<Doubt>,
    pub witness: Option<Witness>,
}

impl Clock {
    /// Starts the clock. `not_before` is the last trusted time, `signed` one that the depot signed.
    pub fn start(
        reading: Reading,
        boot: Boot,
        not_before: Moment,
        signed: Moment,
        last: Option<LastRun>,
    ) -> Self {
        let is_absurd =
            [not_before, signed].iter().all(|known| (reading.system - *known).abs() > ABSURD);
        let rest = reading.system - not_before;
        let stand_in = last.map_or(not_before, |last| last.last_record);
        let own = SystemClock {
            correction: if is_absurd { stand_in - reading.system } else { TimeDelta::zero() },
            doubt: match rest {
                _ if rest < -TOLERANCE => Some(Doubt::Behind),
                _ if rest > LONGEST_REST => Some(Doubt::Ahead),
                _ => None,
            },
        };
        let may_have_stood =
            last.is_some_and(|last| reading.system - last.last_record < SHORT_REST);
        let witnesses = Witnesses::default();
        let mut clock = Self { reading, witnesses, own, guess: None, not_before, may_have_stood };
        match last {
            Some(last) if last.boot == Some(boot.id) && clock.has_run_on_from(last) => {
                clock.resume(last)
            }
            Some(last) => clock.start_after_reboot(last, boot),
            None => {}
        }
        clock
    }

    /// Whether the system's clock is as it was, or has been set to the time that we kept.
    fn has_run_on_from(&self, last: LastRun) -> bool {
        let booted = self.reading.booted();
        agree(last.booted - last.correction, booted) || agree(last.booted, booted)
    }

    /// Carries on after a restart of the service alone, when the uptime bridges the gap.
    fn resume(&mut self, last: LastRun) {
        let correction = last.booted - self.reading.booted();
        let was_set_since = last.correction.abs() > TOLERANCE && correction.abs() <= TOLERANCE;
        match (last.witness, last.doubt) {
            (Some(witness), None) => self.witnesses = Witnesses::recalled(witness, last.booted),
            _ if was_set_since => {}
            (_, Some(Doubt::Guess)) => self.guess = Some(last.booted),
            (_, Some(Doubt::Disputed)) => {
                self.own = SystemClock { correction, doubt: Some(Doubt::Corrected) }
            }
            (_, Some(doubt)) => self.own = SystemClock { correction, doubt: Some(doubt) },
            (None, None) => {}
        }
    }

    /// Carries on after a reboot. A clock that was wrong before is taken to be as wrong now.
    fn start_after_reboot(&mut self, last: LastRun, boot: Boot) {
        let rest = self.reading.system + last.correction - last.last_record;
        let follows_on = (-TOLERANCE..LONGEST_REST).contains(&rest);
        let was_corrected = last.correction.abs() > TOLERANCE;
        let has_stopped = !boot.has_battery_clock && last.boot.is_some_and(|id| id != boot.id);
        match last.doubt {
            _ if !follows_on => {}
            Some(Doubt::Guess) if !has_stopped => {
                self.guess = Some(self.reading.booted() + last.correction)
            }
            _ if was_corrected => {
                self.own =
                    SystemClock { correction: last.correction, doubt: Some(Doubt::Corrected) }
            }
            Some(Doubt::Disputed) | None => {}
            Some(doubt) => self.own.doubt = Some(doubt),
        }
        if has_stopped {
            self.own.doubt = Some(Doubt::Stopped);
        }
    }
}
