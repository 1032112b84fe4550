//! Signing on and off.

use std::collections::BTreeMap;
use std::time::Duration;

use super::health::Health;
use super::refusal::Refusal;
use super::turn::Turn;
use super::{Answer, Reading, Unit};
use crate::fare::Money;
use crate::record::{DiskState, DriverId, Event};
use crate::support::error::{Error, Result};

const FREE_PIN_TRIES: u32 = 5;
/// It doubles with each further wrong try.
const FIRST_PIN_DELAY: Duration = Duration::from_secs(30);
const LONGEST_PIN_DELAY: Duration = Duration::from_secs(15 * 60);

/// When each driver last gave a wrong PIN. The count is in the journal, so switching off and on
/// only starts the delay again.
#[derive(Clone, Debug)]
pub(super) struct PinTries {
    started: Duration,
    last_wrong: BTreeMap<DriverId, Duration>,
}

impl PinTries {
    pub fn new(uptime: Duration) -> Self {
        Self { started: uptime, last_wrong: BTreeMap::new() }
    }

    /// The uptime from which a driver with this many wrong tries may try again.
    fn allowed_from(&self, driver: &DriverId, wrong: u32) -> Duration {
        let delay = wrong.checked_sub(FREE_PIN_TRIES).map_or(Duration::ZERO, |further| {
            (FIRST_PIN_DELAY * (1 << further.min(8))).min(LONGEST_PIN_DELAY)
        });
        self.last_wrong.get(driver).copied().unwrap_or(self.started) + delay
    }
}

impl Unit {
    /// The hash to check a PIN against, if this driver may try now.
    pub fn pin_hash(&self, id: &DriverId, reading: Reading) -> Result<String> {
        if let Some(shift) = &self.state.shift {
            return Err(Refusal::ShiftOpen(shift.driver.clone()).into());
        }
        let driver =
            self.reference().drivers.get(id).ok_or_else(|| Refusal::UnknownDriver(id.clone()))?;
        let wrong = self.state.wrong_pins.get(id).copied().unwrap_or(0);
        match self.live.pin_tries.allowed_from(id, wrong).saturating_sub(reading.uptime) {
            Duration::ZERO => Ok(driver.pin_hash.clone()),
            left => Err(Refusal::PinDelay { seconds: left.as_secs() + 1 }.into()),
        }
    }
}

pub(super) fn sign_on(
    turn: &mut Turn,
    tries: &mut PinTries,
    driver: &DriverId,
    float: Money,
    pin_is_right: bool,
) -> Result<()> {
    let float = float.as_amount().map_err(Error::bad_value)?;
    if let Some(shift) = &turn.state().shift {
        return Err(Refusal::ShiftOpen(shift.driver.clone()).into());
    }
    if !pin_is_right {
        tries.last_wrong.insert(driver.clone(), turn.uptime);
        turn.record(Event::WrongPin { id: driver.clone() })?;
        return Err(Refusal::WrongPin.into());
    }
    let tag = turn.fresh_tag()?;
    turn.record_with(Event::SignOn { float }, |record| {
        (record.shift, record.driver) = (Some(tag), Some(driver.clone()));
    })?;
    Ok(())
}

pub(super) fn sign_off(
    turn: &mut Turn,
    health: &Health,
    counted: Money,
    relief: bool,
) -> Result<Answer> {
    let counted = counted.as_amount().map_err(Error::bad_value)?;
    let shift = turn.shift()?;
    health.need_disk(DiskState::Low)?;
    let expected = shift.totals.expected_cash(shift.float);
    let difference = counted - expected;
    turn.record(Event::SignOff { expected, counted, difference, relief })?;
    Ok(Answer::SignOff { expected, counted, difference })
}
