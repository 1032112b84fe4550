//! The clock of the uplink and of the doctor, which a test can make run faster.
//!
//! With `KALAUZ_TEST_SPEEDUP=10`, a wait of 48 s takes 4.8 s, and a call of 1 s counts as 10 s.
//! Records, rules, drivers and a call's timeout keep real time, so a busy machine fakes no fault.

use std::num::NonZeroU32;
use std::sync::LazyLock;
use std::time::Duration;

use tokio::time::Instant;

static FACTOR: LazyLock<u32> = LazyLock::new(|| {
    let setting = std::env::var("KALAUZ_TEST_SPEEDUP").unwrap_or_default();
    setting.parse().map_or(1, NonZeroU32::get)
});

/// Returns the real time in which `time` passes on this clock.
pub(super) fn real(time: Duration) -> Duration {
    time / *FACTOR
}

/// Returns the time that has passed on this clock.
pub(super) fn elapsed(since: Instant) -> Duration {
    since.elapsed() * *FACTOR
}
