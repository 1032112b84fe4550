//! Copies of the ledger, and bringing one up to date at a cost that follows what is new.

use std::path::Path;

use rusqlite::{Connection, params};

use super::records::read_pack;
use super::{SCHEMA, Store};
use crate::columns::read_moment;
use crate::fare::Moment;
use crate::support::error::{Context, Result};
use crate::support::secret;
use crate::support::sqlite::{Queries, damaged};

/// How the rows of a table are found that have changed since a copy was made.
#[derive(Clone, Copy)]
enum Changed {
    /// The column only ever rises.
    Above(&'static str),
    /// By the days in `touched`, and the column `day`.
    OnDays,
    /// The same, by a column of Unix seconds.
    AtTimes(&'static str),
}

/// The tables that grow with the years. No row leaves them, but for loose packs. Any other table
/// is copied whole.
const LARGE: [(&str, Changed); 15] = [
    ("packs", Changed::Above("id")),
    ("entries", Changed::Above("id")),
    ("changes", Changed::Above("id")),
    ("denials", Changed::Above("changed")),
    ("sightings", Changed::OnDays),
    ("suspects", Changed::OnDays),
    ("tallies", Changed::OnDays),
    ("punctuality", Changed::OnDays),
    ("sums", Changed::OnDays),
    ("accounts", Changed::OnDays),
    ("purses", Changed::OnDays),
    ("notices", Changed::OnDays),
    ("nav_reports", Changed::OnDays),
    ("trips", Changed::AtTimes("began")),
    ("passes", Changed::AtTimes("issued")),
];

/// It moves with every record, change by the staff and edition.
const EXTENT: &str = "format('%d %d %d', last_record, edition, (SELECT max(id) FROM changes))";
/// A backup has no series of receipts, so a restored depot repeats no number.
const FINISH: &str =
    "DELETE FROM main.registers; DELETE FROM main.failed_backups; UPDATE main.depot SET extent =";

/// With each update, so many of a copy's older packs take their turn to be checked again.
const PACKS_CHECKED_AGAIN: i64 = 2_000;

/// What a ledger is to this one.
#[derive(PartialEq)]
pub(crate) enum Kinship {
    Copy,
    /// It was a copy, and has been worked in since.
    UsedCopy,
    /// Of a release that could not bring a copy up to date.
    Older,
    Stranger,
}

impl Store {
    /// From here on, changes are noted as having come after this copy.
    fn begin_copy(&self) -> Result<()> {
        self.0.run("INSERT INTO copies VALUES (NULL, ?1)", [secret::random()? as i64]).map(drop)
    }

    /// A consistent copy, made while others read and write. `path` must be new or empty.
    pub fn copy_to(&self, path: &Path) -> Result<()> {
        self.begin_copy()?;
        self.0.run("VACUUM INTO ?1", [path.to_string_lossy()])?;
        // Were the mode changed only at its first opening, a cut then would leave a journal that no reader can undo.
        let finish = format!("DELETE FROM checked; {FINISH} {EXTENT}; PRAGMA journal_mode = WAL");
        Connection::open(path)?.execute_batch(&finish)?;
        std::fs::File::open(path).and_then(|copy| copy.sync_all()).cannot("sync the copy")
    }

    /// It only reads that ledger.
    pub fn kinship_of(&self, path: &Path) -> Result<Kinship> {
        let Some(other) = SCHEMA.open_to_read(path)? else { return Ok(Kinship::Stranger) };
        let sql = "SELECT 1 FROM sqlite_schema WHERE name = 'copies'";
        if other.value::<bool>(sql, [])?.is_none() {
            return Ok(Kinship::Older);
        }
        let token: Option<i64> =
            other.value("SELECT token FROM copies ORDER BY number DESC LIMIT 1", [])?;
        let is_ours = self.0.value::<bool>("SELECT 1 FROM copies WHERE token = ?1", [token])?;
        let is_unused = other.value(&format!("SELECT extent = {EXTENT} FROM depot"), [])?;
        Ok(match (is_ours, is_unused) {
            (None, _) => Kinship::Stranger,
            (_, Some(true)) => Kinship::Copy,
            _ => Kinship::UsedCopy,
        })
    }

    /// Brings a [`Kinship::Copy`] up to date, wholly or not at all. `own_path` is this ledger's.
    pub fn update_copy(&self, own_path: &Path, copy: &Self) -> Result<()> {
        self.begin_copy()?;
        copy.0.run("ATTACH ?1 AS live", [own_path.to_string_lossy()])?;
        // A deferred transaction only reads the live ledger, and so holds up nobody.
        let outcome = copy.read(|| copy.take_changes());
        copy.0.execute_batch("DETACH live")?;
        outcome
    }

    fn take_changes(&self) -> Result<()> {
        let since: i64 = self.0.required("SELECT max(number) FROM main.copies", [])?;

        self.0.execute_batch("DELETE FROM main.packs WHERE loose")?;
        // `touched` comes last, since writing the others touches it.
        let sql = "SELECT name FROM live.sqlite_schema WHERE type = 'table' AND name != 'checked' AND name NOT LIKE 'sqlite%'
                   ORDER BY name = 'touched'";
        for table in self.0.all(sql, [], |row| Ok(row.get::<_, String>(0)?))? {
            let touched = |rule: String| {
                format!(
                    "live.touched CROSS JOIN live.{table} AS own
                     WHERE touched.name = '{table}' AND touched.after >= {since} AND {rule}"
                )
            };
            let rows = match LARGE.iter().find(|(name, _)| *name == table).map(|(_, how)| *how) {
                Some(Changed::Above(column)) => format!(
                    "live.{table} AS own WHERE {column} > (SELECT coalesce(max({column}), 0) FROM main.{table})"
                ),
                Some(Changed::OnDays) => touched("own.day = touched.day".to_owned()),
                Some(Changed::AtTimes(column)) => touched(format!(
                    "own.{column} BETWEEN touched.day * 86400 - 86399 AND touched.day * 86400 + 86399"
                )),
                None => {
                    self.0.execute_batch(&format!("DELETE FROM main.{table}"))?;
                    format!("live.{table} AS own")
                }
            };
            self.0.execute_batch(&format!("REPLACE INTO main.{table} SELECT own.* FROM {rows}"))?;
        }
        let loose = "INSERT OR IGNORE INTO main.packs SELECT * FROM live.packs INDEXED BY loose_packs WHERE loose";
        Ok(self.0.execute_batch(&format!("{loose}; {FINISH} {EXTENT}"))?)
    }

    /// Unpacks a copy's records that have not been checked yet and some that have, and works their
    /// hashes out again. Gives the count of the former.
    pub fn check_new_records(&self) -> Result<u64> {
        let checked: i64 = self.0.value("SELECT max(pack) FROM checked", [])?.unwrap_or(0);
        let turn: i64 = self.0.required("SELECT count(*) FROM checked", [])?;
        let again = turn % (checked / PACKS_CHECKED_AGAIN + 1) * PACKS_CHECKED_AGAIN;
        let sql = "SELECT * FROM packs WHERE id > ?1 OR id BETWEEN ?2 AND ?3";
        let mut count: u64 = 0;
        self.0.each(sql, [checked, again, again + PACKS_CHECKED_AGAIN - 1], |row| {
            let run = read_pack(row)?.open().ok().filter(|run| run.is_intact());
            let run = run.ok_or_else(|| damaged("some records are altered or lost"))?;
            count += if row.get::<_, i64>(0)? > checked { run.records.len() as u64 } else { 0 };
            Ok(())
        })?;
        let sql =
            "INSERT INTO checked SELECT id FROM packs WHERE NOT loose ORDER BY id DESC LIMIT 1";
        self.0.run(sql, []).map(|_| count)
    }

    /// When, and why.
    pub fn failed_backups(&self, since: Moment) -> Result<Vec<(Moment, String)>> {
        let sql = "SELECT at, cause FROM failed_backups WHERE at >= ?1 ORDER BY at DESC";
        self.0.all(sql, [since.timestamp()], |row| Ok((read_moment(row, 0)?, row.get(1)?)))
    }

    pub fn note_backup_failure(&self, folder: &str, at: Moment, cause: Option<&str>) -> Result<()> {
        match cause {
            Some(cause) => self.0.run(
                "REPLACE INTO failed_backups VALUES (?, ?, ?)",
                params![folder, at.timestamp(), cause],
            ),
            None => self.0.run("DELETE FROM failed_backups WHERE folder = ?1", [folder]),
        }
        .map(drop)
    }
}
