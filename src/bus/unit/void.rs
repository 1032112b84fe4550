//! Taking a sale back, and settling a print of unknown fate.

use chrono::TimeDelta;

use super::command::PrintOutcome;
use super::health::Health;
use super::pages::Impression;
use super::prints::{copy, may_still_come_out, outcomes};
use super::refusal::Refusal;
use super::turn::Turn;
use super::{Answer, Settle, Subject, penalty};
use crate::fare::{Money, Tariff};
use crate::record::{DiskState, Event, Record, Sale, Void, VoidReason};
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::ReceiptNumber;

pub(super) fn void(
    turn: &mut Turn,
    health: &Health,
    receipt: &ReceiptNumber,
    reason: VoidReason,
) -> Result<Answer> {
    let record = turn.record_of_unvoided(receipt)?;

    let seconds = turn.setup.rules.void_window_s;
    let mut recent = turn.shift()?.recent.iter();
    let is_late =
        !recent.any(|it| it.receipt == *receipt && is_in_window(turn.age(it.at), seconds));
    // Changing the paper can take longer than the window.
    if is_late && turn.shift()?.fault_of(receipt).is_none() {
        return Err(Refusal::VoidWindow { seconds }.into());
    }
    health.need_disk(DiskState::Low)?;
    let warning = may_still_come_out(turn, health, receipt)
        .then(|| say!("voided-may-come-out", receipt = receipt));

    let (refund, payment) = match record.event.clone() {
        Event::Sale(sale) => {
            let refund =
                refund_for_one_of(turn, &sale, turn.setup.tariff_of(&record, &sale.tariff))?;
            let payment = sale.item.payment;
            // The money goes back on the line that took it, even if the next trip has begun.
            let void =
                Event::Void(Void { receipt: receipt.clone(), item: sale.item, refund, reason });
            turn.record_with(void, |own| {
                (own.trip, own.line, own.stop) = (record.trip, record.line, record.stop);
                (own.journey, own.service_date) = (record.journey, record.service_date);
            })?;
            (refund, payment)
        }
        Event::Penalty(it) => {
            let paid = (it.amount, it.payment);
            penalty::void(turn, it, reason).map(|()| paid)?
        }
        _ => return Err(Refusal::NotVoidable.into()),
    };
    warning.iter().for_each(|warning| turn.warn(warning.clone()));
    Ok(Answer::Void { receipt: receipt.clone(), refund, payment, warning })
}

pub(super) fn resolve(
    turn: &mut Turn,
    health: &Health,
    receipt: &ReceiptNumber,
    settle: Settle,
) -> Result<Answer> {
    turn.record_of_unvoided(receipt)?;
    let is_open = turn.shift()?.fault_of(receipt).is_some();
    // The printer's late word may get in just before the driver's, which then still stands.
    if !is_open && !was_settled_by_the_printer(turn, receipt)? {
        return Err(Refusal::NotUnknown(receipt.clone()).into());
    }
    match settle {
        Settle::Reprint => copy(turn, health, receipt, Impression::Reprint),
        Settle::Void => void(turn, health, receipt, VoidReason::NotPrinted),
        Settle::Printed => {
            turn.record(Event::Confirmation { receipt: receipt.clone() })?;
            Ok(Answer::Noted)
        }
    }
}

/// Records have whole seconds, so the window's last second counts in full.
pub(super) fn is_in_window(age: Option<TimeDelta>, window_s: u32) -> bool {
    age.is_some_and(|age| age.num_seconds() <= window_s.into())
}

/// What was paid, less what the remaining tickets would have cost. So the rounding stays
/// right at each step, and voiding them all returns exactly the total.
fn refund_for_one_of(turn: &Turn, sale: &Sale, tariff: &Tariff) -> Result<Money> {
    let mut standing: u32 = 0;
    for ticket in &sale.tickets {
        standing += u32::from(!turn.is_voided(&ticket.receipt)?);
    }
    let cost = |count: u32| sale.item.payment.total(sale.item.price * count, tariff.cash_rounding);
    Ok(cost(standing) - cost(standing.saturating_sub(1)))
}

fn was_settled_by_the_printer(turn: &Turn, receipt: &ReceiptNumber) -> Result<bool> {
    let history: Vec<Record> = turn.lookup.history(&Subject::receipt(receipt))?;
    let by_driver =
        |record: &Record| matches!(record.event, Event::Copy { .. } | Event::Confirmation { .. });
    Ok(outcomes(receipt, turn.lookup)?.contains(&PrintOutcome::Unknown)
        && !history.iter().any(by_driver))
}
