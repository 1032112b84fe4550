//! Penalties that wait to be paid at the office, and the numbers of emergency tickets.

use chrono::NaiveDate;
use rusqlite::{Row, params};

use super::{Store, parsed_if_any};
use crate::depot::books::paper::PaperTicket;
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
    /// An inspector's or a driver's id.
    pub given_by: Option<String>,
    /// Which of the buses' records with its number it is; 0 while only the office has entered it.
    pub records: u32,
    pub outcome: Option<NoticeOutcome>,
}

impl Store {
    pub fn add_notice(&self, notice: &NoticeRow) -> Result<()> {
        let sql = "INSERT INTO notices VALUES (?1, ?2, ?3, ?4, ?5, ?6, NULL)
            ON CONFLICT DO UPDATE SET records = records + ?6, given_by = coalesce(given_by, ?5)";
        let NoticeRow { certificate, day, offence, confiscated, given_by, records, .. } = notice;
        self.0
            .run(sql, params![certificate, day, offence, confiscated, given_by, records])
            .map(drop)
    }

    pub fn notice(&self, certificate: &Certificate) -> Result<Option<NoticeRow>> {
        let sql = "SELECT * FROM notices WHERE certificate = ?1";
        Ok(self.0.all(sql, [certificate], read_notice)?.pop())
    }

    /// The oldest first.
    pub fn open_notices(&self) -> Result<Vec<NoticeRow>> {
        let sql = "SELECT * FROM notices WHERE outcome IS NULL ORDER BY day, certificate";
        self.0.all(sql, [], read_notice)
    }

    pub fn end_notice(&self, certificate: &Certificate, outcome: NoticeOutcome) -> Result<()> {
        let sql = "UPDATE notices SET outcome = ?2 WHERE certificate = ?1";
        self.0.run(sql, params![certificate, outcome.as_str()]).map(drop)
    }

    pub fn add_paper_ticket(
        &self,
        PaperTicket { number, receipt, shift, day }: &PaperTicket,
    ) -> Result<()> {
        let sql = "INSERT OR IGNORE INTO paper_tickets VALUES (?1, ?2, ?3, ?4)";
        self.0.run(sql, params![number, receipt, shift, day]).map(drop)
    }

    /// In order of number.
    pub fn paper_tickets(&self) -> Result<Vec<PaperTicket>> {
        self.0.all("SELECT * FROM paper_tickets ORDER BY number", [], |row| {
            Ok(PaperTicket {
                number: row.get(0)?,
                receipt: row.get(1)?,
                shift: row.get(2)?,
                day: row.get(3)?,
            })
        })
    }
}

fn read_notice(row: &Row) -> Result<NoticeRow> {
    Ok(NoticeRow {
        certificate: row.get(0)?,
        day: row.get(1)?,
        offence: row.get(2)?,
        confiscated: row.get(3)?,
        given_by: row.get(4)?,
        records: row.get(5)?,
        outcome: parsed_if_any(row, 6)?,
    })
}
