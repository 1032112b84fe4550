//! Posting records to the books: shift accounts, entries and statistics. The same steps serve when
//! a record arrives, and when `depot verify` works everything out again.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry::{Occupied, Vacant};

use chrono::NaiveDate;

use crate::depot::books::dating::Dating;
use crate::depot::books::paper::PaperTicket;
use crate::depot::books::{Booked, Entry, ShiftAccount, Tallies};
use crate::depot::store::{
    Entries, NoticeRow, Notices, RecordId, Records, ShiftAccounts, Statistics, Store, Writable,
};
use crate::record::{Event, PenaltyNotice};
use crate::support::error::Result;
use crate::ticket::Tag;

/// The tables that records are posted to.
pub(in crate::depot) struct BookTables<'a> {
    pub entries: Entries<'a, Writable>,
    shifts: ShiftAccounts<'a, Writable>,
    statistics: Statistics<'a, Writable>,
    notices: Notices<'a, Writable>,
}

impl<'a> BookTables<'a> {
    pub fn new(store: &'a Store) -> Self {
        let (entries, shifts) = (store.tables(), store.tables());
        Self { entries, shifts, statistics: store.tables(), notices: store.tables() }
    }

    /// Posts every one of `records`, which may be another ledger's.
    pub fn post_all(&self, records: Records) -> Result<()> {
        records.each_stored(|some| {
            let mut posting = Posting::to(self);
            some.iter().try_for_each(|it| posting.add(it.booked(), it.id, it.is_twin))?;
            posting.write(None)
        })
    }
}

/// A posting gathers many records in memory, so that each sum is written once.
pub(super) struct Posting<'a> {
    books: &'a BookTables<'a>,
    /// Each account, and whether it got a record whose time could not be believed.
    accounts: BTreeMap<Tag, (ShiftAccount, bool)>,
    entries: Vec<Entry>,
    tallies: Tallies<'a>,
}

impl<'a> Posting<'a> {
    pub fn to(books: &'a BookTables<'a>) -> Self {
        Self { books, accounts: BTreeMap::new(), entries: Vec::new(), tallies: Tallies::default() }
    }

    /// `is_twin` says that the other branch of a fork has a record of this shift with this number.
    pub fn add(&mut self, booked: Booked<'a>, id: RecordId, is_twin: bool) -> Result<()> {
        let shift = self.add_to_account(booked, is_twin)?;
        self.entries.extend(Entry::all_of(booked, id.0, shift));
        self.tallies.add_record(booked);
        let day = booked.at.date_naive();
        match (&booked.record.event, shift) {
            (Event::Sale(sale), Some(shift)) => sale.tickets.iter().try_for_each(|ticket| {
                let Some(number) = ticket.paper_number else { return Ok(()) };
                let receipt = ticket.receipt.clone();
                self.books.shifts.add_paper_ticket(&PaperTicket { number, receipt, shift, day })
            }),
            (Event::PenaltyNotice(notice), _) => self.add_notice(notice, booked),
            _ => Ok(()),
        }
    }

    /// Writes all that was gathered. A shift with misdated records is also listed under the day on
    /// which those `arrived`, since its own day may be years off.
    pub fn write(self, arrived: Option<NaiveDate>) -> Result<()> {
        for (tag, (account, is_misdated)) in &self.accounts {
            self.books.shifts.set(*tag, account, arrived.filter(|_| *is_misdated))?;
        }
        self.books.statistics.add(&self.tallies)?;
        self.books.entries.add(&self.entries)
    }

    /// A number that is entered again may be another passenger's, so it gets a notice of its own.
    fn add_notice(&self, notice: &PenaltyNotice, booked: Booked) -> Result<()> {
        let (mut certificate, mut records) = (notice.certificate.clone(), 1);
        while self.books.notices.get(&certificate)?.is_some_and(|known| known.records > 0) {
            records += 1;
            certificate = notice.certificate.repeated(records);
        }
        let given_by = notice.inspector.as_ref().or(booked.record.driver.as_ref());
        self.books.notices.add(&NoticeRow {
            certificate,
            day: booked.at.date_naive(),
            offence: notice.offence.clone(),
            confiscated: notice.confiscated,
            given_by: given_by.map(ToString::to_string),
            records,
            outcome: None,
        })
    }

    /// Adds a record to its shift's account or, if that does not take it, to an account beside it.
    /// Returns the tag of the account that took it.
    fn add_to_account(&mut self, booked: Booked, is_twin: bool) -> Result<Option<Tag>> {
        let record = booked.record;
        let (Some(stated), Some(driver)) = (record.shift, &record.driver) else { return Ok(None) };
        let mut tag = stated;
        loop {
            let (account, is_misdated) = match self.accounts.entry(tag) {
                Occupied(known) => known.into_mut(),
                Vacant(place) => {
                    let beside = (tag != stated).then_some(stated);
                    let blank = || ShiftAccount::blank(booked, driver, beside);
                    place.insert((self.books.shifts.get(tag)?.unwrap_or_else(blank), false))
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
