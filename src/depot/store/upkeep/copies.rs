//! Copies of the ledger, and bringing one up to date at a cost that follows what is new.

use std::path::Path;

use rusqlite::Connection;

use crate::depot::store::records::stored::{SELECT_PACKS, read_pack};
use crate::depot::store::rows::insert;
use crate::depot::store::{SCHEMA, Store};
use crate::support::error::{Context, Result};
use crate::support::secret;
use crate::support::sqlite::{Queries, damaged};

/// How to find the rows of a table that have changed since a copy was made.
#[derive(Clone, Copy)]
enum Changed {
    /// This column only rises, so the changed rows are those above the copy's highest value.
    Above(&'static str),
    /// The changed rows are those whose column `day` is listed in the table `touched`.
    OnDays,
    /// Like `OnDays`, but the day is worked out from this column of Unix seconds.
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

/// An SQL expression that changes with every record, edition and change by the staff.
const EXTENT: &str = "format('%d %d %d', last_record, edition, (SELECT max(id) FROM changes))";
/// The statements that finish a copy, to be followed by [`EXTENT`]. They remove the series of
/// receipts, so that a restored depot repeats no number.
const FINISH: &str =
    "DELETE FROM main.registers; DELETE FROM main.failed_backups; UPDATE main.depot SET extent =";

/// How many of a copy's older packs are checked again, in rotation, with each update.
const PACKS_CHECKED_AGAIN: i64 = 2_000;

/// How another ledger is related to this one.
#[derive(PartialEq)]
pub(crate) enum CopyRelation {
    Copy,
    /// A copy that has been worked in since it was made.
    UsedCopy,
    /// A ledger of a release that could not bring a copy up to date.
    Older,
    Stranger,
}

impl Store {
    /// Registers a new copy, so that later changes are noted as having come after it.
    fn begin_copy(&self) -> Result<()> {
        insert!(self, "INSERT INTO copies" { token: secret::random()? as i64 })
    }

    /// Makes a consistent copy while others read and write. `path` must be new or empty.
    pub fn copy_to(&self, path: &Path) -> Result<()> {
        self.begin_copy()?;
        self.run("VACUUM INTO ?1", [path.to_string_lossy()])?;
        // The copy is put in WAL mode here. If that waited for its first opening, a power cut then
        // would leave a rollback journal that no read-only connection can undo.
        let finish = format!("DELETE FROM checked; {FINISH} {EXTENT}; PRAGMA journal_mode = WAL");
        Connection::open(path)?.execute_batch(&finish)?;
        std::fs::File::open(path).and_then(|copy| copy.sync_all()).cannot("sync the copy")
    }

    /// Tells how the ledger at `path` is related to this one, without writing to it.
    pub fn relation_of(&self, path: &Path) -> Result<CopyRelation> {
        let Some(other) = SCHEMA.open_to_read(path)? else { return Ok(CopyRelation::Stranger) };
        let sql = "SELECT 1 FROM sqlite_schema WHERE name = 'copies'";
        if other.value::<bool>(sql, [])?.is_none() {
            return Ok(CopyRelation::Older);
        }
        let token: Option<i64> =
            other.value("SELECT token FROM copies ORDER BY number DESC LIMIT 1", [])?;
        let is_ours = self.value::<bool>("SELECT 1 FROM copies WHERE token = ?1", [token])?;
        let is_unused = other.value(&format!("SELECT extent = {EXTENT} FROM depot"), [])?;
        Ok(match (is_ours, is_unused) {
            (None, _) => CopyRelation::Stranger,
            (_, Some(true)) => CopyRelation::Copy,
            _ => CopyRelation::UsedCopy,
        })
    }

    /// Brings a [`CopyRelation::Copy`] up to date, wholly or not at all. `own_path` is this ledger's.
    pub fn update_copy(&self, own_path: &Path, copy: &Self) -> Result<()> {
        self.begin_copy()?;
        copy.run("ATTACH ?1 AS live", [own_path.to_string_lossy()])?;
        // A deferred transaction only reads the live ledger, and so holds up nobody.
        let outcome = copy.ledger().read(|| copy.take_changes());
        copy.connection.execute_batch("DETACH live")?;
        outcome
    }

    fn take_changes(&self) -> Result<()> {
        let since: i64 = self.required("SELECT max(number) FROM main.copies", [])?;
        self.connection.execute_batch("DELETE FROM main.packs WHERE loose")?;
        // `touched` comes last, since writing the others touches it.
        let sql = "SELECT name FROM live.sqlite_schema WHERE type = 'table' AND name != 'checked' AND name NOT LIKE 'sqlite%'
                   ORDER BY name = 'touched'";
        for table in self.all(sql, [], |row| Ok(row.get::<_, String>(0)?))? {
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
                // A trigger's division rounds towards zero, so a day before 1970 extends backwards.
                Some(Changed::AtTimes(column)) => touched(format!(
                    "own.{column} BETWEEN touched.day * 86400 - 86399 AND touched.day * 86400 + 86399"
                )),
                None => {
                    self.connection.execute_batch(&format!("DELETE FROM main.{table}"))?;
                    format!("live.{table} AS own")
                }
            };
            self.copy_rows("REPLACE", &table, &rows)?;
        }
        let loose = "live.packs AS own INDEXED BY loose_packs WHERE loose";
        self.copy_rows("INSERT OR IGNORE", "packs", loose)?;
        Ok(self.connection.execute_batch(&format!("{FINISH} {EXTENT}"))?)
    }

    /// Copies every column of `rows`, a FROM clause that calls the live `table` `own`.
    fn copy_rows(&self, verb: &str, table: &str, rows: &str) -> Result<()> {
        let sql = "SELECT name FROM pragma_table_info(?1, 'live')";
        let names: Vec<String> = self.all(sql, [table], |row| Ok(row.get("name")?))?;
        let (columns, own) = (names.join(", "), names.join(", own."));
        let sql = format!("{verb} INTO main.{table} ({columns}) SELECT own.{own} FROM {rows}");
        Ok(self.connection.execute_batch(&sql)?)
    }

    /// Checks the hashes of a copy's new records, and of some that were checked before. Returns the
    /// count of the new ones.
    pub fn check_new_records(&self) -> Result<u64> {
        let checked: i64 = self.value("SELECT max(pack) FROM checked", [])?.unwrap_or(0);
        let turn: i64 = self.required("SELECT count(*) FROM checked", [])?;
        // Each update checks the next group of older packs again. `again` is that group's first id.
        let again = turn % (checked / PACKS_CHECKED_AGAIN + 1) * PACKS_CHECKED_AGAIN;
        let sql = format!("{SELECT_PACKS} WHERE id > ?1 OR id BETWEEN ?2 AND ?3");
        let mut count: u64 = 0;
        self.each(&sql, [checked, again, again + PACKS_CHECKED_AGAIN - 1], |row| {
            let span = read_pack(row)?.open().ok().filter(|span| span.is_intact());
            let span = span.ok_or_else(|| damaged("some records are altered or lost"))?;
            count += if row.get::<_, i64>("id")? > checked { span.records.len() as u64 } else { 0 };
            Ok(())
        })?;
        let sql = "INSERT INTO checked (pack) SELECT id FROM packs WHERE NOT loose ORDER BY id DESC LIMIT 1";
        self.run(sql, []).map(|_| count)
    }
}
