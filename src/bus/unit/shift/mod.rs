//! Signing on and off.

mod pins;

use std::time::Duration;

use serde::{Deserialize, Serialize};

pub(crate) use self::pins::PinTries;
use super::health::Health;
use super::inspection;
use super::state::State;
use super::turn::{Answer, Reference, Refusal, Turn};
use crate::exchange::Duty;
use crate::fare::Money;
use crate::record::{DiskState, DriverId, Event};
use crate::support::error::{Error, Result};

/// What a PIN is given for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SigningOn {
    ToDrive {
        float: Money,
    },
    ToInspect,
    /// To learn at once whether the PIN is right, without signing on.
    ToTry,
    /// To end a break. Any driver may, so that a shift whose driver has gone can still be closed.
    AfterBreak,
}

pub(super) fn pin_hash(
    reference: &Reference,
    state: &State,
    tries: &PinTries,
    id: &DriverId,
    role: SigningOn,
    uptime: Duration,
) -> Result<String> {
    need_no_other_shift(state, role)?;
    let driver = reference.drivers.get(id).ok_or_else(|| Refusal::UnknownDriver(id.clone()))?;
    match (role, driver.duty()) {
        (SigningOn::ToInspect, Duty::Driver) => Err(Refusal::NotAnInspector(id.clone())),
        (SigningOn::ToInspect, _) | (_, Duty::Driver) => Ok(()),
        _ => Err(Refusal::NotADriver(id.clone())),
    }?;
    let wrong = state.wrong_pins.get(id).copied().unwrap_or(0);
    match tries.allowed_from(id, wrong).saturating_sub(uptime) {
        Duration::ZERO => Ok(driver.hash().to_owned()),
        left => Err(Refusal::PinDelay { seconds: left.as_secs() + 1 }.into()),
    }
}

fn need_no_other_shift(state: &State, role: SigningOn) -> Result<()> {
    match (&state.shift, role) {
        (Some(shift), SigningOn::ToDrive { .. }) => {
            Err(Refusal::ShiftOpen(shift.driver.clone()).into())
        }
        _ => Ok(()),
    }
}

pub(super) fn sign_on(
    turn: &mut Turn,
    tries: &mut PinTries,
    id: &DriverId,
    role: SigningOn,
    pin_is_right: bool,
) -> Result<()> {
    need_no_other_shift(turn.state(), role)?;
    if !pin_is_right {
        tries.last_wrong.insert(id.clone(), turn.uptime);
        turn.record(Event::WrongPin { id: id.clone() })?;
        return Err(Refusal::WrongPin.into());
    }
    let float = match role {
        SigningOn::ToDrive { float } => float,
        SigningOn::ToInspect => {
            inspection::set_lock(turn, true)?;
            return turn.record(Event::Inspector { id: id.clone() }).map(drop);
        }
        SigningOn::AfterBreak if turn.shift()?.is_on_break => {
            return turn.record(Event::BreakEnd { by: id.clone() }).map(drop);
        }
        SigningOn::AfterBreak | SigningOn::ToTry => return Ok(()),
    };
    let (float, tag) = (float.as_amount().map_err(Error::bad_value)?, turn.fresh_tag()?);
    turn.record_with(Event::SignOn { float }, |record| {
        (record.shift, record.driver) = (Some(tag), Some(id.clone()));
    })?;
    Ok(())
}

pub(super) fn take_a_break(turn: &mut Turn) -> Result<()> {
    turn.shift()?;
    turn.record(Event::Break).map(drop)
}

/// Refuses every command during a break. The readers go on working meanwhile.
pub(super) fn need_no_break(turn: &Turn) -> Result<()> {
    let is_on_break = turn.shift().is_ok_and(|shift| shift.is_on_break);
    if is_on_break { Err(Refusal::OnBreak.into()) } else { Ok(()) }
}

pub(super) fn sign_off(
    turn: &mut Turn,
    health: &Health,
    counted: Money,
    card_total: Option<Money>,
    relief: bool,
) -> Result<Answer> {
    let card_total = card_total.map(Money::as_amount).transpose().map_err(Error::bad_value)?;
    let counted = counted.as_amount().map_err(Error::bad_value)?;
    let shift = turn.shift()?;
    health.need_disk(DiskState::Low)?;
    let expected = shift.totals.expected_cash(shift.float);
    let difference = counted - expected;
    let card_difference = card_total.map(|total| total - shift.totals.expected_card());
    turn.record(Event::SignOff { expected, counted, difference, relief, card_total })?;
    Ok(Answer::SignOff { expected, counted, difference, card_difference })
}
