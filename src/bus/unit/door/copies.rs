//! One ticket is one passenger, however many papers bear its number.

use crate::bus::unit::turn::{HistoryKey, Turn};
use crate::fare::{Reason, Ruling};
use crate::record::Event;
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::{Barcode, Onboard, ReceiptNumber, Timed};

/// The printouts of copied tickets that have been shown since the trip or the inspection changed.
#[derive(Clone, Debug, Default)]
pub(super) struct Copies(Vec<(ReceiptNumber, Printout)>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Printout {
    /// The original or a reprint, which have the same barcode.
    Ticket,
    Copy,
}

impl Copies {
    /// Reviews `ruling`, which is what the ticket would get if it had never been copied.
    pub fn review(&mut self, turn: &Turn, barcode: &Barcode, ruling: Ruling) -> Result<Ruling> {
        let (Onboard { receipt, .. }, printout) = match barcode {
            Barcode::Onboard(sale) | Barcode::Timed(Timed { sale, .. }) => (sale, Printout::Ticket),
            Barcode::Copy(sale) => (sale, Printout::Copy),
            Barcode::Issued(_) => return Ok(ruling),
        };
        if !ruling.is_good() || (printout == Printout::Ticket && !was_copied(turn, receipt)?) {
            return Ok(ruling);
        }
        let [ticket_was_shown, copy_was_shown] =
            [Printout::Ticket, Printout::Copy].map(|it| self.0.contains(&(receipt.clone(), it)));
        if !self.0.contains(&(receipt.clone(), printout)) {
            self.0.push((receipt.clone(), printout));
        }
        Ok(match printout {
            Printout::Copy if !turn.state().locked => {
                Ruling::refuse(Reason::AlreadyUsed, say!("only-a-copy"))
            }
            Printout::Copy if ticket_was_shown || copy_was_shown => {
                Ruling::refuse(Reason::AlreadyUsed, say!("number-already-shown"))
            }
            // The original may have come out torn, and a red here is a penalty.
            Printout::Copy => ruling.adding(say!("only-a-copy")).once_seen(say!("see-why-a-copy")),
            Printout::Ticket if ticket_was_shown => {
                ruling.adding(say!("number-already-shown")).once_seen(say!("see-same-passenger"))
            }
            Printout::Ticket if copy_was_shown => ruling.adding(say!("copy-was-shown")),
            Printout::Ticket => ruling,
        })
    }
}

fn was_copied(turn: &Turn, receipt: &ReceiptNumber) -> Result<bool> {
    let history = turn.lookup.history(&HistoryKey::receipt(receipt))?;
    Ok(history.iter().any(|it| matches!(it.event, Event::Copy { original: false, .. })))
}
