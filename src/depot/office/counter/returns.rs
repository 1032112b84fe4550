//! Paying money back: for a sale that was a mistake, and for a pass that is returned.

use super::Counter;
use super::blocks::need_alive;
use crate::depot::books::{Author, Change, Entry, EntryKind, EntryReason};
use crate::depot::store::{Ending, Pass};
use crate::fare::{Moment, Money};
use crate::record::{Event, Payment};
use crate::support::error::{Error, Result, refused};
use crate::support::text::{Bilingual, listed, say};
use crate::ticket::Serial;

/// The money of a cancellation or a refund, which goes back the way that it was paid.
#[derive(Debug, Default)]
pub(crate) struct Repayment {
    pub cash: Money,
    pub card: Money,
    /// The tickets and passes that are no longer valid.
    pub serials: Vec<Serial>,
    pub clause: Option<String>,
}

impl Repayment {
    pub fn amount(&self) -> Money {
        self.cash + self.card
    }

    pub fn summary(&self) -> Bilingual {
        let (has_cash, has_card) = (self.cash != Money::ZERO, self.card != Money::ZERO);
        Bilingual::sentences([
            (has_cash || !has_card).then(|| say!("refund-due", amount = self.cash.spelled())),
            has_card.then(|| say!("back-to-card", amount = self.card.spelled())),
            self.clause.as_ref().map(|clause| say!("ruling-clause", clause = *clause)),
            Some(say!("no-longer-valid", serials = listed(&self.serials))),
        ])
    }

    fn add(&mut self, entry: &Entry) {
        match entry.payment {
            Payment::Cash => self.cash -= entry.paid(),
            Payment::Card => self.card -= entry.paid(),
        }
    }
}

impl Counter<'_> {
    /// Undoes the whole of one of today's sales, if no bus has seen any of its tickets in use.
    pub fn cancel(
        &self,
        serial: Serial,
        reason: Option<String>,
        author: &Author,
    ) -> Result<Repayment> {
        self.ledger.write(|| {
            let sale = self.bookkeeper.sale_of(&self.living_pass(serial)?)?;
            let reason = reason.map(EntryReason::own_words);
            let blank = self.bookkeeper.blank_entry(EntryKind::Cancellation, author, reason)?;
            if sale.at.date_naive() != blank.at.date_naive() {
                return Err(refused!(NotToday, "not-sold-today"));
            }
            let mut repayment = Repayment::default();
            let passes = sale.receipt.as_ref().map(|it| self.passes.on_receipt(it)).transpose()?;
            for pass in passes.unwrap_or_default() {
                self.need_unused(pass.serial)?;
                if pass.ended == Some(Ending::Exchanged) {
                    continue;
                }
                need_alive(&pass)?;
                if let Some(add_on) = self.passes.live_add_ons(pass.serial)?.first() {
                    return Err(refused!(AddOn, "cancel-add-on-first", serial = add_on.serial));
                }
                repayment.serials.push(pass.serial);
                self.take_back(pass, Ending::Cancelled, author.now)?;
            }
            let Entry { at, day, kind, holder, account, origin, .. } = blank;
            let entry = Entry { at, day, kind, holder, account, origin, ..sale.reversed() };
            repayment.add(&entry);
            self.bookkeeper.add(&entry)?;
            let (serials, amount) = (repayment.serials.clone(), repayment.amount());
            self.log.add(author, Change::Cancelled { serials, amount })?;
            Ok(repayment)
        })
    }

    /// Returns what [`Self::cancel`] would pay.
    pub fn cancellation_due(&self, serial: Serial, author: &Author) -> Result<Repayment> {
        self.ledger.rehearse(|| self.cancel(serial, None, author))
    }

    /// Returns what [`Self::refund`] would pay. If that is nothing, the error says why.
    pub fn refund_due(&self, serial: Serial, author: &Author) -> Result<Repayment> {
        self.plan_refund(serial, author).map(|(repayment, _)| repayment)
    }

    /// Pays back what the terms of a pass's sale allow, and ends the pass. Its add-ons end with it,
    /// and get whatever their own terms allow.
    pub fn refund(&self, serial: Serial, author: &Author) -> Result<Repayment> {
        self.ledger.write(|| {
            let (repayment, plan) = self.plan_refund(serial, author)?;
            for (pass, entry) in plan.into_iter().rev() {
                let (serial, amount) = (pass.serial, -entry.paid());
                let pass = Pass { refund: Some(amount), ..pass };
                self.take_back(pass, Ending::Refunded, author.now)?;
                if amount != Money::ZERO {
                    self.bookkeeper.add(&entry)?;
                }
                self.log.add(author, Change::Refunded { serial, amount })?;
            }
            Ok(repayment)
        })
    }

    /// Returns the repayment, and each pass with its entry. An add-on comes after its own base.
    fn plan_refund(
        &self,
        serial: Serial,
        author: &Author,
    ) -> Result<(Repayment, Vec<(Pass, Entry)>)> {
        let (tariffs, mut passes) = (self.tariffs.all()?, vec![self.living_pass(serial)?]);
        if self.is_stamped(serial)? {
            return Err(refused!(AlreadyUsed, "reason-already-used"));
        }
        let (mut repayment, mut plan) = (Repayment::default(), Vec::new());
        while let Some(pass) = passes.pop() {
            let (tariff, product) = (pass.tariff_in(&tariffs), pass.product_in(&tariffs)?);
            let refund = tariff.refund(product, pass.window(), pass.price, author.now);
            if let Some(reason) = refund.reason
                && pass.serial == serial
            {
                return Err(Error::refused(reason.code(), refund.explanation()));
            }
            let amount = if self.is_stamped(pass.serial)? { Money::ZERO } else { refund.amount };
            let entry = self.bookkeeper.refund_entry(&pass, amount, author)?;
            repayment.clause.get_or_insert(refund.clause);
            repayment.add(&entry);
            repayment.serials.push(pass.serial);
            passes.extend(self.passes.live_add_ons(pass.serial)?);
            plan.push((pass, entry));
        }
        Ok((repayment, plan))
    }

    /// Ends a pass. If it is an extension, the pass that was given up for it is valid again.
    fn take_back(&self, pass: Pass, ending: Ending, now: Moment) -> Result<()> {
        if let Some(base) = pass.base
            && pass.is_extension(&self.tariffs.all()?)
            && self.passes.known(base)?.ended.is_none()
        {
            self.set_blocked(base, false, now)?;
        }
        self.end_pass(pass, ending, now)
    }

    pub(super) fn is_stamped(&self, serial: Serial) -> Result<bool> {
        Ok(!self.deny_list.marks(serial)?.stamps.is_empty())
    }

    fn need_unused(&self, serial: Serial) -> Result<()> {
        let was_let_on = |event: &Event| match event {
            Event::Validation(validation) => validation.reason.is_none(),
            other => matches!(other, Event::Override(_)),
        };
        let records = self.serial_index.records_naming(serial, u32::MAX)?;
        if records.iter().any(|it| was_let_on(&it.record.event)) {
            return Err(refused!(AlreadyUsed, "has-been-used", serial = serial));
        }
        Ok(())
    }
}
