//! Recording what happens to the clock.

use super::Answer;
use super::clock::Clock;
use super::turn::Turn;
use crate::record::Event;
use crate::support::error::{Error, Result};
use crate::support::input::When;

pub(super) fn note_doubt(turn: &mut Turn) -> Result<()> {
    if turn.time.doubt.is_some() != turn.state().doubt.is_some() {
        turn.record(Event::Clock { doubt: turn.time.doubt, set_by_driver: false })?;
    }
    Ok(())
}

pub(super) fn confirm_time(
    turn: &mut Turn,
    clock: &mut Clock,
    typed: Option<&str>,
) -> Result<Answer> {
    let town = turn.tariff().clock;
    let time = match typed.map(str::parse).transpose().map_err(Error::bad_value)? {
        Some(When::Day(day)) => {
            return Err(Error::bad_value(format!("give the time of day too: {day}T07:30")));
        }
        Some(time) => town.resolve(time),
        None => turn.now(),
    };
    clock.set(time);
    turn.time = clock.time();
    turn.record(Event::Clock { doubt: turn.time.doubt, set_by_driver: true })?;
    Ok(Answer::Time { time: town.local(time) })
}
