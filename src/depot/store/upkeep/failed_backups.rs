//! The backup folders whose last update failed, with the cause in both languages.

use std::path::Path;

use crate::columns::read_moment;
use crate::depot::store::rows::{from_row, insert};
use crate::depot::store::{FailedBackups, Writable};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::support::text::Bilingual;
use rusqlite::Row;

impl<Access> FailedBackups<'_, Access> {
    /// Returns the time and cause of each failure, the latest first.
    pub fn since(&self, since: Moment) -> Result<Vec<(Moment, Bilingual)>> {
        let sql = "SELECT at, en, hu FROM failed_backups WHERE at >= ?1 ORDER BY at DESC";
        let read =
            |row: &Row| Ok((read_moment(row, "at")?, from_row!(row => Bilingual { en, hu })));
        self.db.all(sql, [since.timestamp()], read)
    }
}

impl FailedBackups<'_, Writable> {
    pub fn set(&self, folder: &Path, at: Moment, Bilingual { en, hu }: &Bilingual) -> Result<()> {
        let (folder, at) = (folder.to_string_lossy(), at.timestamp());
        insert!(self.db, "REPLACE INTO failed_backups" { folder, at, en, hu })
    }

    pub fn remove(&self, folder: &Path) -> Result<()> {
        let sql = "DELETE FROM failed_backups WHERE folder = ?1";
        self.db.run(sql, [folder.to_string_lossy()]).map(drop)
    }
}
