//! The cash desk: taking in what is owed, settling shortages, and closing days.

use chrono::NaiveDate;
use serde::Serialize;

use super::till::ReceiptBook;
use crate::depot::books::{
    CashAccount, CashAccountId, Entry, EntryKind, Holder, HolderKind, shares,
};
use crate::depot::{Author, Depot};
use crate::fare::Money;
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Bilingual, Dated, say};
use crate::ticket::{ReceiptNumber, Tag};

/// Money for someone's debt, or the end of that debt without it.
pub(crate) struct HandIn {
    /// A holder, or the id of one shift or day.
    pub from: String,
    /// Which of those who have had that id is meant, if not the latest to owe. Empty for one with no name.
    pub name: Option<String>,
    pub amount: Money,
    pub reason: Option<String>,
    /// What the author saw to be owed. With it, a form that is sent twice acts once.
    pub seen_owed: Option<Money>,
}

#[derive(Debug, Serialize)]
pub(crate) struct HandedIn {
    pub holder: String,
    pub amount: Money,
    pub receipt: ReceiptNumber,
    pub owed: Money,
    /// What was handed in beyond the debt.
    pub surplus: Money,
}

impl HandedIn {
    pub fn summary(&self) -> Bilingual {
        let (amount, owed) = (self.amount.spelled(), self.owed.spelled());
        let done = say!(
            "handed-in",
            amount = amount,
            holder = self.holder,
            receipt = self.receipt,
            owed = owed
        );
        if self.surplus == Money::ZERO {
            return done;
        }
        Bilingual::join(&[done, say!("handed-in-more", surplus = self.surplus.spelled())], " ")
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct CashedUp {
    pub shift: Tag,
    pub handed_in: Money,
    pub difference: Money,
    /// What this takes the place of.
    pub before: Option<Money>,
    /// Absent if that amount had been entered already.
    pub receipt: Option<ReceiptNumber>,
}

impl CashedUp {
    pub fn summary(&self) -> Bilingual {
        let figures = say!(
            "cashed-up",
            amount = self.handed_in.spelled(),
            difference = self.difference.spelled()
        );
        let receipt = self.receipt.as_ref().map(|it| say!("on-receipt", receipt = it));
        let before = self.before.map(|it| say!("in-place-of", amount = it.spelled()));
        Bilingual::join(
            &[figures].into_iter().chain(before).chain(receipt).collect::<Vec<Bilingual>>(),
            " ",
        )
    }
}

impl Depot {
    /// Enters or corrects all that was handed in for a shift.
    pub fn cash_up(
        &self,
        tag: Tag,
        amount: Money,
        reason: Option<String>,
        author: &Author,
    ) -> Result<CashedUp> {
        self.store.write(|| {
            let purse = self.purse_of_shift(tag)?;
            let cashed = CashedUp {
                shift: tag,
                handed_in: amount,
                difference: amount - purse.due,
                before: purse.handed_in,
                receipt: None,
            };
            if purse.handed_in == Some(amount) {
                return Ok(cashed);
            }
            let reason =
                reason.or(purse.handed_in.map(|was| format!("{was} Ft was entered before")));
            let more = amount - purse.handed_in.unwrap_or_default();
            let receipt = self.book_shares(EntryKind::HandIn, &[(&purse, more)], reason, author)?;
            let before = purse.handed_in.map(|was| format!(" (was {was} Ft)")).unwrap_or_default();
            let driver = &purse.holder.id;
            self.log(
                author,
                format_args!("took {amount} Ft{before} from driver {driver} for shift {tag}"),
            )?;
            Ok(CashedUp { receipt: Some(receipt), ..cashed })
        })
    }

    /// Any part of a debt; the oldest is paid first. A negative amount corrects the last hand-in.
    pub fn hand_in(&self, handing: &HandIn, author: &Author) -> Result<HandedIn> {
        self.lessen_debt(EntryKind::HandIn, handing, author)
    }

    /// Ends some of a debt with no cash, as when it is written off or taken from the wages.
    pub fn settle(&self, handing: &HandIn, author: &Author) -> Result<HandedIn> {
        self.lessen_debt(EntryKind::Settlement, handing, author)
    }

    /// The two are as in a [`HandIn`].
    pub fn owed_by(&self, holder_or_shift: &str, name: Option<&str>) -> Result<Money> {
        Ok(self.debts_of(holder_or_shift.trim(), name)?.iter().map(CashAccount::owed).sum())
    }

    /// From then on, whatever comes for these days is a correction on a later one.
    pub fn close_days(&self, through: NaiveDate, author: &Author) -> Result<NaiveDate> {
        if through > self.clock(author.now)?.day(author.now) {
            return Err(Error::refused(Code::TooEarly, say!("day-to-come", day = through.dated())));
        }
        self.change(author, format_args!("closed the days up to {through}"), || {
            self.store.close_through(through)?;
            Ok(self.store.closed_through()?.unwrap_or(through))
        })
    }

    pub(in crate::depot) fn book_shares(
        &self,
        kind: EntryKind,
        shares: &[(&CashAccount, Money)],
        reason: Option<String>,
        author: &Author,
    ) -> Result<ReceiptNumber> {
        let receipt = self.next_receipt(ReceiptBook::HandIns)?;
        let blank =
            Entry { receipt: Some(receipt.clone()), ..self.blank_entry(kind, author, reason)? };
        let entry = |&(purse, amount): &(&CashAccount, Money)| Entry {
            amount,
            holder: purse.holder.clone(),
            purse: purse.id.clone(),
            ..blank.clone()
        };
        self.store.add_entries(&shares.iter().map(entry).collect::<Vec<Entry>>()).map(|()| receipt)
    }

    pub fn purse_of_shift(&self, tag: Tag) -> Result<CashAccount> {
        if let Some(purse) = self.store.purse(&CashAccountId::of_shift(tag))? {
            return Ok(purse);
        }
        let account = self.known_shift(tag)?;
        let holder = Holder::new(HolderKind::Driver, Some(&account.driver));
        Ok(CashAccount::empty(CashAccountId::of_shift(tag), holder, account.began.date_naive()))
    }

    fn lessen_debt(&self, kind: EntryKind, handing: &HandIn, author: &Author) -> Result<HandedIn> {
        let &HandIn { ref from, amount, seen_owed, .. } = handing;
        let reason = handing.reason.as_deref().map(str::trim).filter(|it| !it.is_empty());
        if reason.is_none() && (kind == EntryKind::Settlement || amount < Money::ZERO) {
            return Err(Error::bad_input(Code::NeedsReason, say!("needs-reason")));
        }
        self.store.write(|| {
            let purses = self.debts_of(from.trim(), handing.name.as_deref())?;
            let owed: Money = purses.iter().map(CashAccount::owed).sum();
            if seen_owed.is_some_and(|seen| seen != owed) {
                return Err(Error::refused(
                    Code::OutOfDate,
                    say!("owed-has-changed", owed = owed.spelled()),
                ));
            }
            let is_correction = amount < owed.min(Money::ZERO);
            let paid_into =
                if is_correction { self.last_paid_into(from.trim(), kind)? } else { Vec::new() };
            let shares = match kind {
                _ if is_correction => taken_back(amount, &paid_into, kind).ok_or_else(|| {
                    Error::refused(Code::NothingOwed, say!("not-handed-in", holder = from))
                })?,
                EntryKind::Settlement if amount > owed => Vec::new(),
                _ => shares(amount, &purses),
            };
            let surplus = (amount - owed).max(Money::ZERO);
            let Some((first, _)) = shares.first() else {
                return Err(Error::refused(
                    Code::NothingOwed,
                    say!("owes-only", holder = from, owed = owed.spelled()),
                ));
            };
            let holder = first.holder.id.clone();
            let receipt = self.book_shares(kind, &shares, reason.map(str::to_owned), author)?;
            self.log(
                author,
                format_args!("entered a {kind} of {amount} Ft for {holder}: {receipt}"),
            )?;
            let owed = self.owed_by(from, handing.name.as_deref())?;
            Ok(HandedIn { holder, amount, receipt, owed, surplus })
        })
    }

    /// The oldest first.
    fn debts_of(&self, holder_or_shift: &str, name: Option<&str>) -> Result<Vec<CashAccount>> {
        let mut purses = self.store.open_purses()?;
        let is_named = |it: &CashAccount| {
            [&it.holder.id, &it.id.0].iter().any(|id| id.eq_ignore_ascii_case(holder_or_shift))
        };
        purses.retain(|it| is_named(it) && it.owed() != Money::ZERO);
        let mut drivers = self.store.drivers()?;
        let present = holder_or_shift.parse().ok().and_then(|id| Some(drivers.remove(&id)?.name));
        if let Some(name) = name {
            purses.retain(|it| it.name.as_deref().unwrap_or_default() == name);
        } else if purses.iter().any(|it| it.name == present) {
            purses.retain(|it| it.name == present);
        }
        Ok(purses)
    }

    fn last_paid_into(&self, holder_or_id: &str, kind: EntryKind) -> Result<Vec<CashAccount>> {
        let id = holder_or_id
            .parse()
            .map_or_else(|_| CashAccountId(holder_or_id.to_owned()), CashAccountId::of_shift);
        match self.store.purse(&id)? {
            Some(purse) => Ok(vec![purse]),
            None => self.store.purses_last_paid_into(holder_or_id, kind),
        }
    }
}

/// Divides a negative amount among purses, in their order; `None` if they never got that much.
fn taken_back(
    amount: Money,
    purses: &[CashAccount],
    kind: EntryKind,
) -> Option<Vec<(&CashAccount, Money)>> {
    let (mut left, mut shares) = (-amount, Vec::new());
    for purse in purses {
        let got = if kind == EntryKind::Settlement {
            purse.settled
        } else {
            purse.handed_in.unwrap_or_default()
        };
        let share = got.min(left);
        if share > Money::ZERO {
            left -= share;
            shares.push((purse, -share));
        }
    }
    (left == Money::ZERO).then_some(shares)
}
