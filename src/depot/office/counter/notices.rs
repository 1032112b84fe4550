//! Penalties that were not paid on the spot.

use chrono::NaiveDate;

use super::Counter;
use crate::depot::books::{Author, Change, Entry, EntryKind, EntryReason};
use crate::depot::store::{NoticeOutcome, NoticeRow};
use crate::fare::{Fine, Mitigation, Moment, PenaltyCase};
use crate::record::Payment;
use crate::support::error::{Code, Error, Result, refused};
use crate::support::text::{Dated, say};
use crate::ticket::Certificate;

impl Counter<'_> {
    /// Enters a notice whose bus has not called in yet, or that was made out off a bus.
    pub fn add_notice(
        &self,
        number: &Certificate,
        (offence, day): (&str, NaiveDate),
        confiscated: bool,
        author: &Author,
    ) -> Result<()> {
        let (tariffs, clock) = (self.tariffs.all()?, self.tariffs.clock(author.now)?);
        let offence = tariffs.in_force(clock.start_of(day)).offence(offence)?.id.clone();
        if day > clock.day(author.now) {
            return Err(refused!(TooEarly, "day-to-come", day = day.dated()));
        }
        let change =
            Change::NoticeEntered { number: number.clone(), offence: offence.clone(), day };
        self.log.make(author, change, || {
            if self.notices.get(number)?.is_some() {
                return Err(refused!(CertificateUsed, "certificate-used", number = number));
            }
            self.notices.add(&NoticeRow {
                certificate: number.clone(),
                day,
                offence,
                confiscated,
                given_by: None,
                records: 0,
                outcome: None,
            })
        })
    }

    /// Returns what a notice costs today, by the tariff of the day of the offence.
    pub fn notice_due(
        &self,
        number: &Certificate,
        mitigation: &Mitigation,
        now: Moment,
    ) -> Result<Fine> {
        let notice = self.open_notice(number)?;
        let (tariffs, clock) = (self.tariffs.all()?, self.tariffs.clock(now)?);
        let case = PenaltyCase { mitigation: mitigation.clone(), ..notice.case_on(clock.day(now)) };
        let tariff = tariffs.in_force(clock.start_of(notice.day));
        tariff.penalty(&notice.offence, &case, &self.tariffs.calendar()?)
    }

    pub fn pay_notice(
        &self,
        number: &Certificate,
        mitigation: &Mitigation,
        payment: Payment,
        author: &Author,
    ) -> Result<Entry> {
        self.ledger.write(|| {
            let Fine { amount, clause } = self.notice_due(number, mitigation, author.now)?;
            let shown = mitigation.shown.clone();
            let reason = Some(EntryReason::Notice { number: number.clone(), clause, shown });
            let offence = self.open_notice(number)?.offence;
            let entry =
                self.bookkeeper.entry_with_receipt(EntryKind::Penalty, &offence, author, reason)?;
            let entry = entry.paying(amount, payment, self.tariffs.all()?.in_force(author.now));
            self.bookkeeper.add(&entry)?;
            self.notices.end(number, NoticeOutcome::Paid)?;
            self.log.add(author, Change::NoticePaid { number: number.clone(), amount })?;
            Ok(entry)
        })
    }

    pub fn drop_notice(&self, number: &Certificate, reason: &str, author: &Author) -> Result<()> {
        let reason = reason.trim().to_owned();
        if reason.is_empty() {
            return Err(Error::bad_input(Code::NeedsReason, say!("needs-reason")));
        }
        self.log.make(author, Change::NoticeDropped { number: number.clone(), reason }, || {
            self.open_notice(number)?;
            self.notices.end(number, NoticeOutcome::Dropped)
        })
    }

    fn open_notice(&self, number: &Certificate) -> Result<NoticeRow> {
        match self.notices.get(number)? {
            None => Err(refused!(UnknownNotice, "unknown-notice", number = number)),
            Some(NoticeRow { outcome: Some(outcome), .. }) => {
                let outcome = say!(outcome.phrase());
                Err(refused!(AlreadySettled, "already-settled", number = number, outcome = outcome))
            }
            Some(notice) => Ok(notice),
        }
    }
}
