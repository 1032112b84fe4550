//! Taking a sale back, and settling a print of unknown fate.

use chrono::TimeDelta;

use super::command::PrintOutcome;
use super::printing::outcomes;
use super::refusal::Refusal;
use super::turn::Turn;
use super::{Answer, Settle, Subject};
use crate::fare::{Money, Tariff};
use crate::record::{DiskState, Event, Record, Sale, Void, VoidReason};
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::receipt::Receipt;
use crate::ticket::{Paper, ReceiptNumber};

impl Turn<'_> {
    pub fn void(&mut self, receipt: &ReceiptNumber, reason: VoidReason) -> Result<Answer> {
        let record = self.standing(receipt)?;
        let Event::Sale(sale) = record.event.clone() else {
            return Err(Refusal::NotVoidable.into());
        };
        let seconds = self.unit.rules.void_window_s;
        let is_late = self.now() - record.at.to_utc() >= TimeDelta::seconds(i64::from(seconds) + 1);
        // Changing the paper can take longer than the window.
        if is_late && self.shift()?.fault_of(receipt).is_none() {
            return Err(Refusal::VoidWindow { seconds }.into());
        }
        self.need_disk(DiskState::Low)?;
        let tariff = self.unit.tariff_of(&record, &sale.tariff);
        let refund = self.refund_for_one_of(&sale, tariff)?;
        let slip: Paper = Receipt {
            issuer: &tariff.issuer,
            number: receipt,
            at: tariff.clock.local(self.now()),
            line: record.line.as_ref(),
            item: &self.unit.reference.tariffs.name_of(sale.item.product.as_str()).hu,
            gross: -refund,
            is_copy: false,
        }
        .void_slip(&say!(&format!("void-{reason}")).hu);
        let warning = self
            .may_still_come_out(receipt)
            .then(|| say!("voided-may-come-out", receipt = receipt));

        // The money goes back on the line that took it, even if the next trip has begun.
        let void = Void { receipt: receipt.clone(), item: sale.item, refund, reason };
        self.record_with(Event::Void(void), |own| {
            (own.trip, own.line) = (record.trip, record.line)
        });
        warning.iter().for_each(|warning| self.warn(warning.clone()));
        self.live.reads.clear();
        self.print_when_possible(slip);
        Ok(Answer::Void { receipt: receipt.clone(), refund, warning })
    }

    pub fn resolve(&mut self, receipt: &ReceiptNumber, settle: Settle) -> Result<Answer> {
        self.standing(receipt)?;
        let is_open = self.shift()?.fault_of(receipt).is_some();
        // The printer's late word may get in just before the driver's, which then still stands.
        if !is_open && !self.was_settled_by_the_printer(receipt)? {
            return Err(Refusal::NotUnknown(receipt.clone()).into());
        }
        match settle {
            Settle::Reprint => self.copy(receipt),
            Settle::Void => self.void(receipt, VoidReason::NotPrinted),
            Settle::Printed => {
                self.record(Event::Confirmation { receipt: receipt.clone() });
                Ok(Answer::Noted)
            }
        }
    }

    /// The record that made a receipt, if that is from this shift and has not been voided.
    pub fn standing(&self, receipt: &ReceiptNumber) -> Result<Record> {
        let shift = self.shift()?.tag;
        let mut history = self.lookup.history(&Subject::receipt(receipt))?.into_iter();
        let refusal = match history.find(|record| record.event.new_receipts().contains(&receipt)) {
            None => Refusal::UnknownReceipt(receipt.clone()),
            Some(_) if self.is_voided(receipt)? => Refusal::AlreadyVoided(receipt.clone()),
            Some(record) if record.shift != Some(shift) => Refusal::OtherShift(receipt.clone()),
            Some(record) => return Ok(record),
        };
        Err(refusal.into())
    }

    /// What was paid, less what the remaining tickets would have cost. So the rounding stays
    /// right at each step, and voiding them all returns exactly the total.
    fn refund_for_one_of(&self, sale: &Sale, tariff: &Tariff) -> Result<Money> {
        let mut standing: u32 = 0;
        for ticket in &sale.tickets {
            standing += u32::from(!self.is_voided(&ticket.receipt)?);
        }
        let cost =
            |count: u32| sale.item.payment.total(sale.item.price * count, tariff.cash_rounding);
        Ok(cost(standing) - cost(standing.saturating_sub(1)))
    }

    /// By this journal alone. A restored disk repeats receipt numbers, so the deny list may name
    /// another ticket with the same one.
    pub fn is_voided(&self, receipt: &ReceiptNumber) -> Result<bool> {
        let history: Vec<Record> = self.lookup.history(&Subject::receipt(receipt))?;
        Ok(history.iter().any(|record| matches!(record.event, Event::Void(_))))
    }

    fn was_settled_by_the_printer(&self, receipt: &ReceiptNumber) -> Result<bool> {
        let history: Vec<Record> = self.lookup.history(&Subject::receipt(receipt))?;
        let by_driver = |record: &Record| {
            matches!(record.event, Event::Copy { .. } | Event::Confirmation { .. })
        };
        Ok(outcomes(receipt, self.lookup)?.contains(&PrintOutcome::Unknown)
            && !history.iter().any(by_driver))
    }
}
