//! Taking in what is owed, and settling shortages.

use serde::Serialize;

use super::CashDesk;
use crate::depot::books::{
    Author, CashAccount, CashAccountId, Change, EntryKind, EntryReason, shares, shares_taken_back,
};
use crate::fare::Money;
use crate::support::error::{Code, Error, Result, refused};
use crate::support::text::{Bilingual, say};
use crate::ticket::{ReceiptNumber, Tag};

/// An amount by which someone's debt is to be lowered, with cash or by a settlement.
pub(crate) struct HandIn {
    /// A holder's id, or the id of one cash account.
    pub from: String,
    /// Several people may have had that id, and this name picks one; the empty name picks a holder
    /// who had none. By default it is the id's present holder, if they owe anything.
    pub name: Option<String>,
    pub amount: Money,
    pub reason: Option<String>,
    /// The debt that the author was shown. If the debt has changed since, nothing is booked, so a
    /// form that is sent twice acts once.
    pub seen_owed: Option<Money>,
}

#[derive(Debug, Serialize)]
pub(crate) struct HandedIn {
    pub holder: String,
    pub amount: Money,
    pub receipt: ReceiptNumber,
    pub owed: Money,
    /// The amount that was handed in beyond the debt.
    pub surplus: Money,
}

impl HandedIn {
    pub fn summary(&self) -> Bilingual {
        let Self { holder, receipt, .. } = self;
        let [amount, owed, surplus] = [self.amount, self.owed, self.surplus].map(Money::spelled);
        let done =
            say!("handed-in", amount = amount, holder = holder, receipt = receipt, owed = owed);
        let more = (self.surplus != Money::ZERO).then(|| say!("handed-in-more", surplus = surplus));
        Bilingual::sentences([Some(done), more])
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct CashedUp {
    pub shift: Tag,
    pub handed_in: Money,
    pub difference: Money,
    /// The earlier figure, which this one replaces.
    pub before: Option<Money>,
    /// There is no receipt if the same amount had been entered already.
    pub receipt: Option<ReceiptNumber>,
}

impl CashedUp {
    pub fn summary(&self) -> Bilingual {
        let (amount, difference) = (self.handed_in.spelled(), self.difference.spelled());
        Bilingual::sentences([
            Some(say!("cashed-up", amount = amount, difference = difference)),
            self.before.map(|it| say!("in-place-of", amount = it.spelled())),
            self.receipt.as_ref().map(|it| say!("on-receipt", receipt = it)),
        ])
    }
}

impl CashDesk<'_> {
    pub fn account_of(&self, shift: Tag) -> Result<CashAccount> {
        self.cash_accounts.of_shift(shift)
    }

    /// Enters or corrects the whole amount that was handed in for a shift.
    pub fn cash_up(
        &self,
        shift: Tag,
        amount: Money,
        reason: Option<String>,
        author: &Author,
    ) -> Result<CashedUp> {
        self.ledger.write(|| {
            let account = self.account_of(shift)?;
            let (before, difference) = (account.handed_in, amount - account.due);
            let cashed = CashedUp { shift, handed_in: amount, difference, before, receipt: None };
            if before == Some(amount) {
                return Ok(cashed);
            }
            let correction = before.map(|before| EntryReason::Correction { before });
            let reason = reason.map(EntryReason::own_words).or(correction);
            let share = [(&account, amount - before.unwrap_or_default())];
            let receipt = self.bookkeeper.book_shares(EntryKind::HandIn, &share, reason, author)?;
            let driver = account.holder.id;
            self.log.add(author, Change::CashedUp { shift, driver, amount, before })?;
            Ok(CashedUp { receipt: Some(receipt), ..cashed })
        })
    }

    /// Takes in any part of a debt, the oldest first. A negative amount corrects the last hand-in.
    pub fn hand_in(&self, hand_in: &HandIn, author: &Author) -> Result<HandedIn> {
        self.lower_debt(EntryKind::HandIn, hand_in, author)
    }

    /// Lowers a debt with no cash, as when it is written off or taken from the wages.
    pub fn settle(&self, settlement: &HandIn, author: &Author) -> Result<HandedIn> {
        self.lower_debt(EntryKind::Settlement, settlement, author)
    }

    /// Returns the debt that [`HandIn::from`] and [`HandIn::name`] would pick.
    pub fn owed_by(&self, from: &str, name: Option<&str>) -> Result<Money> {
        Ok(self.debts_of(from.trim(), name)?.iter().map(CashAccount::owed).sum())
    }

    fn lower_debt(&self, kind: EntryKind, hand_in: &HandIn, author: &Author) -> Result<HandedIn> {
        let &HandIn { ref from, ref name, amount, seen_owed, .. } = hand_in;
        let is_settlement = kind == EntryKind::Settlement;
        let reason = hand_in.reason.as_deref().map(str::trim).filter(|it| !it.is_empty());
        if reason.is_none() && (is_settlement || amount < Money::ZERO) {
            return Err(Error::bad_input(Code::NeedsReason, say!("needs-reason")));
        }
        self.ledger.write(|| {
            let debts = self.debts_of(from.trim(), name.as_deref())?;
            let owed: Money = debts.iter().map(CashAccount::owed).sum();
            if seen_owed.is_some_and(|seen| seen != owed) {
                return Err(refused!(OutOfDate, "owed-has-changed", owed = owed.spelled()));
            }
            let paid_into: Vec<CashAccount>;
            let shares = if amount < owed.min(Money::ZERO) {
                paid_into = self.last_paid_into(from.trim(), kind)?;
                shares_taken_back(amount, &paid_into, kind)
                    .ok_or_else(|| refused!(NothingOwed, "not-handed-in", holder = from))?
            } else if is_settlement && amount > owed {
                Vec::new()
            } else {
                shares(amount, &debts)
            };
            let Some((first, _)) = shares.first() else {
                let owed = owed.spelled();
                return Err(refused!(NothingOwed, "owes-only", holder = from, owed = owed));
            };
            let reason = reason.map(EntryReason::own_words);
            let handed_in = HandedIn {
                holder: first.holder.id.clone(),
                amount,
                receipt: self.bookkeeper.book_shares(kind, &shares, reason, author)?,
                owed: self.owed_by(from, name.as_deref())?,
                surplus: (amount - owed).max(Money::ZERO),
            };
            let (holder, receipt) = (handed_in.holder.clone(), handed_in.receipt.clone());
            let change = match kind {
                EntryKind::Settlement => Change::Settled { holder, amount, receipt },
                _ => Change::HandedIn { holder, amount, receipt },
            };
            self.log.add(author, change).map(|()| handed_in)
        })
    }

    /// Returns the cash accounts that make up a debt, the oldest first.
    fn debts_of(&self, from: &str, name: Option<&str>) -> Result<Vec<CashAccount>> {
        let mut accounts = self.cash_accounts.owing()?;
        accounts
            .retain(|it| [&it.holder.id, &it.id.0].iter().any(|id| id.eq_ignore_ascii_case(from)));
        if let Some(name) = name {
            accounts.retain(|it| it.name.as_deref().unwrap_or_default() == name);
            return Ok(accounts);
        }
        let mut drivers = self.drivers.all()?;
        let present_name = from.parse().ok().and_then(|id| Some(drivers.remove(&id)?.name));
        if accounts.iter().any(|it| it.name == present_name) {
            accounts.retain(|it| it.name == present_name);
        }
        Ok(accounts)
    }

    /// Returns the cash accounts that a correction takes money back from.
    fn last_paid_into(&self, from: &str, kind: EntryKind) -> Result<Vec<CashAccount>> {
        let id = from.parse().map_or_else(|_| CashAccountId(from.into()), CashAccountId::of_shift);
        match self.cash_accounts.get(&id)? {
            Some(account) => Ok(vec![account]),
            None => self.cash_accounts.last_paid_into(from, kind),
        }
    }
}
