//! What the records say of the clock, and the steady time by which durations are told.
//!
//! Steady time runs with the uptime, whatever is done to the clock. Across a restart of the
//! computer it runs with the clock, if that can be trusted.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use super::Time;
use super::startup::LastRun;
use crate::fare::Moment;
use crate::record::{BootId, ClockChange, Doubt, Event, Record, Witness};

/// Records have whole seconds, so a smaller move of the clock cannot be told from their rounding.
const SMALLEST_MOVE: TimeDelta = TimeDelta::seconds(2);

/// An instant of steady time. It means something only beside another.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(crate) struct Steady(Moment);

impl Steady {
    pub fn since(self, earlier: Self) -> TimeDelta {
        self.0 - earlier.0
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Timeline {
    pub trusted_time: Option<Moment>,
    doubt: Option<Doubt>,
    witness: Option<Witness>,
    correction_s: i64,
    boot: Option<BootId>,
    /// When the computer started, by the bus's time.
    booted: Moment,
    last_record: Option<Moment>,
    /// How far the bus's time is ahead of steady time.
    lead_s: i64,
    /// The end of the last outage whose length nothing could measure.
    unmeasured_until: Option<Steady>,
}

impl Timeline {
    pub fn apply(&mut self, record: &Record) {
        let at = record.at.to_utc();
        match &record.event {
            // The `Start` record that follows this one measures from the record before it.
            Event::Series { .. } => return,
            &Event::Start { boot, uptime_s, .. } => {
                self.restart(record, boot, TimeDelta::seconds(uptime_s.into()))
            }
            Event::Clock(change) => {
                let moved_s = change.moved_s.unwrap_or(0);
                self.booted += TimeDelta::seconds(moved_s);
                self.lead_s += moved_s;
                (self.doubt, self.witness) = (change.doubt, change.witness);
                self.correction_s = change.correction_s;
            }
            _ => {}
        }
        self.last_record = Some(at);
        if !record.clock_in_doubt {
            self.trusted_time = Some(at);
        }
    }

    /// Moves steady time over a restart, by the uptime or a trusted clock, whichever shows more.
    fn restart(&mut self, record: &Record, boot: Option<BootId>, uptime: TimeDelta) {
        let at = record.at.to_utc();
        if let Some(last) = self.last_record.or(self.trusted_time) {
            let is_same_boot = boot.is_some() && boot == self.boot;
            let by_uptime = if is_same_boot { uptime - (last - self.booted) } else { uptime };
            let by_clock = (self.doubt.is_none() && !record.clock_in_doubt).then_some(at - last);
            // Release 1.0 recorded no boot id, so after its records the uptime proves nothing.
            let passed = if self.boot.is_none() {
                at - last
            } else {
                by_clock.unwrap_or(by_uptime).max(by_uptime)
            };
            let passed = passed.max(TimeDelta::seconds((!is_same_boot).into()));
            self.lead_s += (at - last - passed).num_seconds();
            if !is_same_boot && by_clock.and(self.boot).is_none() {
                self.unmeasured_until = Some(self.steady_at(record));
            }
        }
        (self.boot, self.booted) = (boot, at - uptime);
    }

    pub fn last_run(&self) -> Option<LastRun> {
        Some(LastRun {
            boot: self.boot,
            booted: self.booted,
            last_record: self.last_record.or(self.trusted_time)?,
            correction: TimeDelta::seconds(self.correction_s),
            doubt: self.doubt,
            witness: self.witness,
        })
    }

    /// Returns the change from the clock as last recorded to `time`.
    pub fn change_to(&self, time: Time) -> ClockChange {
        ClockChange {
            doubt: time.doubt,
            set_by_driver: false,
            witness: time.witness,
            moved_s: Some(self.unrecorded_move(time).num_seconds()),
            correction_s: time.correction.num_seconds(),
        }
    }

    pub fn is_news(&self, change: &ClockChange) -> bool {
        let is_corrected =
            (change.correction_s - self.correction_s).abs() >= SMALLEST_MOVE.num_seconds();
        change.moved_s != Some(0)
            || is_corrected
            || (change.doubt, change.witness) != (self.doubt, self.witness)
    }

    /// Returns the steady time of a record that was made since the clock last moved.
    pub fn steady_at(&self, record: &Record) -> Steady {
        Steady(record.at.to_utc() - TimeDelta::seconds(self.lead_s))
    }

    /// Returns the least time that can have passed since `then`.
    pub fn least_age(&self, then: Steady, time: Time) -> TimeDelta {
        time.now - self.unrecorded_move(time) - TimeDelta::seconds(self.lead_s) - then.0
    }

    /// Returns the time since `then`, or `None` if an outage of unknown length lies between.
    pub fn age(&self, then: Steady, time: Time) -> Option<TimeDelta> {
        self.unmeasured_until.is_none_or(|end| then >= end).then(|| self.least_age(then, time))
    }

    fn unrecorded_move(&self, time: Time) -> TimeDelta {
        Some(time.booted - self.booted).filter(|it| it.abs() >= SMALLEST_MOVE).unwrap_or_default()
    }
}
