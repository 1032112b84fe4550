//! Taking the money. Only Enter sells, so no other key can do so by bouncing.

use super::Context;
use super::cards::sold;
use crate::bus::console::keys::Key;
use crate::bus::console::panel::{Action, Button, Card, Cart, Field, Panel, Screen};
use crate::bus::unit::{Command, Purchase};
use crate::fare::Money;
use crate::record::Payment;
use crate::support::text::{Phrase, phrase, word};

/// On the keys from 4 to 9, which no ticket uses.
const NOTES: [i64; 6] = [500, 1_000, 2_000, 5_000, 10_000, 20_000];

pub(super) fn panel(cart: &Cart, context: &Context) -> Panel {
    let total = cart.total(context.choices.cash_rounding);
    let with = |changed: Cart| Action::Go(Screen::Pay(changed));
    let note = |at: usize| {
        let note = Money::forints(NOTES[at]);
        let paid = Cart { tendered: Some(note), payment: Payment::Cash, ..cart.clone() };
        (note >= total)
            .then(|| Button::new(Key::Digit(at as u8 + 4), format!("{note} Ft"), with(paid)))
    };
    let count = |key: Key, label: Phrase, count: u32| {
        (1..=Purchase::MOST_TICKETS)
            .contains(&count)
            .then(|| context.button(key, label, with(Cart { count, ..cart.clone() })))
    };
    let (other_label, other) = match cart.payment {
        Payment::Cash => (phrase!("payment-card"), Payment::Card),
        Payment::Card => (phrase!("payment-cash"), Payment::Cash),
    };
    let buttons = vec![
        note(0),
        note(1),
        note(2),
        count(Key::Plus, phrase!("key-one-more"), cart.count + 1),
        note(3),
        note(4),
        note(5),
        count(Key::Minus, phrase!("key-one-fewer"), cart.count - 1),
        Some(context.button(
            Key::Digit(0),
            phrase!("key-other-amount"),
            Action::Go(Screen::Entry(Field::Tendered(cart.clone()))),
        )),
        Some(context.button(
            Key::Star,
            other_label,
            with(Cart { payment: other, tendered: None, ..cart.clone() }),
        )),
        Some(context.back()),
        Some(if context.status.printer.works() {
            context.button(Key::Enter, phrase!("key-sell"), sell(cart, None, context))
        } else {
            context.button(
                Key::Enter,
                phrase!("key-paper-ticket"),
                Action::Go(Screen::Entry(Field::PaperNumber(cart.clone()))),
            )
        }),
    ];
    Panel { card: card(cart, total, context), buttons, columns: 4 }
}

fn card(cart: &Cart, total: Money, context: &Context) -> Card {
    let what = format!("{} × {}", cart.count, cart.ticket.name.get(context.language));
    match (cart.payment, cart.tendered.filter(|tendered| *tendered >= total)) {
        (Payment::Card, _) => Card::titled(context.word(phrase!("pay-by-card")))
            .large(total.spelled())
            .line(what)
            .line(context.word(phrase!("card-hint"))),
        (Payment::Cash, None) => Card::titled(context.word(phrase!("to-pay")))
            .large(total.spelled())
            .line(what)
            .line(context.word(phrase!("not-sold-yet"))),
        (Payment::Cash, Some(tendered)) => Card::titled(context.word(phrase!("change-to-come")))
            .large((tendered - total).spelled())
            .line(what)
            .line(word!(
                context.language,
                "paid-with",
                total = total.spelled(),
                tendered = tendered.spelled()
            ))
            .line(context.word(phrase!("not-sold-yet"))),
    }
}

/// The change goes up at once, so that the driver counts it while the ticket prints.
pub(super) fn sell(cart: &Cart, paper_number: Option<u32>, context: &Context) -> Action {
    let total = cart.total(context.choices.cash_rounding);
    // A note chosen before the count went up past it is forgotten, as the screen shows.
    let tendered = cart.tendered.filter(|tendered| *tendered >= total);
    let purchase = Purchase {
        payment: cart.payment,
        tendered,
        paper_number,
        ..Purchase::cash(&cart.ticket.id, cart.count)
    };
    Action::Do(
        Command::Sell(purchase),
        Some(sold(total, tendered.unwrap_or(total) - total, context.language)),
    )
}
