//! Signing on and off.

use std::time::Duration;

use super::refusal::Refusal;
use super::turn::Turn;
use super::waybill::Waybill;
use super::{Answer, Reading, Unit};
use crate::fare::Money;
use crate::record::{DiskState, DriverId, Event};
use crate::support::error::{Error, Result};

const FREE_PIN_TRIES: u32 = 5;
/// It doubles with each further wrong try.
const FIRST_PIN_DELAY: Duration = Duration::from_secs(30);
const LONGEST_PIN_DELAY: Duration = Duration::from_secs(15 * 60);

impl Unit {
    /// The hash to check a PIN against, if this driver may try now.
    pub fn pin_hash(&self, id: &DriverId, reading: Reading) -> Result<String> {
        if let Some(shift) = &self.state.shift {
            return Err(Refusal::ShiftOpen(shift.driver.clone()).into());
        }
        let driver =
            self.reference.drivers.get(id).ok_or_else(|| Refusal::UnknownDriver(id.clone()))?;
        let wrong = self.state.wrong_pins.get(id).copied().unwrap_or(0);
        let delay = wrong.checked_sub(FREE_PIN_TRIES).map_or(Duration::ZERO, |further| {
            (FIRST_PIN_DELAY * (1 << further.min(8))).min(LONGEST_PIN_DELAY)
        });
        // The count is in the journal, so switching off and on only starts the delay again.
        let since = self.live.last_wrong_pin.get(id).copied().unwrap_or(self.live.started);
        match (since + delay).saturating_sub(reading.uptime) {
            Duration::ZERO => Ok(driver.pin_hash.clone()),
            left => Err(Refusal::PinDelay { seconds: left.as_secs() + 1 }.into()),
        }
    }
}

impl Turn<'_> {
    pub fn sign_on(&mut self, driver: &DriverId, float: Money, pin_is_right: bool) -> Result<()> {
        let float = float.as_amount().map_err(Error::bad_value)?;
        if let Some(shift) = &self.state.shift {
            return Err(Refusal::ShiftOpen(shift.driver.clone()).into());
        }
        if !pin_is_right {
            self.live.last_wrong_pin.insert(driver.clone(), self.uptime);
            self.record(Event::WrongPin { id: driver.clone() });
            return Err(Refusal::WrongPin.into());
        }
        let tag = self.fresh_tag();
        self.record_with(Event::SignOn { float }, |record| {
            (record.shift, record.driver) = (Some(tag), Some(driver.clone()));
        });
        Ok(())
    }

    pub fn sign_off(&mut self, counted: Money, relief: bool) -> Result<Answer> {
        let counted = counted.as_amount().map_err(Error::bad_value)?;
        let shift = self.shift()?;
        self.need_disk(DiskState::Low)?;
        let expected = shift.totals.expected_cash(shift.float);
        let difference = counted - expected;
        let waybill = Waybill { unit: self.unit, shift, ended: self.now(), counted }.paper();

        self.record(Event::SignOff { expected, counted, difference, relief });
        self.live.verdicts.clear();
        self.print_when_possible(waybill);
        Ok(Answer::SignOff { expected, counted, difference })
    }
}
