//! What has been reported to the tax authority.

use chrono::NaiveDate;
use rusqlite::{Row, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::depot::books::Register;
use crate::depot::store::rows::insert;
use crate::depot::store::{Store, from_json, to_json};
use crate::support::error::Result;
use crate::support::sqlite::Queries;

pub(crate) struct NavRow<Report> {
    pub accepted: Option<Report>,
    /// The authority's id for the accepted report, absent if that was typed into its portal.
    pub id: Option<String>,
    /// The report that the authority last refused, and the cause that it gave.
    pub refused: Option<(Report, String)>,
}

impl Store {
    pub(in crate::depot::store) fn note_nav_due(&self, day: NaiveDate) -> Result<()> {
        insert!(self.0, "INSERT OR IGNORE INTO nav_due" { day })
    }

    pub fn nav_due(&self, from: NaiveDate, to: NaiveDate) -> Result<Vec<NaiveDate>> {
        let sql = "SELECT day FROM nav_due WHERE day BETWEEN ?1 AND ?2 ORDER BY day";
        self.0.all(sql, [from, to], |row| Ok(row.get(0)?))
    }

    pub fn note_nav_done(&self, day: NaiveDate) -> Result<()> {
        self.0.run("DELETE FROM nav_due WHERE day = ?1", [day]).map(drop)
    }

    pub fn nav_row<R: DeserializeOwned>(
        &self,
        day: NaiveDate,
        register: &Register,
    ) -> Result<NavRow<R>> {
        let read = |row: &Row| {
            let report = |column: &str| {
                row.get::<_, Option<String>>(column)?.as_deref().map(from_json).transpose()
            };
            let refused = report("refused")?.zip(row.get("cause")?);
            Ok(NavRow { accepted: report("accepted")?, id: row.get("id")?, refused })
        };
        let sql =
            "SELECT accepted, id, refused, cause FROM nav_reports WHERE day = ?1 AND register = ?2";
        let row = self.0.all(sql, params![day, register.to_string()], read)?.pop();
        Ok(row.unwrap_or(NavRow { accepted: None, id: None, refused: None }))
    }

    pub fn set_nav_row<R: Serialize>(
        &self,
        day: NaiveDate,
        register: &Register,
        row: &NavRow<R>,
    ) -> Result<()> {
        let (refused, cause) = row.refused.as_ref().map(|(report, cause)| (report, cause)).unzip();
        let [accepted, refused] =
            [row.accepted.as_ref(), refused].map(|it| it.map(to_json).transpose());
        insert!(self.0, "REPLACE INTO nav_reports" {
            day, register: register.to_string(), accepted: accepted?, id: row.id,
            refused: refused?, cause,
        })
    }
}
