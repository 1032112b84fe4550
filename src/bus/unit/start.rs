//! Starting, and beginning a new series of records.

use super::paper::prints::note_interrupted_prints;
use super::trip::recover_course;
use super::turn::Turn;
use crate::record::{Event, SeriesCause};
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::Series;

pub(super) fn start(turn: &mut Turn, random: u64, cause: Option<SeriesCause>) -> Result<()> {
    if let Some(cause) = cause.or(turn.state().head.is_none().then_some(SeriesCause::First)) {
        turn.begin_series(random, cause)?;
    }
    if cause == Some(SeriesCause::Damage) {
        turn.warn(say!("journal-was-damaged"));
    }
    let version = env!("CARGO_PKG_VERSION").to_owned();
    let boot = Some(turn.setup.boot.id);
    let uptime_s = u32::try_from(turn.uptime.as_secs()).unwrap_or(u32::MAX);
    recover_course(turn);
    turn.record(Event::Start { run: format!("{random:016x}"), version, boot, uptime_s })?;
    note_interrupted_prints(turn)
}

pub(super) fn leave_forked_series(turn: &mut Turn, series: Series, random: u64) -> Result<()> {
    if turn.state().head.is_some_and(|head| head.series == series) {
        turn.begin_series(random, SeriesCause::Fork)?;
    }
    Ok(())
}
