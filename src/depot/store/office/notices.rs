//! The penalty notices, which wait to be paid at the counter.

use chrono::NaiveDate;
use rusqlite::{Params, params};

use crate::depot::store::rows::{from_row, insert, parsed_if_any};
use crate::depot::store::{Notices, Writable};
use crate::fare::PenaltyCase;
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::support::textual::keywords;
use crate::ticket::Certificate;

keywords! {
    NoticeOutcome, worded "notice-" {
        Paid = "paid",
        Dropped = "dropped",
    }
}

pub(crate) struct NoticeRow {
    pub certificate: Certificate,
    pub day: NaiveDate,
    pub offence: String,
    pub confiscated: bool,
    /// The id of the inspector or driver who gave the notice.
    pub given_by: Option<String>,
    /// How many bus records carry this notice's number; 0 while only the office has entered it.
    pub records: u32,
    pub outcome: Option<NoticeOutcome>,
}

impl NoticeRow {
    /// Describes a payment that is made today, with nothing shown.
    pub fn case_on(&self, today: NaiveDate) -> PenaltyCase {
        let paid = today.max(self.day);
        PenaltyCase { paid, confiscated: self.confiscated, ..PenaltyCase::on_the_spot(self.day) }
    }
}

impl<Access> Notices<'_, Access> {
    pub fn get(&self, certificate: &Certificate) -> Result<Option<NoticeRow>> {
        Ok(self.select("WHERE certificate = ?1", [certificate])?.pop())
    }

    /// Returns the notices that are neither paid nor dropped, the oldest first.
    pub fn open(&self) -> Result<Vec<NoticeRow>> {
        self.select("WHERE outcome IS NULL ORDER BY day, certificate", [])
    }

    fn select(&self, clauses: &str, values: impl Params) -> Result<Vec<NoticeRow>> {
        let columns = "certificate, day, offence, confiscated, given_by, records, outcome";
        self.db.all(&format!("SELECT {columns} FROM notices {clauses}"), values, |row| {
            Ok(from_row!(row => NoticeRow {
                certificate, day, offence, confiscated, given_by, records,
                outcome: parsed_if_any(row, "outcome")?,
            }))
        })
    }
}

impl Notices<'_, Writable> {
    pub fn add(&self, notice: &NoticeRow) -> Result<()> {
        let NoticeRow { certificate, day, offence, confiscated, given_by, records, .. } = notice;
        insert!(self.db, "INSERT INTO notices" {
            certificate, day, offence, confiscated, given_by, records,
        } "ON CONFLICT DO UPDATE
            SET records = records + :records, given_by = coalesce(given_by, :given_by)")
    }

    pub fn end(&self, certificate: &Certificate, outcome: NoticeOutcome) -> Result<()> {
        let sql = "UPDATE notices SET outcome = ?2 WHERE certificate = ?1";
        self.db.run(sql, params![certificate, outcome.as_str()]).map(drop)
    }
}
