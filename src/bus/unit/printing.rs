//! From a sale's record to its paper, and what became of that paper.
//!
//! A ticket is made from the record alone, so a copy a day later is the same ticket.

use super::command::{PrintOutcome, TicketAnswer};
use super::health::PRINTER;
use super::refusal::Refusal;
use super::turn::Turn;
use super::{Answer, Effect, Lookup, Subject, Unit};
use crate::fare::{Money, Tariff};
use crate::record::{DiskState, Event, Payment, Penalty, PrintFault, Record, Sale, SoldTicket};
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::receipt::{Fare, Receipt};
use crate::ticket::{Barcode, Onboard, Paper, ReceiptNumber};

const WAITING_PAGES_KEPT: usize = 16;

/// One cut piece of paper. Those with a receipt have their fate recorded.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Page {
    pub receipt: Option<ReceiptNumber>,
    pub paper: Paper,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PrintReport {
    pub printed: Vec<ReceiptNumber>,
    pub unknown: Vec<(ReceiptNumber, PrintFault)>,
}

impl Unit {
    /// Fills in what became of an answer's prints, once the printer has reported. A sale gets the
    /// first word on each ticket, so a repeated request gets the same answer.
    pub fn with_print_outcomes(&self, mut answer: Answer, lookup: &dyn Lookup) -> Result<Answer> {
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

    /// The answer to a sale, before anything is known of its prints.
    pub(super) fn answer_for(&self, record: &Record) -> Answer {
        let (Event::Sale(sale), Some(trip)) = (&record.event, record.trip) else {
            return Answer::Noted;
        };
        let answer = |ticket: &SoldTicket| {
            let receipt = ticket.receipt.clone();
            if ticket.paper_number.is_some() {
                return TicketAnswer { receipt, barcode: None, print: PrintOutcome::Paper };
            }
            let contents =
                Onboard { receipt: receipt.clone(), trip, product: sale.item.product.clone() };
            let barcode = Some(Barcode::Onboard(contents).sign(&self.identity.key));
            TicketAnswer { receipt, barcode, print: PrintOutcome::Unknown }
        };
        Answer::Sale {
            total: sale.total,
            change: sale.tendered.map_or(Money::ZERO, |tendered| tendered - sale.total),
            rounding: sale.rounding,
            tickets: sale.tickets.iter().map(answer).collect(),
        }
    }

    pub(super) fn pages_for(&self, record: &Record, answer: &Answer, is_copy: bool) -> Vec<Page> {
        match (&record.event, answer) {
            (Event::Sale(sale), Answer::Sale { tickets, .. }) => {
                self.ticket_pages(record, sale, tickets, is_copy)
            }
            (Event::Penalty(penalty), _) => vec![self.penalty_page(record, penalty, is_copy)],
            _ => Vec::new(),
        }
    }

    fn penalty_page(&self, record: &Record, penalty: &Penalty, is_copy: bool) -> Page {
        let tariff = self.tariff_of(record, &penalty.tariff);
        let receipt = Receipt {
            issuer: &tariff.issuer,
            number: &penalty.receipt,
            at: record.at,
            line: record.line.as_ref(),
            item: tariff
                .offence(&penalty.offence)
                .map_or(&penalty.offence, |offence| &offence.name.hu),
            gross: penalty.amount,
            is_copy,
        };
        Page { receipt: Some(penalty.receipt.clone()), paper: receipt.penalty() }
    }

    fn ticket_pages(
        &self,
        record: &Record,
        sale: &Sale,
        tickets: &[TicketAnswer],
        is_copy: bool,
    ) -> Vec<Page> {
        let tariff = self.tariff_of(record, &sale.tariff);
        let name = match tariff.product(sale.item.product.as_str()) {
            Ok(product) => product.name.hu.clone(),
            Err(_) => sale.item.product.to_string(),
        };
        let page = |ticket: &TicketAnswer| -> Option<Page> {
            let is_last = Some(ticket) == tickets.last();
            let receipt = Receipt {
                issuer: &tariff.issuer,
                number: &ticket.receipt,
                at: record.at,
                line: record.line.as_ref(),
                item: &name,
                gross: sale.item.price,
                is_copy,
            };
            let paper = receipt.ticket(&Fare {
                vat_rate: sale.item.vat_rate,
                vat: sale.item.vat,
                by_card: sale.item.payment == Payment::Card,
                rounding: if is_last { sale.rounding } else { Money::ZERO },
                barcode: ticket.barcode.as_deref()?,
            });
            Some(Page { receipt: Some(ticket.receipt.clone()), paper })
        };
        tickets.iter().filter_map(page).collect()
    }

    pub(super) fn tariff_of(&self, record: &Record, version: &str) -> &Tariff {
        self.reference.tariffs.sold_under(version, record.at.to_utc())
    }
}

/// What the printer has said of this receipt, oldest first.
pub(super) fn outcomes(receipt: &ReceiptNumber, lookup: &dyn Lookup) -> Result<Vec<PrintOutcome>> {
    let outcome = |record: Record| match record.event {
        Event::Print { printed, .. } if printed.contains(receipt) => Some(PrintOutcome::Printed),
        Event::Print { .. } => Some(PrintOutcome::Unknown),
        _ => None,
    };
    Ok(lookup.history(&Subject::receipt(receipt))?.into_iter().filter_map(outcome).collect())
}

impl Turn<'_> {
    pub fn need_printer(&self) -> Result<()> {
        let state = self.live.device(PRINTER);
        if state.works() { Ok(()) } else { Err(Refusal::Printer(state).into()) }
    }

