//! Bringing what NAV has into line with the books.
//!
//! Nothing at NAV stops a duplicate, so each day is listed there before anything is sent for it.
//! That also finds a report whose answer was lost, or that was typed into the portal.

use std::fs::File;
use std::path::Path;
use std::time::Duration;

use chrono::{NaiveDate, Utc};
use serde::Serialize;

use super::client::{Client, unreachable};
use super::messages::{self, Listed};
use super::{Daily, Report};
use crate::depot::report::Period;
use crate::depot::store::NavRow;
use crate::depot::{Author, Depot};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::text::{Bilingual, say};

const LOCK: &str = "nav.lock";
/// Time for the buses to bring what they have, after the depot has been down.
const FIRST_WAIT: Duration = Duration::from_secs(600);
const INTERVAL: Duration = Duration::from_secs(3600);

#[derive(Debug, Default, Serialize)]
pub(crate) struct Sent {
    pub created: usize,
    pub modified: usize,
    /// NAV had them already.
    pub found: usize,
    pub refused: usize,
}

impl Sent {
    pub fn summary(&self) -> Bilingual {
        let Self { created, modified, found, refused } = self;
        say!("nav-sent", created = created, modified = modified, found = found, refused = refused)
    }

    pub fn failure(&self) -> Option<Error> {
        (self.refused > 0).then(|| {
            Error::refused(Code::NavRefused, say!("nav-some-refused", count = self.refused))
        })
    }
}

impl Depot {
    /// The days before today. A report that was refused goes again only if it has changed, or if
    /// a person `insists`.
    pub fn send_to_nav(&self, insists: bool, author: &Author) -> Result<Sent> {
        if !self.reports_to_nav() {
            return Err(Error::refused(Code::NavNotConfigured, say!("nav-not-configured")));
        }
        let access = self.nav_access()?;
        let _alone = File::create(self.folder.join(LOCK))
            .and_then(|file| file.lock().map(|()| file))
            .cannot("wait for another sender")?;
        let (mut sent, mut connected) = (Sent::default(), None::<Client>);
        for day in self.days_due_at_nav(author.now)? {
            let mut due = self.unreported(day)?;
            due.retain(|(daily, row)| {
                insists || row.refused.as_ref().is_none_or(|(it, _)| *it != daily.report)
            });
            if !due.is_empty() {
                let taxpayer = self.taxpayer(day, author.now)?;
                let same = connected.take().filter(|client| client.taxpayer == taxpayer);
                let client =
                    connected.insert(same.map_or_else(|| Client::connect(&access, taxpayer), Ok)?);
                let listed = client.list(day)?;
                for (daily, row) in due {
                    let row = match bring_into_line(client, &daily, &row, &listed, &mut sent) {
                        Ok(id) => {
                            NavRow { accepted: Some(daily.report), id: Some(id), refused: None }
                        }
                        Err(error) if error.code == Code::NavRefused => {
                            sent.refused += 1;
                            NavRow { refused: Some((daily.report, error.to_string())), ..row }
                        }
                        Err(error) => return Err(error),
                    };
                    self.store.set_nav_row(day, &daily.register, &row)?;
                }
                self.log(author, format_args!("reported {day} to NAV"))?;
            }
            self.store.write(|| self.note_if_done(day))?;
        }
        Ok(sent)
    }

    /// Notes that these days' figures, as they are now, were typed into NAV's portal. Gives the
    /// count of reports.
    pub fn note_typed_at_nav(&self, period: Period, author: &Author) -> Result<usize> {
        self.change(
            author,
            format_args!("typed {} to {} into NAV's portal", period.from, period.to),
            || {
                let mut count: usize = 0;
                for day in self.store.nav_due(period.from, period.to)? {
                    for (Daily { register, report, .. }, _) in self.unreported(day)? {
                        self.store.set_nav_row(
                            day,
                            &register,
                            &NavRow { accepted: Some(report), id: None, refused: None },
                        )?;
                        count += 1;
                    }
                    self.note_if_done(day)?;
                }
                Ok(count)
            },
        )
    }

    fn unreported(&self, day: NaiveDate) -> Result<Vec<(Daily, NavRow<Report>)>> {
        let mut unreported = Vec::new();
        for daily in self.reportable(Period { from: day, to: day })? {
            let row: NavRow<Report> = self.store.nav_row(day, &daily.register)?;
            if row.accepted.as_ref() != Some(&daily.report) {
                unreported.push((daily, row));
            }
        }
        Ok(unreported)
    }

    fn note_if_done(&self, day: NaiveDate) -> Result<()> {
        if self.unreported(day)?.is_empty() { self.store.note_nav_done(day) } else { Ok(()) }
    }
}

/// For as long as the depot serves. It does nothing until a technical user is set.
pub(crate) fn keep_reporting(folder: &Path) {
    let send = |depot: Depot| {
        let author = Author { name: "kalauz".to_owned(), now: Utc::now() };
        depot.reports_to_nav().then(|| depot.send_to_nav(false, &author)).transpose()
    };
    std::thread::sleep(FIRST_WAIT);
    loop {
        if let Some(error) =
            Depot::open(folder).and_then(send).map_or_else(Some, |sent| sent?.failure())
        {
            tracing::warn!("{error}");
        }
        std::thread::sleep(INTERVAL);
    }
}

/// Gives the id under which NAV then has the report.
fn bring_into_line(
    client: &mut Client,
    daily: &Daily,
    row: &NavRow<Report>,
    listed: &[Listed],
    sent: &mut Sent,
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
        Some(theirs) => (
            "receipt/modify",
            messages::modify(&taxpayer, &theirs.id, daily, now)?,
            &mut sent.modified,
        ),
    };
    let id = client.call(route, &message)?.id.ok_or_else(|| unreachable("its answer has no id"))?;
    *count += 1;
    Ok(id)
}
