//! Penalties that were not paid on the spot.

use chrono::NaiveDate;

use crate::depot::books::{Entry, EntryKind};
use crate::depot::office::cash_desk::till::ReceiptBook;
use crate::depot::store::{NoticeOutcome, NoticeRow};
use crate::depot::{Author, Depot};
use crate::fare::{Fine, Moment, Settlement};
use crate::record::Payment;
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Dated, say};
use crate::ticket::Certificate;

/// What a passenger brings to the counter that may lower the penalty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plea {
    pub shown: Option<String>,
    pub shown_start: Option<NaiveDate>,
    pub shown_before: u8,
    pub age: Option<u8>,
}

impl Depot {
    /// For a certificate whose bus has not called in, or that was made out off a bus.
    pub fn add_notice(
        &self,
        certificate: &Certificate,
        (offence, day): (&str, NaiveDate),
        confiscated: bool,
        author: &Author,
    ) -> Result<()> {
        let (tariffs, clock) = (self.tariffs()?, self.clock(author.now)?);
        let offence = tariffs.in_force(clock.start_of(day)).offence(offence)?.id.clone();
        if day > clock.day(author.now) {
            return Err(Error::refused(Code::TooEarly, say!("day-to-come", day = day.dated())));
        }
        self.change(
            author,
            format_args!("entered notice {certificate} for {offence} on {day}"),
            || {
                if self.store.notice(certificate)?.is_some() {
                    return Err(Error::refused(
                        Code::CertificateUsed,
                        say!("certificate-used", number = certificate),
                    ));
                }
                let (certificate, offence) = (certificate.clone(), offence.clone());
                self.store.add_notice(&NoticeRow {
                    certificate,
                    day,
                    offence,
                    confiscated,
                    given_by: None,
                    records: 0,
                    outcome: None,
                })
            },
        )
    }

    /// Today, by the deadlines of the tariff that was in force on the day of the offence.
    pub fn notice_due(&self, certificate: &Certificate, plea: &Plea, now: Moment) -> Result<Fine> {
        self.fine_for(&self.open_notice(certificate)?, plea, now)
    }

    pub fn pay_notice(
        &self,
        certificate: &Certificate,
        plea: &Plea,
        payment: Payment,
        author: &Author,
    ) -> Result<Entry> {
        self.store.write(|| {
            let notice = self.open_notice(certificate)?;
            let Fine { amount, clause } = self.fine_for(&notice, plea, author.now)?;
            let shown = plea.shown.as_ref().map(|it| format!(", {it} shown")).unwrap_or_default();
            let entry = self.blank_entry(
                EntryKind::Penalty,
                author,
                Some(format!("{certificate}, {clause}{shown}")),
            )?;
            let (receipt, item) =
                (Some(self.next_receipt(ReceiptBook::Penalties)?), Some(notice.offence));
            let entry = Entry { receipt, item, ..entry }.paying(
                amount,
                payment,
                self.tariffs()?.in_force(author.now),
            );
            self.store.add_entries(std::slice::from_ref(&entry))?;
            self.store.end_notice(certificate, NoticeOutcome::Paid)?;
            self.log(author, format_args!("took {amount} Ft for notice {certificate}"))
                .map(|()| entry)
        })
    }

    pub fn drop_notice(
        &self,
        certificate: &Certificate,
        reason: &str,
        author: &Author,
    ) -> Result<()> {
        if reason.trim().is_empty() {
            return Err(Error::bad_input(Code::NeedsReason, say!("needs-reason")));
        }
        self.change(author, format_args!("dropped notice {certificate}: {}", reason.trim()), || {
            self.open_notice(certificate)?;
            self.store.end_notice(certificate, NoticeOutcome::Dropped)
        })
    }

    fn fine_for(&self, notice: &NoticeRow, plea: &Plea, now: Moment) -> Result<Fine> {
        let (tariffs, clock) = (self.tariffs()?, self.clock(now)?);
        let Plea { shown, shown_start, shown_before, age } = plea.clone();
        let how = Settlement {
            shown,
            shown_start,
            shown_before,
            age,
            ..notice.settlement(clock.day(now))
        };
        tariffs.in_force(clock.start_of(notice.day)).penalty(
            &notice.offence,
            &how,
            &self.calendar()?,
        )
    }

    fn open_notice(&self, certificate: &Certificate) -> Result<NoticeRow> {
        match self.store.notice(certificate)? {
            None => Err(Error::refused(
                Code::UnknownNotice,
                say!("unknown-notice", number = certificate),
            )),
            Some(NoticeRow { outcome: Some(outcome), .. }) => Err(Error::refused(
                Code::AlreadySettled,
                say!("already-settled", number = certificate, outcome = say!(outcome.phrase())),
            )),
            Some(notice) => Ok(notice),
        }
    }
}

impl NoticeRow {
    /// With nothing shown.
    pub fn settlement(&self, today: NaiveDate) -> Settlement {
        let paid = today.max(self.day);
        Settlement { paid, confiscated: self.confiscated, ..Settlement::on_the_spot(self.day) }
    }
}
