//! Taking the money. Only Enter sells, so no other key can do so by bouncing.

use super::ScreenContext;
use super::outcomes::{counted, paid_with, sold, unbroken};
use crate::bus::console::input::Key;
use crate::bus::console::panel::{Action, Button, Cart, Field, List, Look, Panel, Screen, Tile};
use crate::bus::service::Bill;
use crate::bus::unit::{Choice, Command, Purchase};
use crate::fare::Money;
use crate::record::Payment;
use crate::support::text::phrase;

const TICKET_KEYS: usize = 3;
/// The banknotes, in forints, on the keys from 4 to 9, which no ticket uses.
const NOTES: [i64; 6] = [500, 1_000, 2_000, 5_000, 10_000, 20_000];

/// Returns the buttons that add a ticket to the cart.
pub(super) fn ticket_buttons(cart: &Cart, context: &ScreenContext) -> Vec<Button> {
    let tickets = &context.choices.tickets;
    let button = |(digit, ticket): (u8, &Choice)| {
        let key = Key::Digit(digit);
        if usize::from(digit) == TICKET_KEYS && tickets.len() > TICKET_KEYS {
            let more = List::Tickets(cart.clone()).open();
            return context.button(key, phrase!("key-more-tickets"), more);
        }
        let label = format!("{} {}", unbroken(ticket.price), ticket.name.get(context.language));
        let look = if ticket.is_valid_here { Look::Plain } else { Look::NotValidHere };
        Button::new(key, label, Action::Go(Screen::Pay(cart.with(ticket)))).looking(look)
    };
    let has_room = cart.tickets.len() < Purchase::MOST_TICKETS as usize;
    (1..).zip(tickets).take(if has_room { TICKET_KEYS } else { 0 }).map(button).collect()
}

pub(super) fn panel(cart: &Cart, context: &ScreenContext) -> Panel {
    let bill = cart.bill(context.choices.cash_rounding);
    let with = |changed: Cart| Action::Go(Screen::Pay(changed));
    let notes = (4..).zip(NOTES.map(Money::forints)).filter(|(_, note)| *note >= bill.total);
    let notes = notes.map(|(digit, note)| {
        let paid = Cart { tendered: Some(note), payment: Payment::Cash, ..cart.clone() };
        Button::new(Key::Digit(digit), unbroken(note), with(paid))
    });
    let other = if cart.payment == Payment::Cash { Payment::Card } else { Payment::Cash };
    let back = match &cart.tickets[..] {
        [earlier @ .., _] if !earlier.is_empty() => {
            let fewer = Cart { tickets: earlier.to_vec(), ..cart.clone() };
            context.button(Key::Back, phrase!("key-one-fewer"), with(fewer))
        }
        _ => context.back(),
    };
    let (label, finish) = if context.status.printer.works() {
        (phrase!("key-sell"), sell(cart, None, context))
    } else {
        (phrase!("key-paper-ticket"), Field::PaperNumber(cart.clone()).open())
    };
    let type_amount = Field::Tendered(cart.clone()).open();
    let switch_payment = with(Cart { payment: other, tendered: None, ..cart.clone() });
    let others = [
        context.button(Key::Digit(0), phrase!("key-other-amount"), type_amount),
        context.button(Key::Star, other.phrase(), switch_payment),
        back,
        context.button(Key::Enter, label, finish),
    ];
    let buttons = ticket_buttons(cart, context).into_iter().chain(notes).chain(others);
    Panel::new(tile(cart, bill, context), buttons)
}

fn tile(cart: &Cart, Bill { total, change, .. }: Bill, context: &ScreenContext) -> Tile {
    let (title, large, paid, hint) =
        match (cart.payment, cart.tendered(context.choices.cash_rounding)) {
            (Payment::Card, _) => (phrase!("pay-by-card"), total, None, phrase!("card-hint")),
            (Payment::Cash, None) => (phrase!("to-pay"), total, None, phrase!("not-sold-yet")),
            (Payment::Cash, Some(tendered)) => {
                let paid = paid_with(total, tendered, context.language);
                (phrase!("change-to-come"), change, Some(paid), phrase!("not-sold-yet"))
            }
        };
    let what = counted(cart.tickets.iter().map(|ticket| &ticket.name), context.language).join(", ");
    let tile = Tile::titled(context.word(title)).large(large.spelled());
    tile.line(what).lines(paid).line(context.word(hint))
}

/// Returns the sale's action. It shows the change at once, to be counted while the ticket prints.
pub(super) fn sell(cart: &Cart, paper_number: Option<u32>, context: &ScreenContext) -> Action {
    let (rounding, mut ids) =
        (context.choices.cash_rounding, cart.tickets.iter().map(|it| it.id.clone()));
    let first = Purchase::cash(&ids.next().unwrap_or_default(), 1);
    let purchase = Purchase {
        also: ids.collect(),
        payment: cart.payment,
        tendered: cart.tendered(rounding),
        paper_number,
        ..first
    };
    Action::Do(Command::Sell(purchase), Some(sold(cart.bill(rounding), context.language)))
}
