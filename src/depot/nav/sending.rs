//! Bringing what NAV has into line with the books.
//!
//! Nothing at NAV stops a duplicate, so each day's reports are listed there before any is sent.
//! That also finds a report whose answer was lost, or that was typed into the portal.

use std::fs::File;

use chrono::{NaiveDate, Utc};
use serde::Serialize;

use super::Nav;
use super::client::{Client, unreachable};
use super::messages::{self, ListedReport};
use crate::depot::books::{Author, Change, DailyReceipts};
use crate::depot::report::Period;
use crate::depot::store::NavRow;
use crate::support::error::{Code, Context, Error, Result, refused};
use crate::support::text::{Bilingual, say};

const LOCK: &str = "nav.lock";

/// How many reports met each fate.
#[derive(Debug, Default, Serialize)]
pub(crate) struct SentReports {
    pub created: usize,
    pub modified: usize,
    /// NAV had these reports already.
    pub found: usize,
    pub refused: usize,
}

impl SentReports {
    pub fn summary(&self) -> Bilingual {
        let Self { created, modified, found, refused } = self;
        say!("nav-sent", created = created, modified = modified, found = found, refused = refused)
    }

    pub fn failure(&self) -> Option<Error> {
        (self.refused > 0).then(|| refused!(NavRefused, "nav-some-refused", count = self.refused))
    }
}

impl Nav<'_> {
    /// Sends what is due for the days before today. A report that NAV refused goes again only if it
    /// has changed, or if a person `insists`.
    pub fn send(&self, insists: bool, author: &Author) -> Result<SentReports> {
        if !self.is_configured() {
            return Err(refused!(NavNotConfigured, "nav-not-configured"));
        }
        let access = self.access()?;
        let lock = File::create(self.folder.join(LOCK)).cannot("wait for another sender")?;
        lock.lock().cannot("wait for another sender")?;
        let (mut sent, mut connected) = (SentReports::default(), None::<Client>);
        for day in self.reports.days_due_at_nav(author.now)? {
            let mut due = self.unreported(day)?;
            due.retain(|(daily, row)| {
                insists || row.refused.as_ref().is_none_or(|(it, _)| *it != daily.report)
            });
            if !due.is_empty() {
                let taxpayer = self.taxpayer(day, author.now)?;
                let client = match connected.take() {
                    Some(client) if client.taxpayer == taxpayer => client,
                    _ => Client::connect(&access, taxpayer)?,
                };
                self.send_day(connected.insert(client), day, due, &mut sent)?;
                self.log.add(author, Change::ReportedToNav { day })?;
            }
            self.ledger.write(|| self.note_if_done(day))?;
        }
        Ok(sent)
    }

    /// Notes that these days' figures, as they are now, were typed into NAV's portal. Returns the
    /// count of reports.
    pub fn note_typed(&self, period: Period, author: &Author) -> Result<usize> {
        self.log.make(author, Change::TypedAtNav { first: period.from, last: period.to }, || {
            let mut count: usize = 0;
            for day in self.nav_reports.due_days(period)? {
                for (daily, _) in self.unreported(day)? {
                    let row = NavRow { accepted: Some(daily.report), id: None, refused: None };
                    self.nav_reports.set(day, &daily.register, &row)?;
                    count += 1;
                }
                self.note_if_done(day)?;
            }
            Ok(count)
        })
    }

    fn send_day(
        &self,
        client: &mut Client,
        day: NaiveDate,
        due: Vec<(DailyReceipts, NavRow)>,
        sent: &mut SentReports,
    ) -> Result<()> {
        let listed = client.list(day)?;
        for (daily, row) in due {
            let row = match bring_into_line(client, &daily, &row, &listed, sent) {
                Ok(id) => NavRow { accepted: Some(daily.report), id: Some(id), refused: None },
                Err(error) if error.code == Code::NavRefused => {
                    sent.refused += 1;
                    NavRow { refused: Some((daily.report, error.to_string())), ..row }
                }
                Err(error) => return Err(error),
            };
            self.nav_reports.set(day, &daily.register, &row)?;
        }
        Ok(())
    }

    /// Returns the day's reports that differ from what NAV has accepted.
    fn unreported(&self, day: NaiveDate) -> Result<Vec<(DailyReceipts, NavRow)>> {
        let mut unreported = Vec::new();
        for daily in self.reports.reportable(day)? {
            let row = self.nav_reports.get(day, &daily.register)?;
            if row.accepted.as_ref() != Some(&daily.report) {
                unreported.push((daily, row));
            }
        }
        Ok(unreported)
    }

    fn note_if_done(&self, day: NaiveDate) -> Result<()> {
        if self.unreported(day)?.is_empty() { self.nav_reports.note_done(day) } else { Ok(()) }
    }
}

/// Creates, modifies or merely finds a report at NAV, and returns the id that it has there.
fn bring_into_line(
    client: &mut Client,
    daily: &DailyReceipts,
    row: &NavRow,
    listed: &[ListedReport],
    sent: &mut SentReports,
) -> Result<String> {
    let (taxpayer, now) = (client.taxpayer.clone(), Utc::now());
    let series = format!("{}-", daily.register).to_uppercase();
    let own = listed.iter().filter(|it| it.first_receipt.to_uppercase().starts_with(&series));
    let first = daily.report.first_receipt.to_string();
    let (route, message, count) = match own.max_by_key(|it| (it.id.len(), &it.id)) {
        None => ("receipt/create", messages::create(&taxpayer, daily, now)?, &mut sent.created),
        // A modification cannot name another first receipt.
        Some(theirs) if !theirs.first_receipt.eq_ignore_ascii_case(&first) => {
            client
                .call("receipt/invalidate", &messages::invalidate(&taxpayer, &theirs.id, now)?)?;
            ("receipt/create", messages::create(&taxpayer, daily, now)?, &mut sent.modified)
        }
        Some(theirs)
            if theirs.agrees_with(&daily.report) && row.id.as_ref() != Some(&theirs.id) =>
        {
            sent.found += 1;
            return Ok(theirs.id.clone());
        }
        Some(theirs) => {
            let message = messages::modify(&taxpayer, &theirs.id, daily, now)?;
            ("receipt/modify", message, &mut sent.modified)
        }
    };
    let id = client.call(route, &message)?.id.ok_or_else(|| unreachable("its answer has no id"))?;
    *count += 1;
    Ok(id)
}
