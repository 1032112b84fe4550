//! A clerk's or an inspector's day: its float, and its closing.

use chrono::NaiveDate;
use serde::Serialize;

use super::CashDesk;
use crate::depot::books::{
    Author, CashAccountId, Change, Entry, EntryKind, EntryReason, Holder, HolderKind, is_till_open,
};
use crate::fare::Money;
use crate::record::{DriverId, Payment};
use crate::support::error::{Result, refused};
use crate::support::text::{Bilingual, Dated, say};
use crate::ticket::ReceiptNumber;

/// Names a till. By default it is the author's own, of today.
#[derive(Clone, Copy, Default)]
pub(crate) struct WhichTill<'a> {
    pub inspector: Option<&'a DriverId>,
    pub day: Option<NaiveDate>,
}

#[derive(Debug, Serialize)]
pub(crate) struct ClosedTill {
    pub expected: Money,
    pub counted: Money,
    pub difference: Money,
    pub card_difference: Option<Money>,
    pub receipt: ReceiptNumber,
}

impl ClosedTill {
    pub fn summary(&self) -> Bilingual {
        let (amount, difference) = (self.counted.spelled(), self.difference.spelled());
        Bilingual::sentences([
            Some(say!("cashed-up", amount = amount, difference = difference)),
            self.card_difference.map(|it| say!("card-differs-by", amount = it.spelled())),
            Some(say!("on-receipt", receipt = self.receipt)),
        ])
    }
}

impl CashDesk<'_> {
    /// Returns the float that the author has taken today.
    pub fn float_of(&self, author: &Author) -> Result<Money> {
        let (holder, day) = self.holder_and_day(WhichTill::default(), author)?;
        let entries = self.bookkeeper.entries.by_staff_in(&CashAccountId::of_day(&holder, day))?;
        Ok(entries.iter().filter(|it| it.kind == EntryKind::Float).map(|it| it.amount).sum())
    }

    /// Sets the whole of the author's float for today, so doing it twice does no harm.
    pub fn set_float(&self, float: Money, author: &Author) -> Result<()> {
        self.log.make(author, Change::FloatSet { amount: float }, || {
            let before = self.float_of(author)?;
            if float == before {
                return Ok(());
            }
            let reason = (before != Money::ZERO).then_some(EntryReason::Correction { before });
            let blank = self.bookkeeper.blank_entry(EntryKind::Float, author, reason)?;
            self.bookkeeper.add(&Entry { amount: float - before, ..blank })
        })
    }

    /// Returns the cash that [`Self::close_till`] will expect, if there is such a till.
    pub fn due_in_till(&self, till: WhichTill, author: &Author) -> Result<Option<Money>> {
        let (holder, day) = self.holder_and_day(till, author)?;
        Ok(self.cash_accounts.get(&CashAccountId::of_day(&holder, day))?.map(|it| it.owed()))
    }

    /// Hands in the cash that was counted in a till, and notes its card terminal's total.
    pub fn close_till(
        &self,
        till: WhichTill,
        counted: Money,
        card_total: Option<Money>,
        author: &Author,
    ) -> Result<ClosedTill> {
        let (holder, day) = self.holder_and_day(till, author)?;
        let closed =
            || refused!(NothingOwed, "till-is-closed", holder = holder.id, day = day.dated());
        let change = Change::TillClosed { holder: holder.id.clone(), day, amount: counted };
        self.log.make(author, change, || {
            let id = CashAccountId::of_day(&holder, day);
            let account = self.cash_accounts.get(&id)?.ok_or_else(closed)?;
            let is_open = match till.inspector {
                Some(_) => account.handed_in.is_none() || counted == Money::ZERO,
                None => is_till_open(&self.bookkeeper.entries.by_staff_in(&id)?),
            };
            if !is_open {
                return Err(closed());
            }
            let (share, reason) = ([(&account, counted)], Some(EntryReason::TillClosing));
            let receipt = self.bookkeeper.book_shares(EntryKind::HandIn, &share, reason, author)?;
            if let Some(total) = card_total {
                let amount = total - account.terminal.unwrap_or_default();
                let blank = self.bookkeeper.blank_entry(EntryKind::TerminalTotal, author, None)?;
                let entry = Entry { amount, payment: Payment::Card, ..blank.in_account(&account) };
                self.bookkeeper.add(&entry)?;
            }
            let (expected, difference) = (account.owed(), counted - account.owed());
            let card_difference = card_total.map(|total| total - account.card);
            Ok(ClosedTill { expected, counted, difference, card_difference, receipt })
        })
    }

    fn holder_and_day(&self, till: WhichTill, author: &Author) -> Result<(Holder, NaiveDate)> {
        let holder = match till.inspector {
            Some(id) => Holder::new(HolderKind::Inspector, Some(id)),
            None => Holder::clerk(&author.name),
        };
        Ok((holder, till.day.unwrap_or(self.tariffs.today(author.now)?)))
    }
}
