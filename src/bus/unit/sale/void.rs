//! Voiding a sale, and resolving a print that is in doubt.

use std::slice::from_ref;

use chrono::TimeDelta;

use super::penalty;
use crate::bus::unit::health::Health;
use crate::bus::unit::paper::pages::Impression;
use crate::bus::unit::paper::prints::{copy, may_still_come_out, outcomes};
use crate::bus::unit::turn::{Answer, HistoryKey, PrintOutcome, Refusal, Resolution, Turn};
use crate::fare::Money;
use crate::record::{DiskState, Event, Payment, Record, Sale, Void, VoidReason};
use crate::support::error::Result;
use crate::support::text::{listed, say};
use crate::ticket::ReceiptNumber;

pub(crate) fn void_sale(
    turn: &mut Turn,
    health: &Health,
    receipt: &ReceiptNumber,
    reason: VoidReason,
) -> Result<Answer> {
    void(turn, health, &unvoided_of_sale(turn, receipt)?, reason)
}

pub(crate) fn resolve_sale(
    turn: &mut Turn,
    health: &Health,
    receipt: &ReceiptNumber,
    resolution: Resolution,
) -> Result<Answer> {
    let mut open = unvoided_of_sale(turn, receipt)?;
    let shift = turn.shift()?;
    open.retain(|it| shift.print_fault_of(it).is_some());
    resolve(turn, health, if open.is_empty() { from_ref(receipt) } else { &open }, resolution)
}

/// Returns the receipts of this receipt's sale that are not voided.
fn unvoided_of_sale(turn: &Turn, receipt: &ReceiptNumber) -> Result<Vec<ReceiptNumber>> {
    let mut receipts: Vec<ReceiptNumber> = Vec::new();
    for record in turn.whole_sale(turn.record_of_unvoided(receipt)?)? {
        for other in record.event.new_receipts() {
            if !turn.is_voided(other)? {
                receipts.push(other.clone());
            }
        }
    }
    Ok(receipts)
}

/// Voids all of these tickets of one sale, or none of them.
pub(crate) fn void(
    turn: &mut Turn,
    health: &Health,
    receipts: &[ReceiptNumber],
    reason: VoidReason,
) -> Result<Answer> {
    let records: Vec<Record> =
        receipts.iter().map(|it| voidable(turn, it)).collect::<Result<_>>()?;
    let first = receipts.first().ok_or(Refusal::NotVoidable)?.clone();
    health.need_disk(DiskState::Low)?;
    let held = listed(receipts.iter().filter(|it| may_still_come_out(turn, health, it)));
    let warning = (!held.is_empty()).then(|| say!("voided-may-come-out", receipt = held));

    let (mut refund, mut payment) = (Money::ZERO, Payment::Cash);
    for (receipt, record) in receipts.iter().zip(records) {
        let (amount, paid_by) = take_back(turn, receipt, record, reason)?;
        (refund, payment) = (refund + amount, paid_by);
    }
    if let Some(warning) = &warning {
        turn.warn(warning.clone());
    }
    Ok(Answer::Void { receipt: first, receipts: receipts.to_vec(), refund, payment, warning })
}

/// Returns the record that issued the receipt, or refuses if it can no longer be voided.
fn voidable(turn: &Turn, receipt: &ReceiptNumber) -> Result<Record> {
    let record = turn.record_of_unvoided(receipt)?;
    let seconds = turn.setup.rules.void_window_s;
    let mut recent = turn.shift()?.recent.iter();
    let is_late =
        !recent.any(|it| it.receipt == *receipt && is_in_window(turn.age(it.at), seconds));
    // A print in doubt can be voided later too: changing the roll can take longer than the window.
    if is_late && turn.shift()?.print_fault_of(receipt).is_none() {
        return Err(Refusal::VoidWindow { seconds }.into());
    }
    Ok(record)
}

fn take_back(
    turn: &mut Turn,
    receipt: &ReceiptNumber,
    record: Record,
    reason: VoidReason,
) -> Result<(Money, Payment)> {
    match record.event.clone() {
        Event::Sale(sale) => {
            let (refund, payment) = (refund_for_one_of(turn, &record, &sale)?, sale.item.payment);
            // The money goes back on the line that took it, even if the next trip has begun.
            let void =
                Event::Void(Void { receipt: receipt.clone(), item: sale.item, refund, reason });
            turn.record_with(void, |own| {
                (own.trip, own.line, own.stop) = (record.trip, record.line, record.stop);
                (own.journey, own.service_date) = (record.journey, record.service_date);
            })?;
            Ok((refund, payment))
        }
        Event::Penalty(it) => {
            let paid = (it.amount, it.payment);
            penalty::void(turn, it, reason).map(|()| paid)
        }
        _ => Err(Refusal::NotVoidable.into()),
    }
}

pub(crate) fn resolve(
    turn: &mut Turn,
    health: &Health,
    receipts: &[ReceiptNumber],
    resolution: Resolution,
) -> Result<Answer> {
    for receipt in receipts {
        turn.record_of_unvoided(receipt)?;
        let is_open = turn.shift()?.print_fault_of(receipt).is_some();
        // The printer may report late, just before the driver answers. That answer still counts.
        if !is_open && !was_resolved_by_the_printer(turn, receipt)? {
            return Err(Refusal::NotUnknown(receipt.clone()).into());
        }
    }
    let mut answer = Answer::Noted;
    match resolution {
        Resolution::Void => answer = void(turn, health, receipts, VoidReason::NotPrinted)?,
        Resolution::Reprint => {
            for receipt in receipts {
                answer = copy(turn, health, receipt, Impression::Reprint)?;
            }
        }
        Resolution::Printed => {
            for receipt in receipts {
                turn.record(Event::Confirmation { receipt: receipt.clone() })?;
            }
        }
    }
    Ok(answer)
}

/// Whether a sale is young enough to void. Records have whole seconds, so the window's
/// last second counts in full.
pub(crate) fn is_in_window(age: Option<TimeDelta>, window_s: u32) -> bool {
    age.is_some_and(|age| age.num_seconds() <= window_s.into())
}

/// Returns the refund for one ticket: what the unvoided tickets cost with it, less what they cost
/// without it. So cash rounding stays right, and voiding them all returns exactly the total.
fn refund_for_one_of(turn: &Turn, record: &Record, sale: &Sale) -> Result<Money> {
    let mut standing = Money::ZERO;
    for part in turn.whole_sale(record.clone())? {
        let Event::Sale(Sale { item, tickets, .. }) = part.event else { continue };
        for ticket in tickets {
            standing += item.price * u32::from(!turn.is_voided(&ticket.receipt)?);
        }
    }
    let rounding = turn.setup.tariff_of(record, &sale.tariff).cash_rounding;
    let cost = |fares: Money| sale.item.payment.total(fares, rounding);
    Ok(cost(standing) - cost(standing - sale.item.price))
}

fn was_resolved_by_the_printer(turn: &Turn, receipt: &ReceiptNumber) -> Result<bool> {
    let history: Vec<Record> = turn.lookup.history(&HistoryKey::receipt(receipt))?;
    let by_driver =
        |record: &Record| matches!(record.event, Event::Copy { .. } | Event::Confirmation { .. });
    Ok(outcomes(receipt, turn.lookup)?.contains(&PrintOutcome::Unknown)
        && !history.iter().any(by_driver))
}
