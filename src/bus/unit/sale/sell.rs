//! Selling tickets.

use chrono::SubsecRound;

use crate::bus::unit::health::Health;
use crate::bus::unit::paper::pages::Impression;
use crate::bus::unit::turn::{Answer, HistoryKey, Purchase, Refusal, Turn, ValueFault};
use crate::fare::{Money, Product, Seller};
use crate::record::{
    Basket, DiskState, Event, Item, Payment, Record, Sale, SoldTicket, TimedValidity,
};
use crate::support::error::{Error, Result};
use crate::support::input::check_request_id;

pub(crate) fn sell(turn: &mut Turn, health: &Health, purchase: &Purchase) -> Result<Answer> {
    let earlier = earlier_sale(turn, purchase.request_id.as_deref())?;
    if !earlier.is_empty() {
        return turn.setup.answer_for(&earlier);
    }
    let (tariff, basket) = (turn.tariff(), basket(turn, purchase)?);
    let fares: Money = basket.iter().map(|(product, count)| product.price * *count).sum();
    let total = purchase.payment.total(fares, tariff.cash_rounding);
    check_tender(purchase, total)?;
    health.need_disk(DiskState::Roomy)?;
    let count = basket.iter().map(|(_, count)| count).sum();
    let mut tickets = number_tickets(turn, health, purchase.paper_number, count)?;
    let first = tickets.first().filter(|_| basket.len() > 1).map(|it| it.receipt.clone());

    let mut sales: Vec<Sale> = Vec::new();
    for (product, count) in basket {
        let own: Vec<SoldTicket> = tickets.drain(..count as usize).collect();
        let rounding = if tickets.is_empty() { total - fares } else { Money::ZERO };
        sales.push(Sale {
            item: Item {
                product: product.id.clone(),
                price: product.price,
                vat_rate: tariff.vat,
                vat: product.price - product.price.net_of(tariff.vat),
                payment: purchase.payment,
                passenger: product.is_passenger,
            },
            tariff: tariff.version(),
            rounding,
            total: product.price * count + rounding,
            tendered: purchase.tendered.filter(|_| first.is_none()),
            tickets: own,
            request_id: purchase.request_id.clone(),
            timed: timed_validity(turn, product)?,
            basket: first.clone().map(|first| Basket { first, tendered: purchase.tendered }),
        });
    }
    let records: Vec<Record> =
        sales.into_iter().map(|it| turn.record(Event::Sale(it))).collect::<Result<_>>()?;
    for record in records.iter().filter(|_| purchase.paper_number.is_none()) {
        turn.print(turn.setup.pages_for(record, Impression::Original)?);
    }
    turn.setup.answer_for(&records)
}

/// Returns each product of the purchase once, with its count.
fn basket<'a>(turn: &Turn<'a>, purchase: &Purchase) -> Result<Vec<(&'a Product, u32)>> {
    let mut basket = vec![(sellable(turn, &purchase.product)?, purchase.count)];
    if purchase.count == 0
        || u64::from(purchase.count) + purchase.also.len() as u64 > Purchase::MOST_TICKETS.into()
    {
        return Err(Refusal::TicketCount { most: Purchase::MOST_TICKETS }.into());
    }
    for id in &purchase.also {
        let product = sellable(turn, id)?;
        match basket.iter_mut().find(|(known, _)| known.id == product.id) {
            Some((_, count)) => *count += 1,
            None => basket.push((product, 1)),
        }
    }
    Ok(basket)
}

fn timed_validity(turn: &Turn, product: &Product) -> Result<Option<TimedValidity>> {
    if !product.is_timed_from_the_driver() {
        return Ok(None);
    }
    let (tariff, line) = (turn.tariff(), Some(&turn.trip()?.line));
    let sold = tariff.stamp(turn.now().trunc_subsecs(0), line);
    let likely_sold = turn.time.doubt.map(|_| turn.time.likely.trunc_subsecs(0));
    let until = tariff.window(product, sold.at, line)?.until;
    Ok(until.map(|until| TimedValidity { until, night_line: sold.night_line, likely_sold }))
}

fn earlier_sale(turn: &Turn, request_id: Option<&str>) -> Result<Vec<Record>> {
    let Some(id) = request_id else { return Ok(Vec::new()) };
    check_request_id(id).map_err(Error::bad_value)?;
    turn.lookup.history(&HistoryKey::request(id))
}

fn number_tickets(
    turn: &Turn,
    health: &Health,
    first_paper: Option<u32>,
    count: u32,
) -> Result<Vec<SoldTicket>> {
    let paper_numbers = match first_paper {
        None => health.need_printer().map(|()| vec![None; count as usize])?,
        Some(_) if health.need_printer().is_ok() => return Err(Refusal::PrinterWorks.into()),
        Some(first) => (0..count)
            .map(|later| unused_paper_number(turn, first.checked_add(later)).map(Some))
            .collect::<Result<_>>()?,
    };
    let numbered = turn.next_receipts()?.zip(paper_numbers);
    Ok(numbered.map(|(receipt, paper_number)| SoldTicket { receipt, paper_number }).collect())
}

fn unused_paper_number(turn: &Turn, number: Option<u32>) -> Result<u32> {
    let number = number.ok_or_else(|| Error::bad_value(ValueFault::LongPaperNumber))?;
    if turn.lookup.history(&HistoryKey::paper_ticket(number))?.is_empty() {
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
