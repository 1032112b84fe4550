//! What has been reported to the tax authority.

use chrono::NaiveDate;
use rusqlite::{Row, params};

use crate::depot::books::{NavReport, Period, Register};
use crate::depot::store::rows::{insert, json_if_any, to_json};
use crate::depot::store::{NavReports, Writable};
use crate::support::error::Result;
use crate::support::sqlite::Queries;

#[derive(Default)]
pub(crate) struct NavRow {
    pub accepted: Option<NavReport>,
    /// The authority's id for the accepted report, absent if that was typed into its portal.
    pub id: Option<String>,
    /// The report that the authority last refused, and the cause that it gave.
    pub refused: Option<(NavReport, String)>,
}

impl<Access> NavReports<'_, Access> {
    pub fn due_days(&self, days: Period) -> Result<Vec<NaiveDate>> {
        let sql = "SELECT day FROM nav_due WHERE day BETWEEN ?1 AND ?2 ORDER BY day";
        self.db.all(sql, [days.from, days.to], |row| Ok(row.get(0)?))
    }

    pub fn get(&self, day: NaiveDate, register: &Register) -> Result<NavRow> {
        let read = |row: &Row| {
            let refused = json_if_any(row, "refused")?.zip(row.get("cause")?);
            Ok(NavRow { accepted: json_if_any(row, "accepted")?, id: row.get("id")?, refused })
        };
        let sql =
            "SELECT accepted, id, refused, cause FROM nav_reports WHERE day = ?1 AND register = ?2";
        let row = self.db.all(sql, params![day, register.to_string()], read)?.pop();
        Ok(row.unwrap_or_default())
    }
}

impl NavReports<'_, Writable> {
    pub(in crate::depot::store) fn note_due(&self, day: NaiveDate) -> Result<()> {
        insert!(self.db, "INSERT OR IGNORE INTO nav_due" { day })
    }

    pub fn note_done(&self, day: NaiveDate) -> Result<()> {
        self.db.run("DELETE FROM nav_due WHERE day = ?1", [day]).map(drop)
    }

    pub fn set(&self, day: NaiveDate, register: &Register, row: &NavRow) -> Result<()> {
        let accepted = row.accepted.as_ref().map(to_json).transpose()?;
        let refused = row.refused.as_ref().map(|(report, _)| to_json(report)).transpose()?;
        let cause = row.refused.as_ref().map(|(_, cause)| cause);
        insert!(self.db, "REPLACE INTO nav_reports" {
            day, register: register.to_string(), accepted, id: row.id, refused, cause,
        })
    }
}
