//! Whether each receipt was printed, and printing one again.

use super::pages::Impression;
use crate::bus::unit::health::Health;
use crate::bus::unit::turn::{Answer, HistoryKey, Lookup, PrintOutcome, Refusal, Turn};
use crate::record::{DiskState, Event, PrintFault, Record, Slip};
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::ReceiptNumber;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PrintReport {
    pub printed: Vec<ReceiptNumber>,
    pub unknown: Vec<(ReceiptNumber, PrintFault)>,
    /// The printer is set to give no proof, so `printed` rests on its status alone.
    pub is_assumed: bool,
    pub slips: Vec<Slip>,
    pub failed_slips: Vec<(Slip, PrintFault)>,
}

impl PrintReport {
    pub fn of_printed(printed: Vec<ReceiptNumber>) -> Self {
        Self { printed, ..Self::default() }
    }
}

/// Fills in what became of an answer's prints, once the printer has reported. A sale takes the
/// printer's first report on each ticket, so a repeated request gets the same answer.
pub(crate) fn with_outcomes(mut answer: Answer, lookup: &dyn Lookup) -> Result<Answer> {
    match &mut answer {
        Answer::Sale { tickets, .. } => {
            for ticket in tickets {
                ticket.print =
                    outcomes(&ticket.receipt, lookup)?.first().copied().unwrap_or(ticket.print);
            }
        }
        Answer::Copy { receipt, print } | Answer::Penalty { receipt, print, .. } => {
            *print = outcomes(receipt, lookup)?.pop().unwrap_or(*print);
        }
        _ => {}
    }
    Ok(answer)
}

/// Returns what the printer has reported of this receipt, oldest first.
pub(crate) fn outcomes(receipt: &ReceiptNumber, lookup: &dyn Lookup) -> Result<Vec<PrintOutcome>> {
    let outcome = |record: Record| match record.event {
        Event::Print { printed, .. } if printed.contains(receipt) => Some(PrintOutcome::Printed),
        Event::Print { .. } => Some(PrintOutcome::Unknown),
        _ => None,
    };
    Ok(lookup.history(&HistoryKey::receipt(receipt))?.into_iter().filter_map(outcome).collect())
}

pub(crate) fn note_print(turn: &mut Turn, report: &PrintReport) -> Result<()> {
    if !report.printed.is_empty() || !report.unknown.is_empty() {
        turn.record(Event::Print {
            printed: report.printed.clone(),
            unknown: report.unknown.clone(),
            assumed: report.is_assumed && !report.printed.is_empty(),
        })?;
    }
    for receipt in &report.printed {
        if turn.is_voided(receipt)? {
            turn.warn(say!("voided-came-out", receipt = receipt));
        }
    }
    Ok(())
}

/// Records whatever was printing when the service stopped as in doubt, for the driver to resolve.
pub(crate) fn note_interrupted_prints(turn: &mut Turn) -> Result<()> {
    let unsettled = turn.state().shift.iter().flat_map(|shift| &shift.unsettled);
    let printing = unsettled.filter(|(_, fault)| fault.is_none());
    let unknown: Vec<(ReceiptNumber, PrintFault)> =
        printing.map(|(receipt, _)| (receipt.clone(), PrintFault::Interrupted)).collect();
    note_print(turn, &PrintReport { unknown, ..PrintReport::default() })
}

pub(crate) fn copy_last(turn: &mut Turn, health: &Health) -> Result<Answer> {
    let shift = turn.shift()?;
    let last = shift.recent.iter().find(|it| !it.is_penalty).ok_or(Refusal::NothingToCopy)?;
    let is_in_doubt = shift.print_fault_of(&last.receipt).is_some();
    let impression = if is_in_doubt { Impression::Reprint } else { Impression::Copy };
    copy(turn, health, &last.receipt.clone(), impression)
}

pub(crate) fn copy(
    turn: &mut Turn,
    health: &Health,
    receipt: &ReceiptNumber,
    impression: Impression,
) -> Result<Answer> {
    let record = turn.record_of_unvoided(receipt)?;
    let original = was_never_sent(turn, receipt)?;
    let impression = if original { Impression::Original } else { impression };
    let mut pages = turn.setup.pages_for(&record, impression)?;
    pages.retain(|page| page.receipt() == Some(receipt));
    if pages.is_empty() {
        return Err(Refusal::NothingToCopy.into());
    }
    health.need_disk(DiskState::Low)?;
    health.need_printer()?;

    if may_still_come_out(turn, health, receipt) {
        turn.warn(say!("original-may-come-out", receipt = receipt));
    }
    turn.record(Event::Copy { receipt: receipt.clone(), original })?;
    turn.print(pages);
    Ok(Answer::Copy { receipt: receipt.clone(), print: PrintOutcome::Unknown })
}

/// Whether every attempt to print the receipt is known to have sent none of it to the printer.
fn was_never_sent(turn: &Turn, receipt: &ReceiptNumber) -> Result<bool> {
    let not_sent = (receipt.clone(), PrintFault::NotSent);
    let (mut tries, mut unsent) = (0_u32, 0_u32);
    for record in turn.lookup.history(&HistoryKey::receipt(receipt))? {
        match record.event {
            Event::Print { unknown, .. } => unsent += u32::from(unknown.contains(&not_sent)),
            _ => tries += 1,
        }
    }
    Ok(tries == unsent)
}

pub(crate) fn may_still_come_out(turn: &Turn, health: &Health, receipt: &ReceiptNumber) -> bool {
    let fault = turn.state().shift.as_ref().and_then(|shift| shift.print_fault_of(receipt));
    match fault {
        Some(PrintFault::Held) => true,
        // A printer that works has by now printed or dropped whatever it had.
        Some(PrintFault::Interrupted) => health.need_printer().is_err(),
        _ => false,
    }
}
