//! The journal as an upload queue: what the depot has acknowledged, and what may then be pruned.

use chrono::TimeDelta;
use rusqlite::{Connection, params};

use super::{Journal, LINKS_BETWEEN, Ordinal, StoredSeries, all_series, hash_of, snapshot};
use crate::bus::unit::HistoryKey;
use crate::columns::read_link;
use crate::exchange::{Acknowledged, Batch};
use crate::fare::Moment;
use crate::record::{Link, Record, Seq};
use crate::support::error::Result;
use crate::support::sqlite::Queries;

/// Pruning shares its thread with scans, so it is done in small steps.
const PRUNED_AT_ONCE: i64 = 200;

impl Journal {
    /// Returns how many records the depot has not acknowledged.
    pub fn pending(&self) -> Result<u64> {
        let waiting = |series: &StoredSeries| (series.last - series.acknowledged).max(0) as u64;
        Ok(all_series(&self.durable)?.iter().map(waiting).sum())
    }

    /// Notes the depot's acknowledgement of a segment. Returns `false` if the records are not ours.
    pub fn acknowledge(&mut self, held: &Acknowledged) -> Result<bool> {
        let store: &Connection = &self.housekeeping;
        let series: Option<StoredSeries> =
            all_series(store)?.into_iter().find(|series| series.name == held.series);
        let Some(StoredSeries { ordinal, acknowledged: before, pruned, .. }) = series else {
            return Ok(false);
        };
        if hash_of(store, ordinal, held.last)? != Some(held.last_hash) {
            return Ok(false);
        }
        let skips_some = ordinal.first_between(store, before + 1, held.first - 1)?.is_some();
        let mut acknowledged: Seq = if skips_some { before } else { before.max(held.last) };
        // After a fork the depot cannot tell where a gap begins, so a whole batch is sent again.
        let resent = if held.forked { Batch::MOST_RECORDS as Seq } else { 1 };
        for (first, last) in &held.missing {
            if let Some(wanted) = ordinal.first_between(store, *first, *last)? {
                acknowledged = acknowledged.min((wanted - resent).max(pruned));
            }
        }
        if acknowledged != before {
            let sql = "UPDATE series SET acknowledged = ?2 WHERE ordinal = ?1";
            store.run(sql, [ordinal.0, acknowledged])?;
        }
        Ok(true)
    }

    /// Deletes some acknowledged records that are older than `kept`, and returns whether it did, in
    /// which case there may be more. A stamp is forgotten only when it has lapsed by `depot_time`
    /// too, so that no wrong clock makes a used ticket good again.
    pub fn prune(&mut self, now: Moment, depot_time: Moment, kept: TimeDelta) -> Result<bool> {
        let transaction = self.housekeeping.transaction()?;
        let head = snapshot(&transaction)?.and_then(|state| state.head);
        let mut count: usize = 0;
        for series in all_series(&transaction)? {
            // A start replays from the snapshot's record, so that one has to stay.
            let needed = head.filter(|head| head.series == series.name).map(|head| head.seq);
            let last = needed.map_or(series.acknowledged, |seq| series.acknowledged.min(seq - 1));
            count += series.prune(&transaction, last, now - kept)?;
        }
        if count == 0 {
            let lapsed = now.min(depot_time) - kept;
            transaction.run("DELETE FROM marks WHERE expires < ?1", [lapsed.timestamp()])?;
        }
        transaction.commit()?;
        Ok(count > 0)
    }
}

impl Ordinal {
    fn first_between(self, store: &Connection, first: Seq, last: Seq) -> Result<Option<Seq>> {
        let sql = "SELECT min(key) & ((1 << 40) - 1) FROM records WHERE key BETWEEN ?1 AND ?2";
        store.value(sql, [self.key(first.max(1)), self.key(last.min(Record::LAST_SEQ))])
    }
}

impl StoredSeries {
    /// Deletes the old records up to `last`. A record that was made on a doubtful clock has no
    /// known age, so it is deleted with the next one whose time is trusted.
    fn prune(self, store: &Connection, last: Seq, before: Moment) -> Result<usize> {
        let ordinal = self.ordinal;
        let dated: Option<(Link, Record)> = first_dated(store, ordinal, last)?;
        let Some((first_dated, _)) = dated.filter(|(_, record)| record.at < before) else {
            return Ok(0);
        };

        let mut count: usize = 0;
        let range = [ordinal.key(1), ordinal.key(last), PRUNED_AT_ONCE];
        for link in store.all(LINKS_BETWEEN, range, read_link)? {
            let Ok(record) = Record::parse(&link.body) else { break };
            if link.seq > first_dated.seq && (record.clock_in_doubt || record.at >= before) {
                break;
            }
            let key = ordinal.key(link.seq);
            for HistoryKey(subject) in HistoryKey::all_of(&record) {
                let sql = "DELETE FROM subjects WHERE subject = ?1 AND record = ?2";
                store.run(sql, params![subject, key])?;
            }
            count += store.run("DELETE FROM records WHERE key = ?1", [key])?;
            store.run("UPDATE series SET pruned = ?2 WHERE ordinal = ?1", [ordinal.0, link.seq])?;
        }
        let sql = "DELETE FROM series WHERE ordinal = ?1 AND pruned = ?2";
        store.run(sql, [ordinal.0, self.last])?;
        Ok(count)
    }
}

fn first_dated(store: &Connection, ordinal: Ordinal, last: Seq) -> Result<Option<(Link, Record)>> {
    let sql = "SELECT key & ((1 << 40) - 1) AS seq, previous, hash, body FROM records
        WHERE key BETWEEN ?1 AND ?2 AND body ->> 'clock_in_doubt' IS NULL ORDER BY key LIMIT 1";
    let link: Option<Link> = store.all(sql, [ordinal.key(1), ordinal.key(last)], read_link)?.pop();
    Ok(link.and_then(|link| Record::parse(&link.body).ok().map(|record| (link, record))))
}
