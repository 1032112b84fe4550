//! From records to the books: shifts, entries and sums. The same steps serve when a record
//! arrives, and when all are gone through again.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry::{Occupied, Vacant};

use chrono::NaiveDate;

use crate::depot::books::dating::Dating;
use crate::depot::books::paper::PaperTicket;
use crate::depot::books::{Booked, Entry, ShiftAccount, Tallies};
use crate::depot::store::{NoticeRow, RecordId, Store};
use crate::record::{Event, PenaltyNotice};
use crate::support::error::Result;
use crate::ticket::Tag;

/// Gathers in memory, so that each sum is written once.
pub(super) struct Posting<'a> {
    store: &'a Store,
    /// Each with whether it got a record whose time could not be believed.
    accounts: BTreeMap<Tag, (ShiftAccount, bool)>,
    entries: Vec<Entry>,
    tallies: Tallies<'a>,
}

impl<'a> Posting<'a> {
    pub fn to(store: &'a Store) -> Self {
        Self { store, accounts: BTreeMap::new(), entries: Vec::new(), tallies: Tallies::default() }
    }

    /// `is_twin` is as [`ShiftAccount::takes`] has it.
    pub fn add(&mut self, booked: Booked<'a>, id: RecordId, is_twin: bool) -> Result<()> {
        let shift = self.add_to_account(booked, is_twin)?;
        self.entries.extend(Entry::all_of(booked, id.0, shift));
        self.tallies.add_record(booked);
        let day = booked.at.date_naive();
        match (&booked.record.event, shift) {
            (Event::Sale(sale), Some(shift)) => sale.tickets.iter().try_for_each(|ticket| {
                let Some(number) = ticket.paper_number else { return Ok(()) };
                let receipt = ticket.receipt.clone();
                self.store.add_paper_ticket(&PaperTicket { number, receipt, shift, day })
            }),
            (Event::PenaltyNotice(notice), _) => self.add_notice(notice, booked),
            _ => Ok(()),
        }
    }

    /// A number that is entered again may be another passenger's, so it is a notice of its own.
    fn add_notice(&self, notice: &PenaltyNotice, booked: Booked) -> Result<()> {
        let (mut certificate, mut records) = (notice.certificate.clone(), 1);
        while self.store.notice(&certificate)?.is_some_and(|known| known.records > 0) {
            records += 1;
            certificate = notice.certificate.repeated(records);
        }
        self.store.add_notice(&NoticeRow {
            certificate,
            day: booked.at.date_naive(),
            offence: notice.offence.clone(),
            confiscated: notice.confiscated,
            given_by: notice
                .inspector
                .as_ref()
                .or(booked.record.driver.as_ref())
                .map(ToString::to_string),
            records,
            outcome: None,
        })
    }

    /// Shifts with doubtful records stay in sight on the day that those `arrived`.
    pub fn write(self, arrived: Option<NaiveDate>) -> Result<()> {
        for (tag, (account, is_misdated)) in &self.accounts {
            self.store.set_account(*tag, account, arrived.filter(|_| *is_misdated))?;
        }
        self.store.add_tallies(&self.tallies)?;
        self.store.add_entries(&self.entries)
    }

    /// Gives the tag of the account that took it.
    fn add_to_account(&mut self, booked: Booked, is_twin: bool) -> Result<Option<Tag>> {
        let record = booked.record;
        let Some((stated, driver)) = record.shift.zip(record.driver.as_ref()) else {
            return Ok(None);
        };
        let mut tag = stated;
        loop {
            let (account, is_misdated) = match self.accounts.entry(tag) {
                Occupied(known) => known.into_mut(),
                Vacant(place) => {
                    let blank =
                        || ShiftAccount::blank(booked, driver, (tag != stated).then_some(stated));
                    place.insert((self.store.account(tag)?.unwrap_or_else(blank), false))
                }
            };
            if account.takes(booked, is_twin) {
                account.add(booked);
                *is_misdated |= booked.dating != Dating::AsStated;
                return Ok(Some(tag));
            }
            tag = ShiftAccount::next_tag(tag, &record.unit, driver);
        }
    }
}

/// Posts every record of one ledger to the books of another, or to its own.
pub(in crate::depot) fn post_all(records: &Store, books: &Store) -> Result<()> {
    records.each_stored(|some| {
        let mut posting = Posting::to(books);
        some.iter().try_for_each(|it| posting.add(it.booked(), it.id, it.is_twin))?;
        posting.write(None)
    })
}
