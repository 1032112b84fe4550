//! A clerk's till: what goes into it, and closing the day.

use chrono::NaiveDate;
use serde::Serialize;

use crate::depot::books::{
    CashAccountId, Entry, EntryKind, Holder, HolderKind, Origin, posting_day,
};
use crate::depot::{Author, Depot};
use crate::fare::{Money, Tariff};
use crate::record::{DriverId, Payment};
use crate::support::error::{Code, Error, Result};
use crate::support::secret;
use crate::support::text::{Bilingual, Dated, say};
use crate::support::textual::keywords;
use crate::ticket::{ReceiptNumber, Series};

/// The reason on the hand-in that closes a day.
const CLOSED: &str = "end of day";

keywords! {
    /// Each has a series of receipts of its own. Only the first is reported to the tax authority.
    ReceiptBook {
        Sales = "OFFICE",
        Penalties = "PENALTY",
        HandIns = "CASH",
    }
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
        let cash = say!(
            "cashed-up",
            amount = self.counted.spelled(),
            difference = self.difference.spelled()
        );
        let card = self.card_difference.map(|it| say!("card-differs-by", amount = it.spelled()));
        let receipt = say!("on-receipt", receipt = self.receipt);
        Bilingual::join(
            &[cash].into_iter().chain(card).chain([receipt]).collect::<Vec<Bilingual>>(),
            " ",
        )
    }
}

impl Depot {
    /// For no amount yet, in the author's own till.
    pub(in crate::depot) fn blank_entry(
        &self,
        kind: EntryKind,
        author: &Author,
        reason: Option<String>,
    ) -> Result<Entry> {
        let at = self.clock(author.now)?.local(author.now);
        let day = posting_day(at.date_naive(), self.store.closed_through()?, at.date_naive());
        let origin = Origin::Staff { author: author.name.clone(), reason };
        Ok(Entry::blank(kind, Holder::clerk(&author.name), at, day, origin))
    }

    pub(in crate::depot) fn next_receipt(&self, book: ReceiptBook) -> Result<ReceiptNumber> {
        let register = book.as_str().parse().map_err(Error::bad_value)?;
        self.store.next_receipt(register, Series::from_random(secret::random()?))
    }

    /// The change that the author has taken today.
    pub fn float_of(&self, author: &Author) -> Result<Money> {
        let (today, mut float) = (self.blank_entry(EntryKind::Float, author, None)?, Money::ZERO);
        self.store.each_staff_entry(today.at.date_naive(), today.day, |_, entry| {
            if entry.kind == EntryKind::Float && entry.purse == today.purse {
                float += entry.amount;
            }
            Ok(())
        })?;
        Ok(float)
    }

    /// Sets all the change that the author has taken today, so doing it twice does no harm.
    pub fn set_float(&self, float: Money, author: &Author) -> Result<()> {
        self.change(author, format_args!("set their float to {float} Ft"), || {
            let before = self.float_of(author)?;
            let reason = (before != Money::ZERO).then(|| format!("{before} Ft was entered before"));
            let entry = Entry {
                amount: float - before,
                ..self.blank_entry(EntryKind::Float, author, reason)?
            };
            if float == before { Ok(()) } else { self.store.add_entries(&[entry]) }
        })
    }

    /// What [`Self::close_till`] will expect, if there is such a till.
    pub fn due_in_till(
        &self,
        whose: (Option<&DriverId>, Option<NaiveDate>),
        author: &Author,
    ) -> Result<Option<Money>> {
        let (holder, day) = self.till(whose, author)?;
        Ok(self.store.purse(&CashAccountId::of_day(&holder, day))?.map(|purse| purse.owed()))
    }

    fn till(
        &self,
        (inspector, day): (Option<&DriverId>, Option<NaiveDate>),
        author: &Author,
    ) -> Result<(Holder, NaiveDate)> {
        let holder = inspector
            .map_or(Holder::clerk(&author.name), |id| Holder::new(HolderKind::Inspector, Some(id)));
        Ok((holder, day.unwrap_or(self.clock(author.now)?.day(author.now))))
    }

    /// Hands in what was counted for the author's own day or for an inspector's: today, unless
    /// another is named.
    pub fn close_till(
        &self,
        (inspector, day): (Option<&DriverId>, Option<NaiveDate>),
        counted: Money,
        card_total: Option<Money>,
        author: &Author,
    ) -> Result<ClosedTill> {
        let (holder, day) = self.till((inspector, day), author)?;
        let id = CashAccountId::of_day(&holder, day);
        let nothing = || {
            Error::refused(
                Code::NothingOwed,
                say!("till-is-closed", holder = holder.id, day = day.dated()),
            )
        };
        self.change(
            author,
            format_args!("closed the till of {} for {day} with {counted} Ft", holder.id),
            || {
                let purse = self.store.purse(&id)?.ok_or_else(nothing)?;
                let is_open = match inspector {
                    Some(_) => purse.handed_in.is_none() || counted == Money::ZERO,
                    None => self.store.is_till_open(&id, day, CLOSED)?,
                };
                if !is_open {
                    return Err(nothing());
                }
                let receipt = self.book_shares(
                    EntryKind::HandIn,
                    &[(&purse, counted)],
                    Some(CLOSED.to_owned()),
                    author,
                )?;
                if let Some(total) = card_total {
                    let amount = total - purse.terminal.unwrap_or_default();
                    let entry = self.blank_entry(EntryKind::TerminalTotal, author, None)?;
                    self.store.add_entries(&[Entry {
                        amount,
                        payment: Payment::Card,
                        holder: holder.clone(),
                        purse: id.clone(),
                        ..entry
                    }])?;
                }
                let (expected, card_difference) =
                    (purse.owed(), card_total.map(|total| total - purse.card));
                Ok(ClosedTill {
                    expected,
                    counted,
                    difference: counted - expected,
                    card_difference,
                    receipt,
                })
            },
        )
    }
}

impl Entry {
    /// Whether it is one of the ways in which a clerk could hide missing cash.
    pub(in crate::depot) fn rests_on_its_authors_word(&self) -> bool {
        let Origin::Staff { author, reason } = &self.origin else { return false };
        let is_their_own_debt =
            self.holder == Holder::clerk(author) && reason.as_deref() != Some(CLOSED);
        match self.kind {
            EntryKind::Cancellation => true,
            EntryKind::HandIn => self.amount < Money::ZERO || is_their_own_debt,
            EntryKind::Settlement => is_their_own_debt,
            EntryKind::Penalty => reason.as_ref().is_some_and(|it| it.ends_with("shown")),
            _ => false,
        }
    }
    /// With the tariff's rounding. A negative amount is paid out.
    pub(in crate::depot) fn paying(self, amount: Money, payment: Payment, tariff: &Tariff) -> Self {
        Self {
            amount,
            payment,
            rounding: payment.total(amount, tariff.cash_rounding) - amount,
            ..self
        }
    }

    pub(in crate::depot) fn taxed(self, tariff: &Tariff) -> Self {
        Self {
            vat_rate: Some(tariff.vat),
            vat: self.amount - self.amount.net_of(tariff.vat),
            ..self
        }
    }
}
