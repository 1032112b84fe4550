//! The screen at the door: the latest verdict or change, and the keys for everything quick.

use super::journeys::{next_of_block, way_back};
use super::lists::PAGE_LENGTH;
use super::passengers::latest_verdict;
use super::pay::ticket_buttons;
use super::{Context, ask};
use crate::bus::console::input::Key;
use crate::bus::console::panel::{Action, Button, Card, Cart, Field, List, Look, Panel, Screen};
use crate::bus::unit::Command;
use crate::support::text::{Phrase, phrase, word};

pub(super) fn panel(context: &Context) -> Panel {
    let notice = context.notice.cloned();
    let card = (notice.clone().filter(|_| context.is_notice_latest))
        .or_else(|| latest_verdict(context))
        .or(notice.filter(|_| context.is_notice_money))
        .unwrap_or_else(|| at_rest(context));
    let go = |digit: u8, label: Phrase, screen: Screen| {
        Some(context.button(Key::Digit(digit), label, Action::Go(screen)))
    };
    let has_more_passes = context.choices.passes.len() > PAGE_LENGTH;
    let others = [
        go(4, phrase!("key-paper-pass"), List::CountPass.screen()),
        go(5, phrase!("key-more-passes"), Screen::List { list: List::CountPass, page: 1 })
            .filter(|_| has_more_passes),
        go(6, phrase!("key-free"), List::FreeTravel.screen()),
        go(7, phrase!("key-check-pass"), List::CheckPass.screen()),
        go(8, phrase!("key-void"), List::Sales.screen()),
        go(9, phrase!("key-penalty"), List::Offences.screen()).filter(|_| context.status.locked),
        go(0, phrase!("key-menu"), List::Menu.screen()),
        onward(context),
    ];
    let main = |button: Button| {
        if button.look == Look::Plain { button.looking(Look::Main) } else { button }
    };
    let tickets = ticket_buttons(&Cart::default(), context).into_iter().map(main);
    Panel::new(card, tickets.chain(others.into_iter().flatten()))
}

/// The next trip has a key of its own, so that one press too many on 9 does not begin it.
fn onward(context: &Context) -> Option<Button> {
    let trip = context.status.trip.as_ref()?;
    let star = |label: Phrase, action: Action| context.button(Key::Star, label, action);
    match trip.stop {
        _ if context.status.locked => Some(star(phrase!("key-unlock"), ask(Command::Unlock))),
        Some(_) if trip.is_at_terminus => next_of_block(Key::Star, context)
            .or_else(|| {
                let journeys = star(phrase!("key-journeys"), Action::Go(List::Journeys.screen()));
                (!context.offers.is_empty()).then_some(journeys)
            })
            .or_else(|| {
                way_back(context).map(|back| Button::new(Key::Star, back.label, back.action))
            }),
        Some(_) => Some(context.button(
            Key::Digit(9),
            phrase!("key-next-stop"),
            Action::Do(Command::Stop { by: 1 }, None),
        )),
        None => Some(star(phrase!("key-new-trip"), Action::Go(Screen::Entry(Field::Line)))),
    }
}

fn at_rest(context: &Context) -> Card {
    let Some(trip) = &context.status.trip else { return Card::default() };
    if context.status.locked {
        let card = Card::titled(context.word(phrase!("inspection"))).large(trip.line.as_str());
        return card.line(context.word(phrase!("inspection-hint")));
    }
    let card = Card::titled(trip.headsign.clone().unwrap_or_default()).large(trip.line.as_str());
    let next =
        trip.next_stops.first().map(|it| word!(context.language, "next-stop-is", stop = it.name));
    let terminus = trip.is_at_terminus.then(|| context.word(phrase!("terminus")));
    next.into_iter().chain(terminus).fold(card, Card::line)
}
