//! From a sale's record to its paper.
//!
//! A ticket is made from the record alone, so a copy a day later is the same ticket.

use crate::bus::unit::turn::{Answer, Page, PrintOutcome, Purpose, Refusal, Setup, TicketAnswer};
use crate::fare::{Money, Product, Stamp, Tariff};
use crate::record::{
    Event, Payment, Penalty, Record, Sale, SoldTicket, Taker, TimedValidity, VoidReason,
};
use crate::support::error::Result;
use crate::support::text::say;
use crate::ticket::receipt::{Fare, GoodFor, Receipt};
use crate::ticket::{Barcode, Onboard, Paper, ReceiptNumber, Timed};

/// Which printing of a receipt a page is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Impression {
    Original,
    /// A replacement for a ticket that may not have come out. It has the same barcode.
    Reprint,
    /// A proof of payment beside a ticket that has come out. It is not valid for travel.
    Copy,
}

impl Setup {
    /// Returns the answer to a sale, before anything is known of its prints.
    pub fn answer_for(&self, records: &[Record]) -> Result<Answer> {
        let (mut total, mut rounding) = (Money::ZERO, Money::ZERO);
        let (mut tendered, mut tickets) = (None, Vec::new());
        for record in records {
            let Event::Sale(sale) = &record.event else { continue };
            (total, rounding) = (total + sale.total, rounding + sale.rounding);
            tendered = sale.basket.as_ref().map_or(sale.tendered, |basket| basket.tendered);
            for ticket in &sale.tickets {
                let (barcode, print) = if ticket.paper_number.is_some() {
                    (None, PrintOutcome::Paper)
                } else {
                    let barcode = self.barcode(record, sale, onboard(record, sale, ticket)?);
                    (Some(barcode.sign(&self.identity.key)?), PrintOutcome::Unknown)
                };
                tickets.push(TicketAnswer { receipt: ticket.receipt.clone(), barcode, print });
            }
        }
        let change = tendered.map_or(Money::ZERO, |tendered| tendered - total);
        Ok(Answer::Sale { total, change, rounding, tickets })
    }

    pub fn pages_for(&self, record: &Record, impression: Impression) -> Result<Vec<Page>> {
        match &record.event {
            Event::Sale(sale) => (sale.tickets.iter())
                .filter(|ticket| ticket.paper_number.is_none())
                .map(|ticket| self.ticket_page(record, sale, ticket, impression))
                .collect(),
            Event::Penalty(penalty) => Ok(vec![self.penalty_page(record, penalty, impression)]),
            _ => Ok(Vec::new()),
        }
    }

    fn barcode(&self, record: &Record, sale: &Sale, onboard: Onboard) -> Barcode {
        let Some(TimedValidity { until, night_line, likely_sold }) = sale.timed else {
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

    fn penalty_page(&self, record: &Record, penalty: &Penalty, impression: Impression) -> Page {
        let inspector =
            if let Taker::Inspector(id) = &penalty.taker { Some(id.as_str()) } else { None };
        let is_copy = impression != Impression::Original;
        let receipt = Receipt { is_copy, ..self.penalty_receipt(record, penalty) };
        let paper = receipt.penalty(penalty.payment == Payment::Card, inspector);
        Page { purpose: Purpose::Receipt(penalty.receipt.clone()), paper }
    }

    fn penalty_receipt<'a>(&'a self, record: &'a Record, penalty: &'a Penalty) -> Receipt<'a> {
        let tariff = self.tariff_of(record, &penalty.tariff);
        let name = tariff.offence(&penalty.offence).map_or(&penalty.offence, |it| &it.name.hu);
        receipt_for(record, tariff, &penalty.receipt, name, penalty.amount)
    }

    fn ticket_page(
        &self,
        record: &Record,
        sale: &Sale,
        ticket: &SoldTicket,
        impression: Impression,
    ) -> Result<Page> {
        let (tariff, item) = (self.tariff_of(record, &sale.tariff), &sale.item);
        let onboard = onboard(record, sale, ticket)?;
        let until = |timed: TimedValidity| GoodFor::Until(tariff.clock.local(timed.until));
        let (barcode, good_for) = match impression {
            Impression::Copy => (Barcode::Copy(onboard), GoodFor::Nothing),
            _ => (self.barcode(record, sale, onboard), sale.timed.map_or(GoodFor::ThisTrip, until)),
        };
        let id = item.product.as_str();
        let name = tariff.product(id).map_or(id, |it| &it.name.hu);
        let mut receipt = receipt_for(record, tariff, &ticket.receipt, name, item.price);
        receipt.is_copy = impression != Impression::Original;
        let paper = receipt.ticket(&Fare {
            vat_rate: item.vat_rate,
            vat: item.vat,
            by_card: item.payment == Payment::Card,
            rounding: if sale.tickets.last() == Some(ticket) { sale.rounding } else { Money::ZERO },
            barcode: &barcode.sign(&self.identity.key)?,
            good_for,
        });
        Ok(Page { purpose: Purpose::Receipt(ticket.receipt.clone()), paper })
    }

    /// Makes the slip for a voided receipt, from all the records of that receipt.
    pub fn void_slip(&self, history: &[Record]) -> Option<Paper> {
        let record = history.iter().find(|it| it.event.voided().is_some())?;
        let slip = |receipt: Receipt, reason: VoidReason, payment: Payment| {
            receipt.void_slip(&say!(reason.phrase()).hu, payment == Payment::Card)
        };
        match (&history.first()?.event, &record.event) {
            (_, Event::PenaltyVoid { penalty, reason }) => {
                let receipt =
                    Receipt { gross: -penalty.amount, ..self.penalty_receipt(record, penalty) };
                Some(slip(receipt, *reason, penalty.payment))
            }
            (Event::Sale(sale), Event::Void(void)) => {
                let tariff = self.tariff_of(record, &sale.tariff);
                let name = self.reference.tariffs.name_of(void.item.product.as_str()).hu;
                let receipt = receipt_for(record, tariff, &void.receipt, &name, -void.refund);
                Some(slip(receipt, void.reason, void.item.payment))
            }
            _ => None,
        }
    }

    pub fn tariff_of(&self, record: &Record, version: &str) -> &Tariff {
        self.reference.tariffs.sold_under(version, record.at.to_utc())
    }
}

/// Returns what every barcode of a ticket sold on board says of its sale.
fn onboard(record: &Record, sale: &Sale, ticket: &SoldTicket) -> Result<Onboard> {
    let trip = record.trip.ok_or(Refusal::NoTrip)?;
    Ok(Onboard { receipt: ticket.receipt.clone(), trip, product: sale.item.product.clone() })
}

fn receipt_for<'a>(
    record: &'a Record,
    tariff: &'a Tariff,
    number: &'a ReceiptNumber,
    item: &'a str,
    gross: Money,
) -> Receipt<'a> {
    let (at, line) = (record.at, record.line.as_ref());
    Receipt { issuer: &tariff.issuer, number, at, line, item, gross, is_copy: false }
}
