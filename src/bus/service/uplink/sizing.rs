//! How much to ask of the link at once, and how long to wait for it.

use std::ops::RangeInclusive;
use std::time::Duration;

/// How long a call should take: several fit into half a minute of coverage, yet their fixed cost
/// stays small.
const CALL_TIME: Duration = Duration::from_secs(8);
const LARGEST_STEP: u32 = 8;
/// The timeouts of successive unanswered calls, used in a cycle.
const TIMEOUTS_S: [u64; 6] = [15, 15, 30, 15, 15, 60];
const LONGEST_TIMEOUT: Duration = Duration::from_secs(120);

/// The size of a call in one direction: records in a batch, or bytes in a piece.
pub(super) struct CallSize {
    size: u32,
    first: u32,
    sizes: RangeInclusive<u32>,
}

impl CallSize {
    pub fn new(first: u32, sizes: RangeInclusive<u32>) -> Self {
        Self { size: first, first, sizes }
    }

    pub fn size(&self) -> u32 {
        self.size
    }

    /// Resizes after a call of `size` succeeded. Only a call of the full size can raise the size.
    pub fn went_through(&mut self, size: u32, took: Duration) {
        if took > 2 * CALL_TIME || (took < CALL_TIME && size >= self.size) {
            let factor = CALL_TIME.div_duration_f64(took).min(LARGEST_STEP.into());
            self.set((f64::from(size) * factor) as u32);
        }
    }

    pub fn broke_off(&mut self) {
        self.set(self.size / LARGEST_STEP);
    }

    /// Drops back to the first size, since the link may be worse by the next exchange.
    pub fn rest(&mut self) {
        self.size = self.size.min(self.first);
    }

    fn set(&mut self, size: u32) {
        self.size = size.clamp(*self.sizes.start(), *self.sizes.end());
    }
}

/// How long to wait for an answer. A dead link and a very slow one look alike, so most timeouts are
/// short, to catch the next patch of coverage, and some are long enough for a slow link.
#[derive(Default)]
pub(super) struct CallTimeout {
    last_took: Duration,
    timeouts: u32,
    /// The jitter keeps the calls from falling into step with the gaps in coverage.
    jitter: Duration,
}

impl CallTimeout {
    pub fn limit(&self) -> Duration {
        let least = Duration::from_secs(TIMEOUTS_S[self.timeouts as usize % TIMEOUTS_S.len()]);
        let by_experience = if self.timeouts == 0 { 2 * self.last_took } else { Duration::ZERO };
        by_experience.clamp(least, LONGEST_TIMEOUT) + self.jitter
    }

    pub fn went_through(&mut self, took: Duration) {
        *self = Self { last_took: took, ..Self::default() };
    }

    pub fn ran_out(&mut self) {
        self.timeouts = self.timeouts.wrapping_add(1);
        self.jitter = Duration::from_secs(fastrand::u64(..8));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the seconds needed to move `bytes` over a link that is up for `up` s in every
    /// `period`. Each call costs 800 bytes more, and a new connection 1,200 more again.
    fn seconds_for(mut bytes: u32, rate: f64, (up, period): (f64, f64)) -> f64 {
        let (mut call_size, mut timeout) =
            (CallSize::new(2_048, 256..=256 << 10), CallTimeout::default());
        let (mut now, mut is_connected) = (0.0, false);
        while bytes > 0 && now < 1e6 {
            let size = call_size.size().min(bytes);
            let took = f64::from(size + if is_connected { 800 } else { 2_000 }) / rate;
            is_connected = now % period + took <= up && took <= timeout.limit().as_secs_f64();
            if is_connected {
                call_size.went_through(size, Duration::from_secs_f64(took));
                timeout.went_through(Duration::from_secs_f64(took));
                (bytes, now) = (bytes - size, now + took);
            } else {
                now += timeout.limit().as_secs_f64();
                call_size.broke_off();
                timeout.ran_out();
            }
        }
        now
    }

    #[test]
    fn any_link_is_put_to_use_however_slow_or_patchy() {
        fastrand::seed(1);
        let steady = (f64::MAX, f64::MAX);
        for (rate, coverage, least_share) in [
            (50.0, steady, 0.15),
            (600.0, steady, 0.75),
            (50_000.0, steady, 0.9),
            (600.0, (30.0, 60.0), 0.1),
            (1_000.0, (30.0, 120.0), 0.02),
            (50_000.0, (30.0, 300.0), 0.04),
        ] {
            let share = 3e6 / seconds_for(3_000_000, rate, coverage) / rate;
            assert!(share > least_share, "{share} of {rate} B/s with {coverage:?}");
        }
    }
}
