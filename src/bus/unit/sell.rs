//! Selling tickets.

use chrono::SubsecRound;

use super::health::Health;
use super::pages::Impression;
use super::refusal::Refusal;
use super::turn::Turn;
use super::{Answer, Effect, Purchase, Subject};
use crate::fare::{Money, Product, Seller};
use crate::record::{DiskState, Event, Item, Payment, Record, Sale, SoldTicket, Timing};
use crate::support::error::{Error, Result};
use crate::support::input::check_request_id;

pub(super) fn sell(turn: &mut Turn, health: &Health, purchase: &Purchase) -> Result<Answer> {
    if let Some(earlier) = earlier_sale(turn, purchase.request_id.as_deref())? {
        return turn.setup.answer_for(&earlier);
    }
    let tariff = turn.tariff();
    let product = sellable(turn, &purchase.product)?;
    if !(1..=Purchase::MOST_TICKETS).contains(&purchase.count) {
        return Err(Refusal::TicketCount { most: Purchase::MOST_TICKETS }.into());
    }
    let fares = product.price * purchase.count;
    let total = purchase.payment.total(fares, tariff.cash_rounding);
    check_tender(purchase, total)?;
    health.need_disk(DiskState::Roomy)?;
    let tickets = number_tickets(turn, health, purchase)?;

    let record = turn.record(Event::Sale(Sale {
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
        timed: timing(turn, product)?,
    }))?;
    let answer = turn.setup.answer_for(&record)?;
    if purchase.paper_number.is_none() {
        turn.effects.push(Effect::Print(turn.setup.pages_for(&record, Impression::Original)?));
    }
    Ok(answer)
}

fn timing(turn: &Turn, product: &Product) -> Result<Option<Timing>> {
    if !product.is_timed_from_the_driver() {
        return Ok(None);
    }
    let (tariff, line) = (turn.tariff(), Some(&turn.trip()?.line));
    let sold = tariff.stamp(turn.now().trunc_subsecs(0), line);
    let likely_sold = turn.time.doubt.map(|_| turn.time.likely.trunc_subsecs(0));
    let until = tariff.window(product, sold.at, line)?.until;
    Ok(until.map(|until| Timing { until, night_line: sold.night_line, likely_sold }))
}

fn earlier_sale(turn: &Turn, request_id: Option<&str>) -> Result<Option<Record>> {
    let Some(id) = request_id else { return Ok(None) };
    check_request_id(id).map_err(Error::bad_value)?;
    Ok(turn.lookup.history(&Subject::request(id))?.into_iter().next())
}

fn number_tickets(turn: &Turn, health: &Health, purchase: &Purchase) -> Result<Vec<SoldTicket>> {
    let paper_numbers = match purchase.paper_number {
        None => health.need_printer().map(|()| vec![None; purchase.count as usize])?,
        Some(_) if health.need_printer().is_ok() => return Err(Refusal::PrinterWorks.into()),
        Some(first) => (0..purchase.count)
            .map(|later| unused_paper_number(turn, first.checked_add(later)).map(Some))
            .collect::<Result<_>>()?,
    };
    let numbered = turn.next_receipts()?.zip(paper_numbers);
    Ok(numbered.map(|(receipt, paper_number)| SoldTicket { receipt, paper_number }).collect())
}

fn unused_paper_number(turn: &Turn, number: Option<u32>) -> Result<u32> {
    let number =
        number.ok_or_else(|| Error::bad_value("that paper number is too long".to_owned()))?;
    if turn.lookup.history(&Subject::paper_ticket(number))?.is_empty() {
        Ok(number)
    } else {
        Err(Refusal::PaperNumberUsed(number).into())
    }
}

fn sellable<'a>(turn: &Turn<'a>, id: &str) -> Result<&'a Product> {
    turn.shift()?;
    let line = &turn.trip()?.line;
    let product = turn.tariff().product(id)?;
    if product.sold_by != Seller::Driver {
        return Err(Refusal::NotSoldOnBoard(product.name.clone()).into());
    }
    turn.tariff().check_place(product, None, line, turn.zone())?;
    Ok(product)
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
