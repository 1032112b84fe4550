//! Beginning and ending an inspection, during which no scan uses a ticket up.

use chrono::TimeDelta;

use super::turn::Turn;
use crate::record::Event;
use crate::support::error::Result;

/// An inspection that lasts longer than this has been forgotten.
const LONGEST: TimeDelta = TimeDelta::minutes(90);
/// For this long, at the same stop, everyone on board got on before the inspection began.
const FRESH_FOR: TimeDelta = TimeDelta::minutes(15);

/// Locks the stampers, which begins an inspection, or unlocks them, which ends it.
pub(super) fn set_lock(turn: &mut Turn, locked: bool) -> Result<()> {
    if locked != turn.state().locked {
        turn.record(if locked { Event::Lock } else { Event::Unlock })?;
    }
    Ok(())
}

pub(super) fn end_if_forgotten(turn: &mut Turn) -> Result<()> {
    let age = turn.state().timeline.least_age(turn.state().locked_at, turn.time);
    if age > LONGEST { set_lock(turn, false) } else { Ok(()) }
}

/// Whether someone may have got on since the stampers were locked.
pub(super) fn may_have_had_boardings(turn: &Turn) -> bool {
    turn.state().has_moved_since_lock
        || turn.age(turn.state().locked_at).is_none_or(|age| age > FRESH_FOR)
}
