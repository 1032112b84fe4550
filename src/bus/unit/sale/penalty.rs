//! Penalties: taken on the spot, taken back, or left to the office.

use crate::bus::unit::health::Health;
use crate::bus::unit::paper::pages::Impression;
use crate::bus::unit::turn::{Answer, Effect, HistoryKey, PrintOutcome, Refusal, Turn};
use crate::fare::PenaltyCase;
use crate::record::{DiskState, Event, Payment, Penalty, PenaltyNotice, Taker, VoidReason};
use crate::support::error::Result;
use crate::ticket::Certificate;

pub(crate) fn take(
    turn: &mut Turn,
    health: &Health,
    offence: &str,
    payment: Payment,
) -> Result<Answer> {
    turn.shift()?;
    let tariff = turn.tariff();
    let today = PenaltyCase::on_the_spot(tariff.clock.day(turn.now()));
    let fine = tariff.penalty(offence, &today, &turn.setup.reference.calendar)?;
    let amount = payment.total(fine.amount, tariff.cash_rounding);
    health.need_disk(DiskState::Roomy)?;
    health.need_printer()?;

    let receipt = turn.next_penalty_receipt()?;
    let record = turn.record(Event::Penalty(Penalty {
        receipt: receipt.clone(),
        offence: tariff.offence(offence)?.id.clone(),
        amount,
        rounding: amount - fine.amount,
        payment,
        tariff: tariff.version(),
        taker: turn.state().inspector().cloned().map_or(Taker::Driver, Taker::Inspector),
    }))?;
    turn.effects.push(Effect::Print(turn.setup.pages_for(&record, Impression::Original)?));
    Ok(Answer::Penalty { receipt, amount, print: PrintOutcome::Unknown })
}

/// Voids a penalty. An inspector's needs that inspector signed in, since they have the money.
pub(crate) fn void(turn: &mut Turn, penalty: Penalty, reason: VoidReason) -> Result<()> {
    match &penalty.taker {
        Taker::Inspector(id) if turn.state().inspector() != Some(id) => {
            Err(Refusal::InspectorsOwn(id.clone()).into())
        }
        _ => turn.record(Event::PenaltyVoid { penalty, reason }).map(drop),
    }
}

pub(crate) fn give_notice(
    turn: &mut Turn,
    health: &Health,
    offence: &str,
    certificate: &Certificate,
    confiscated: bool,
) -> Result<()> {
    turn.shift()?;
    let offence = turn.tariff().offence(offence)?.id.clone();
    health.need_disk(DiskState::Low)?;
    if !turn.lookup.history(&HistoryKey::certificate(certificate))?.is_empty() {
        return Err(Refusal::CertificateUsed(certificate.clone()).into());
    }
    let (certificate, inspector) = (certificate.clone(), turn.state().inspector().cloned());
    let notice = PenaltyNotice { certificate, offence, confiscated, inspector };
    turn.record(Event::PenaltyNotice(notice)).map(drop)
}
