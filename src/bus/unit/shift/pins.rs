//! Slowing down the guessing of PINs.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::record::DriverId;

const FREE_PIN_TRIES: u32 = 5;
/// The delay once the free tries are used up. It doubles with each further wrong try.
const FIRST_PIN_DELAY: Duration = Duration::from_secs(30);
const LONGEST_PIN_DELAY: Duration = Duration::from_secs(15 * 60);

/// When each driver last gave a wrong PIN. The count is in the journal, so switching off and on
/// only starts the delay again.
#[derive(Clone, Debug)]
pub(crate) struct PinTries {
    started: Duration,
    pub last_wrong: BTreeMap<DriverId, Duration>,
}

impl PinTries {
    pub fn new(uptime: Duration) -> Self {
        Self { started: uptime, last_wrong: BTreeMap::new() }
    }

    /// Returns the uptime from which a driver with this many wrong tries may try again.
    pub fn allowed_from(&self, driver: &DriverId, wrong: u32) -> Duration {
        let delay = wrong.checked_sub(FREE_PIN_TRIES).map_or(Duration::ZERO, |further| {
            (FIRST_PIN_DELAY * (1 << further.min(8))).min(LONGEST_PIN_DELAY)
        });
        self.last_wrong.get(driver).copied().unwrap_or(self.started) + delay
    }
}
