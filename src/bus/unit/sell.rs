//! Taking money: tickets, and penalties paid on the spot.

use super::command::PrintOutcome;
use super::refusal::Refusal;
use super::turn::Turn;
use super::{Answer, Effect, Purchase, Subject};
use crate::fare::{Money, Product, Seller, Settlement};
use crate::record::{DiskState, Event, Item, Payment, Penalty, Record, Sale, SoldTicket};
use crate::support::error::{Error, Result};

const LONGEST_REQUEST_ID: usize = 128;

impl Turn<'_> {
    pub fn sell(&mut self, purchase: &Purchase) -> Result<Answer> {
        if let Some(earlier) = self.earlier_sale(purchase.request_id.as_deref())? {
            return Ok(self.unit.answer_for(&earlier));
        }
        let tariff = self.tariff();
        let product = self.sellable(&purchase.product)?;
        if !(1..=Purchase::MOST_TICKETS).contains(&purchase.count) {
            return Err(Refusal::TicketCount { most: Purchase::MOST_TICKETS }.into());
        }
        let fares = product.price * purchase.count;
        let total = purchase.payment.total(fares, tariff.cash_rounding);
        check_tender(purchase, total)?;
        self.need_disk(DiskState::Roomy)?;
        let tickets = self.number_tickets(purchase)?;

        let record = self.record_and_keep(Event::Sale(Sale {
            item: Item {
                product: product.id.clone(),
                price: product.price,
                vat_rate: tariff.vat,
                vat: product.price - product.price.net_of(tariff.vat),
                payment: purchase.payment,
                passenger: product.is_passenger,
            },
            tariff: tariff.version(),
            rounding: total - fares,
            total,
            tendered: purchase.tendered,
            tickets,
            request_id: purchase.request_id.clone(),
        }))?;
        let answer = self.unit.answer_for(&record);
        if purchase.paper_number.is_none() {
            self.effects.push(Effect::Print(self.unit.pages_for(&record, &answer, false)));
        }
        Ok(answer)
    }

    pub fn penalty(&mut self, offence: &str, payment: Payment) -> Result<Answer> {
        self.shift()?;
        let tariff = self.tariff();
        let today = Settlement::on_the_spot(tariff.clock.day(self.now()));
        let fine = tariff.penalty(offence, &today, &self.unit.reference.calendar)?;
        let amount = payment.total(fine.amount, tariff.cash_rounding);
        self.need_disk(DiskState::Roomy)?;
        self.need_printer()?;
        let receipt = self.next_receipts()?.next().ok_or(Refusal::DiskFull)?;
        let offence = tariff.offence(offence)?.id.clone();

        let penalty = Penalty {
            receipt: receipt.clone(),
            offence,
            amount,
            payment,
            tariff: tariff.version(),
        };
        let record = self.record_and_keep(Event::Penalty(penalty))?;
        self.effects.push(Effect::Print(self.unit.pages_for(&record, &Answer::Noted, false)));
        Ok(Answer::Penalty { receipt, amount, print: PrintOutcome::Unknown })
    }

    fn earlier_sale(&self, request_id: Option<&str>) -> Result<Option<Record>> {
        match request_id {
            None => Ok(None),
            Some(id) if (1..=LONGEST_REQUEST_ID).contains(&id.len()) => {
                Ok(self.lookup.history(&Subject::request(id))?.into_iter().next())
            }
            Some(_) => Err(Error::bad_value(format!(
                "a request id is 1 to {LONGEST_REQUEST_ID} characters"
            ))),
        }
    }

    fn number_tickets(&self, purchase: &Purchase) -> Result<Vec<SoldTicket>> {
        let paper_numbers = match purchase.paper_number {
            None => self.need_printer().map(|()| vec![None; purchase.count as usize])?,
            Some(_) if self.need_printer().is_ok() => return Err(Refusal::PrinterWorks.into()),
            Some(first) => (0..purchase.count)
                .map(|later| self.unused_paper_number(first.checked_add(later)).map(Some))
                .collect::<Result<_>>()?,
        };
        let numbered = self.next_receipts()?.zip(paper_numbers);
        Ok(numbered.map(|(receipt, paper_number)| SoldTicket { receipt, paper_number }).collect())
    }

    fn unused_paper_number(&self, number: Option<u32>) -> Result<u32> {
        let number =
            number.ok_or_else(|| Error::bad_value("that paper number is too long".to_owned()))?;
        if self.lookup.history(&Subject::paper_ticket(number))?.is_empty() {
            Ok(number)
        } else {
            Err(Refusal::PaperNumberUsed(number).into())
        }
    }
}

impl<'a> Turn<'a> {
    fn sellable(&self, id: &str) -> Result<&'a Product> {
        self.shift()?;
        let line = &self.trip()?.line;
        let product = self.tariff().product(id)?;
        if product.sold_by != Seller::Driver {
            return Err(Refusal::NotSoldOnBoard(product.name.clone()).into());
        }
        self.tariff().check_place(product, None, line, self.zone())?;
        Ok(product)
    }
}

fn check_tender(purchase: &Purchase, total: Money) -> Result<()> {
    let Some(tendered) = purchase.tendered else { return Ok(()) };
    match (purchase.payment, tendered.as_amount().map_err(Error::bad_value)?) {
        (Payment::Card, _) => Err(Refusal::CashWithCard.into()),
        (Payment::Cash, tendered) if tendered < total => {
            Err(Refusal::TooLittleCash { total, tendered }.into())
        }
        (Payment::Cash, _) => Ok(()),
    }
}
