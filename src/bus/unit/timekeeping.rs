//! Recording what happens to the clock.

use super::clock::{Clock, agree};
use super::turn::{Answer, Turn, ValueFault};
use crate::record::{ClockChange, Doubt, Event};
use crate::support::error::{Error, Result};
use crate::support::input::When;
use crate::support::text::say;

/// Records a move of the bus's time or a change of doubt. Durations can then be measured across the
/// move, and the depot can date what came before it.
pub(super) fn note_change(turn: &mut Turn) -> Result<()> {
    let change = turn.state().timeline.change_to(turn.time);
    if turn.state().timeline.is_news(&change) {
        turn.record(Event::Clock(change))?;
    }
    Ok(())
}

pub(super) fn confirm_time(
    turn: &mut Turn,
    clock: &mut Clock,
    typed: Option<&str>,
) -> Result<Answer> {
    let town = turn.tariff().clock;
    let typed = match typed.map(str::parse).transpose().map_err(Error::bad_value)? {
        Some(When::Day(day)) => return Err(Error::bad_value(ValueFault::NoTimeOfDay(day))),
        typed => typed.map(|typed| town.resolve(typed)),
    };
    turn.time = match typed {
        Some(typed) => clock.hear_driver(typed),
        None => clock.confirm(),
    };
    let change = turn.state().timeline.change_to(turn.time);
    turn.record(Event::Clock(ClockChange { set_by_driver: true, ..change }))?;
    let warning = if typed.is_some_and(|typed| !agree(typed, turn.now())) {
        Some(say!("time-outranked", time = town.spelled(turn.now())))
    } else {
        (turn.time.doubt == Some(Doubt::Guess)).then(|| say!("time-is-a-guess"))
    };
    Ok(Answer::Time { time: town.local(turn.now()), clock_doubt: turn.time.doubt, warning })
}
