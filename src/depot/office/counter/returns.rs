//! Money back: for a sale that was a mistake, and for a pass that is returned.

use super::blocks::need_alive;
use crate::depot::books::{Entry, EntryKind};
use crate::depot::store::{Ending, Pass};
use crate::depot::{Author, Depot};
use crate::fare::{Moment, Money, Refund, Tariffs};
use crate::record::{Event, Payment};
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Bilingual, listed, say};
use crate::ticket::Serial;

/// It goes back the way that it was paid.
#[derive(Debug, Default)]
pub(crate) struct PaidBack {
    pub cash: Money,
    pub card: Money,
    /// All that end with it.
    pub serials: Vec<Serial>,
    pub clause: Option<String>,
}

impl PaidBack {
    pub fn amount(&self) -> Money {
        self.cash + self.card
    }

    pub fn summary(&self) -> Bilingual {
        let to_card =
            (self.card != Money::ZERO).then(|| say!("back-to-card", amount = self.card.spelled()));
        let in_cash = (self.cash != Money::ZERO || to_card.is_none())
            .then(|| say!("refund-due", amount = self.cash.spelled()));
        let clause = self.clause.as_ref().map(|clause| say!("ruling-clause", clause = *clause));
        let ending = say!("no-longer-valid", serials = listed(&self.serials));
        Bilingual::join(
            &in_cash
                .into_iter()
                .chain(to_card)
                .chain(clause)
                .chain([ending])
                .collect::<Vec<Bilingual>>(),
            " ",
        )
    }

    fn add(&mut self, entry: &Entry) {
        *match entry.payment {
            Payment::Cash => &mut self.cash,
            Payment::Card => &mut self.card,
        } -= entry.paid();
    }
}

impl Depot {
    /// Undoes the whole of one of today's sales, none of which has been seen in use.
    pub fn cancel(
        &self,
        serial: Serial,
        reason: Option<String>,
        author: &Author,
    ) -> Result<PaidBack> {
        self.store.write(|| {
            let sale = self.sale_of(&self.living_pass(serial)?)?;
            let today = self.blank_entry(EntryKind::Cancellation, author, reason)?;
            if sale.at.date_naive() != today.at.date_naive() {
                return Err(Error::refused(Code::NotToday, say!("not-sold-today")));
            }
            let mut back = PaidBack::default();
            for pass in
                sale.receipt.as_ref().map_or(Ok(Vec::new()), |it| self.store.passes_on(it))?
            {
                self.need_unused(pass.serial)?;
                if pass.ended == Some(Ending::Exchanged) {
                    continue;
                }
                need_alive(&pass)?;
                if let Some(add_on) = self.store.live_add_ons(pass.serial)?.first() {
                    return Err(Error::refused(
                        Code::AddOn,
                        say!("cancel-add-on-first", serial = add_on.serial),
                    ));
                }
                back.serials.push(pass.serial);
                self.take_back(pass, Ending::Cancelled, author.now)?;
            }
            let Entry { at, day, kind, holder, purse, origin, .. } = today;
            let entry = Entry { at, day, kind, holder, purse, origin, ..sale.reversed() };
            back.add(&entry);
            self.store.add_entries(&[entry])?;
            self.log(
                author,
                format_args!("cancelled {} for {} Ft", listed(&back.serials), back.amount()),
            )?;
            Ok(back)
        })
    }

    /// What [`Self::cancel`] would pay.
    pub fn cancellation_due(&self, serial: Serial, author: &Author) -> Result<PaidBack> {
        self.store.rehearse(|| self.cancel(serial, None, author))
    }

    /// What [`Self::refund`] would pay. Where that is nothing, the error says why.
    pub fn refund_due(&self, serial: Serial, author: &Author) -> Result<PaidBack> {
        self.plan_refund(serial, author).map(|(back, _)| back)
    }

    /// Pays back what the terms of its sale allow, and ends the pass. Its add-ons end with it, and
    /// get whatever their own terms allow.
    pub fn refund(&self, serial: Serial, author: &Author) -> Result<PaidBack> {
        self.store.write(|| {
            let (back, plan) = self.plan_refund(serial, author)?;
            for (pass, entry) in plan.into_iter().rev() {
                let (serial, paid) = (pass.serial, -entry.paid());
                self.take_back(Pass { refund: Some(paid), ..pass }, Ending::Refunded, author.now)?;
                if paid != Money::ZERO {
                    self.store.add_entries(&[entry])?;
                }
                self.log(author, format_args!("refunded {paid} Ft for {serial}"))?;
            }
            Ok(back)
        })
    }

    /// The pass comes first, and each add-on after what it goes with.
    fn plan_refund(
        &self,
        serial: Serial,
        author: &Author,
    ) -> Result<(PaidBack, Vec<(Pass, Entry)>)> {
        let (tariffs, mut passes) = (self.tariffs()?, vec![self.living_pass(serial)?]);
        if !self.store.marks(serial)?.stamps.is_empty() {
            return Err(Error::refused(Code::AlreadyUsed, say!("reason-already-used")));
        }
        let (mut back, mut plan) = (PaidBack::default(), Vec::new());
        while let Some(pass) = passes.pop() {
            let refund = due_for(&pass, &tariffs, author.now)?;
            match refund.reason {
                Some(reason) if pass.serial == serial => {
                    return Err(Error::refused(reason.code(), refund.explanation()));
                }
                _ => back.clause.get_or_insert(refund.clause),
            };
            let is_used = !self.store.marks(pass.serial)?.stamps.is_empty();
            let entry = self.refund_entry(
                &pass,
                if is_used { Money::ZERO } else { refund.amount },
                author,
            )?;
            back.add(&entry);
            back.serials.push(pass.serial);
            passes.extend(self.store.live_add_ons(pass.serial)?);
            plan.push((pass, entry));
        }
        Ok((back, plan))
    }

    pub(in crate::depot) fn refund_entry(
        &self,
        pass: &Pass,
        amount: Money,
        author: &Author,
    ) -> Result<Entry> {
        let (Entry { payment, receipt, item, .. }, tariffs) =
            (self.sale_of(pass)?, self.tariffs()?);
        let tariff = tariffs.sold_under(&pass.tariff, pass.issued);
        let entry = self.blank_entry(EntryKind::Refund, author, Some(pass.serial.to_string()))?;
        Ok(Entry { receipt, item, ..entry }.paying(-amount, payment, tariff).taxed(tariff))
    }

    /// A pass that was handed in for this one's sake is good again.
    fn take_back(&self, pass: Pass, ending: Ending, now: Moment) -> Result<()> {
        if let Some(base) = pass.base
            && self.extends_its_pass(&pass)?
            && self.known_pass(base)?.ended.is_none()
        {
            self.set_blocked(base, false, now)?;
        }
        self.end_pass(pass, ending, now)
    }

    fn need_unused(&self, serial: Serial) -> Result<()> {
        let was_let_on = |event: &Event| {
            matches!(event, Event::Validation(it) if it.reason.is_none())
                || matches!(event, Event::Override(_))
        };
        if self.store.sightings(serial, u32::MAX)?.iter().any(|it| was_let_on(&it.record.event)) {
            return Err(Error::refused(Code::AlreadyUsed, say!("has-been-used", serial = serial)));
        }
        Ok(())
    }
}

fn due_for(pass: &Pass, tariffs: &Tariffs, now: Moment) -> Result<Refund> {
    let tariff = tariffs.sold_under(&pass.tariff, pass.issued);
    Ok(tariff.refund(tariff.product(pass.product.as_str())?, pass.window(), pass.price, now))
}
