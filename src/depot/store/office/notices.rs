//! Penalties that wait to be paid at the office, and the numbers of emergency tickets.

use chrono::NaiveDate;
use rusqlite::{Params, params};

use crate::depot::books::paper::PaperTicket;
use crate::depot::store::Store;
use crate::depot::store::rows::{from_row, insert, parsed_if_any};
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

impl Store {
    pub fn add_notice(&self, notice: &NoticeRow) -> Result<()> {
        let NoticeRow { certificate, day, offence, confiscated, given_by, records, .. } = notice;
        insert!(self.0, "INSERT INTO notices" {
            certificate, day, offence, confiscated, given_by, records,
        } "ON CONFLICT DO UPDATE
            SET records = records + :records, given_by = coalesce(given_by, :given_by)")
    }

    pub fn notice(&self, certificate: &Certificate) -> Result<Option<NoticeRow>> {
        Ok(self.select_notices("WHERE certificate = ?1", [certificate])?.pop())
    }

    /// Returns the notices that are neither paid nor dropped, the oldest first.
    pub fn open_notices(&self) -> Result<Vec<NoticeRow>> {
        self.select_notices("WHERE outcome IS NULL ORDER BY day, certificate", [])
    }

    fn select_notices(&self, clauses: &str, values: impl Params) -> Result<Vec<NoticeRow>> {
        let columns = "certificate, day, offence, confiscated, given_by, records, outcome";
        self.0.all(&format!("SELECT {columns} FROM notices {clauses}"), values, |row| {
            Ok(from_row!(row => NoticeRow {
                certificate, day, offence, confiscated, given_by, records,
                outcome: parsed_if_any(row, "outcome")?,
            }))
        })
    }

    pub fn end_notice(&self, certificate: &Certificate, outcome: NoticeOutcome) -> Result<()> {
        let sql = "UPDATE notices SET outcome = ?2 WHERE certificate = ?1";
        self.0.run(sql, params![certificate, outcome.as_str()]).map(drop)
    }

    pub fn add_paper_ticket(&self, ticket: &PaperTicket) -> Result<()> {
        let PaperTicket { number, receipt, shift, day } = ticket;
        insert!(self.0, "INSERT OR IGNORE INTO paper_tickets" { number, receipt, shift, day })
    }

    /// Returns the whole fleet's emergency tickets, in order of number.
    pub fn paper_tickets(&self) -> Result<Vec<PaperTicket>> {
        let sql = "SELECT number, receipt, shift, day FROM paper_tickets ORDER BY number";
        self.0.all(sql, [], |row| Ok(from_row!(row => PaperTicket { number, receipt, shift, day })))
    }
}
