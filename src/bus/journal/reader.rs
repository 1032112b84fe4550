//! Reading the journal from another thread or process, whether or not the service runs.

use std::collections::BTreeMap;
use std::path::Path;

use rusqlite::Connection;

use super::{
    FILE, FOLDER, LINKS_BETWEEN, NO_LIMIT, SCHEMA, StoredSeries, all_series, hash_of, snapshot,
};
use crate::columns::read_link;
use crate::exchange::{Batch, ClockMove, Segment};
use crate::record::{Audit, Event, Finding, Hash, Link, Record, Seq};
use crate::support::error::Result;
use crate::support::sqlite::{Queries, damaged};
use crate::ticket::{Series, UnitId};

/// The most record text in one batch. It is well inside a batch's limit even if nothing compresses.
const BATCH_TEXT_BYTES: usize = 900 << 10;

pub(crate) struct Reader(pub(super) Connection);

/// How far each series has been read, for a sender that makes several batches before any answer.
pub(crate) struct Cursor {
    done: BTreeMap<Series, Seq>,
    records_at_once: usize,
}

impl Cursor {
    pub fn taking(records_at_once: usize) -> Self {
        Self { done: BTreeMap::new(), records_at_once }
    }
}

impl Default for Cursor {
    fn default() -> Self {
        Self::taking(Batch::MOST_RECORDS)
    }
}

impl Reader {
    /// Opens the journal to read, or returns `None` if the service has never run.
    pub fn open(data: &Path) -> Result<Option<Self>> {
        Ok(SCHEMA.open_to_read(&data.join(FOLDER).join(FILE))?.map(Self))
    }

    pub fn each_link(&self, mut take: impl FnMut(Link) -> Result<()>) -> Result<()> {
        self.0.each(LINKS_BETWEEN, [0, i64::MAX, NO_LIMIT], |row| take(read_link(row)?))
    }

    pub fn check_columns(&self) -> Result<()> {
        SCHEMA.check_columns(&self.0)
    }

    pub fn check_structure(&self) -> Result<()> {
        self.0.check_structure()
    }

    /// Checks every chain, and returns the count of records and what is wrong with them.
    pub fn verify(&self, unit: &UnitId) -> Result<(u64, Vec<Finding>)> {
        let view = self.0.unchecked_transaction()?;
        self.check_columns()?;
        self.check_structure()?;
        let head = snapshot(&view)?.and_then(|state| state.head);
        let (mut count, mut findings) = (0, Vec::new());
        for StoredSeries { ordinal, name, acknowledged, pruned, .. } in all_series(&view)? {
            let mut audit = Audit::new(unit.clone(), name, pruned);
            view.each(LINKS_BETWEEN, ordinal.after(0, NO_LIMIT), |row| {
                count += 1;
                read_link(row).map(|link| audit.check(&link))
            })?;
            let in_snapshot = head.filter(|head| head.series == name).map_or(0, |head| head.seq);
            findings.extend(audit.finish(in_snapshot.max(acknowledged)));
        }
        Ok((count, findings))
    }

    /// Returns how far the bus's time moved after a segment, until the depot or GPS confirmed it or
    /// else until now. Returns `None` if the service restarted or the series ended before that.
    pub fn clock_move_after(&self, segment: &Segment) -> Result<Option<ClockMove>> {
        let all = all_series(&self.0)?;
        let Some(series) = all.iter().find(|it| it.name == segment.series) else { return Ok(None) };
        let (mut after, mut moved_s) = (segment.last(), 0_i64);
        while let Some(body) = self.0.value::<String>(
            r#"SELECT body FROM records WHERE key BETWEEN ?1 AND ?2
               AND (instr(body, '"kind":"clock"') OR instr(body, '"kind":"start"'))
               ORDER BY key LIMIT 1"#,
            [series.ordinal.key(after + 1), series.ordinal.last_key()],
        )? {
            let Ok(Record { seq, event: Event::Clock(change), .. }) = serde_json::from_str(&body)
            else {
                return Ok(None);
            };
            let Some(moved) = change.moved_s.filter(|_| seq > after) else { return Ok(None) };
            (after, moved_s) = (seq, moved_s.saturating_add(moved));
            if change.is_witnessed() {
                return Ok(Some(ClockMove { moved_s, is_witnessed: true }));
            }
        }
        let is_being_written = all.last().is_some_and(|last| last.name == series.name);
        Ok(is_being_written.then_some(ClockMove { moved_s, is_witnessed: false }))
    }

    /// Returns the oldest unacknowledged records after `cursor`, up to the limit of one batch.
    pub fn next_segments(&self, cursor: &mut Cursor) -> Result<Vec<Segment>> {
        let view = self.0.unchecked_transaction()?;
        let mut segments: Vec<Segment> = Vec::new();
        let mut records_left = cursor.records_at_once;
        let mut bytes_left = BATCH_TEXT_BYTES;
        for StoredSeries { ordinal, name, acknowledged, last, .. } in all_series(&view)? {
            let done: &mut Seq = cursor.done.entry(name).or_insert(acknowledged);
            let range = ordinal.after(*done, records_left as i64);
            let mut links: Vec<Link> = Vec::new();
            for link in view.all(LINKS_BETWEEN, range, read_link)? {
                // A salvaged series has holes, and a segment cannot span one.
                let leads_here = |it: &Link| it.seq + 1 == link.seq && it.hash == link.previous;
                if !links.last().is_none_or(leads_here) || link.body.len() > bytes_left {
                    break;
                }
                if !link.is_intact() {
                    return Err(damaged(format!("record {} does not match its hash", link.seq)));
                }
                (records_left, bytes_left) = (records_left - 1, bytes_left - link.body.len());
                links.push(link);
            }
            let start: Option<(Seq, Hash)> = match links.first() {
                Some(link) => Some((link.seq, link.previous)),
                None => hash_of(&view, ordinal, *done)?.map(|hash| (*done + 1, hash)),
            };
            if let Some((first, previous)) = start {
                let bodies: Vec<String> = links.into_iter().map(|link| link.body).collect();
                let segment = Segment { series: name, first, previous, bodies, last_made: last };
                *done = segment.last();
                segments.push(segment);
            }
        }
        Ok(segments)
    }
}
