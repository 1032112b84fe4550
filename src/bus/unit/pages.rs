//! From a sale's record to its paper.
//!
//! A ticket is made from the record alone, so a copy a day later is the same ticket.

use super::command::{PrintOutcome, TicketAnswer};
use super::{Answer, Setup};
use crate::fare::{Money, Product, Stamp, Tariff};
use crate::record::{Event, Payment, Penalty, Record, Sale, Slip, SoldTicket, Timing};
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::receipt::{Fare, Receipt};
use crate::ticket::{Barcode, Onboard, Paper, ReceiptNumber, Timed};

/// One cut piece of paper.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Page {
    pub purpose: Purpose,
    pub paper: Paper,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Purpose {
    Receipt(ReceiptNumber),
    Slip(Slip),
}

impl Page {
    pub fn receipt(&self) -> Option<&ReceiptNumber> {
        if let Purpose::Receipt(receipt) = &self.purpose { Some(receipt) } else { None }
    }
}

impl Setup {
    /// The answer to a sale, before anything is known of its prints.
    pub(super) fn answer_for(&self, record: &Record) -> Result<Answer> {
        let (Event::Sale(sale), Some(trip)) = (&record.event, record.trip) else {
            return Ok(Answer::Noted);
        };
        let answer = |ticket: &SoldTicket| {
            let receipt = ticket.receipt.clone();
            if ticket.paper_number.is_some() {
                return Ok(TicketAnswer { receipt, barcode: None, print: PrintOutcome::Paper });
            }
            let onboard =
                Onboard { receipt: receipt.clone(), trip, product: sale.item.product.clone() };
            let barcode = Some(self.barcode(record, sale, onboard).sign(&self.identity.key)?);
            Ok(TicketAnswer { receipt, barcode, print: PrintOutcome::Unknown })
        };
        Ok(Answer::Sale {
            total: sale.total,
            change: sale.tendered.map_or(Money::ZERO, |tendered| tendered - sale.total),
            rounding: sale.rounding,
            tickets: sale.tickets.iter().map(answer).collect::<Result<_>>()?,
        })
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

    fn barcode(&self, record: &Record, sale: &Sale, onboard: Onboard) -> Barcode {
        let Some(Timing { until, night_line, likely_sold }) = sale.timed else {
            return Barcode::Onboard(onboard);
        };
        let tariff = self.tariff_of(record, &sale.tariff);
        Barcode::Timed(Timed {
            stamped: tariff.product(onboard.product.as_str()).ok().and_then(Product::stamped),
            sale: onboard,
            tariff: tariff.id,
            sold: Stamp { at: record.at.to_utc(), night_line },
            until,
            likely_sold,
        })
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
        Page { purpose: Purpose::Receipt(penalty.receipt.clone()), paper: receipt.penalty() }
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
                until: sale.timed.map(|timing| tariff.clock.local(timing.until)),
            });
            Some(Page { purpose: Purpose::Receipt(ticket.receipt.clone()), paper })
        };
        tickets.iter().filter_map(page).collect()
    }

    /// `history` is that of the receipt.
    pub(super) fn void_slip(&self, history: &[Record]) -> Option<Paper> {
        let (record, void) = history.iter().find_map(|it| {
            if let Event::Void(void) = &it.event { Some((it, void)) } else { None }
        })?;
        let sold_under = history.iter().find_map(|it| {
            if let Event::Sale(sale) = &it.event { Some(sale.tariff.as_str()) } else { None }
        });
        let receipt = Receipt {
            issuer: &self.tariff_of(record, sold_under?).issuer,
            number: &void.receipt,
            at: record.at,
            line: record.line.as_ref(),
            item: &self.reference.tariffs.name_of(void.item.product.as_str()).hu,
            gross: -void.refund,
            is_copy: false,
        };
        Some(receipt.void_slip(&say!(void.reason.phrase()).hu))
    }

    pub(super) fn tariff_of(&self, record: &Record, version: &str) -> &Tariff {
        self.reference.tariffs.sold_under(version, record.at.to_utc())
    }
}