    pub fn note_print(&mut self, report: &PrintReport) -> Result<()> {
        if *report != PrintReport::default() {
            self.record(Event::Print {
                printed: report.printed.clone(),
                unknown: report.unknown.clone(),
            });
        }
        for receipt in &report.printed {
            if self.is_voided(receipt)? {
                self.warn(say!("voided-came-out", receipt = receipt));
            }
        }
        Ok(())
    }

    /// What was printing when the service stopped is now for the driver to settle.
    pub fn note_interrupted_prints(&mut self) {
        let unsettled = self.state.shift.iter().flat_map(|shift| &shift.unsettled);
        let printing = unsettled.filter(|(_, fault)| fault.is_none());
        let unknown: Vec<(ReceiptNumber, PrintFault)> =
            printing.map(|(receipt, _)| (receipt.clone(), PrintFault::Interrupted)).collect();
        if !unknown.is_empty() {
            self.record(Event::Print { printed: Vec::new(), unknown });
        }
    }

    pub fn copy_last(&mut self) -> Result<Answer> {
        let last = self.shift()?.recent.front().map(|last| last.receipt.clone());
        self.copy(&last.ok_or(Refusal::NothingToCopy)?)
    }

    pub fn copy(&mut self, receipt: &ReceiptNumber) -> Result<Answer> {
        let record = self.standing(receipt)?;
        let mut pages = self.unit.pages_for(&record, &self.unit.answer_for(&record), true);
        pages.retain(|page| page.receipt.as_ref() == Some(receipt));
        if pages.is_empty() {
            return Err(Refusal::NothingToCopy.into());
        }
        self.need_disk(DiskState::Low)?;
        self.need_printer()?;

        if self.may_still_come_out(receipt) {
            self.warn(say!("original-may-come-out", receipt = receipt));
        }
        self.record(Event::Copy { receipt: receipt.clone() });
        self.effects.push(Effect::Print(pages));
        Ok(Answer::Copy { receipt: receipt.clone(), print: PrintOutcome::Unknown })
    }

    pub fn may_still_come_out(&self, receipt: &ReceiptNumber) -> bool {
        let fault = self.state.shift.as_ref().and_then(|shift| shift.fault_of(receipt));
        match fault {
            Some(PrintFault::Held) => true,
            // A printer that works has by now printed or dropped whatever it had.
            Some(PrintFault::Interrupted) => self.need_printer().is_err(),
            _ => false,
        }
    }

    /// For a slip or a waybill, which must not wait for a printer to be recorded.
    pub fn print_when_possible(&mut self, paper: Paper) {
        if self.live.waiting_pages.len() == WAITING_PAGES_KEPT {
            self.live.waiting_pages.remove(0);
        }
        self.live.waiting_pages.push(Page { receipt: None, paper });
    }

    pub fn print_waiting_pages(&mut self) {
        if !self.live.waiting_pages.is_empty() && self.need_printer().is_ok() {
            self.effects.push(Effect::Print(std::mem::take(&mut self.live.waiting_pages)));
        }
    }
}
