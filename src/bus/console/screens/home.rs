//! The screen at the door: the latest verdict or change, and the keys for everything quick.

use super::journeys::{next_of_block, way_back};
use super::lists::PAGE_LENGTH;
use super::passengers::latest_verdict;
use super::pay::ticket_buttons;
use super::{ScreenContext, ask};
use crate::bus::console::input::Key;
use crate::bus::console::panel::{Action, Button, Cart, Field, List, Look, Panel, Screen, Tile};
use crate::bus::unit::Command;
use crate::support::text::{Phrase, phrase, word};

pub(super) fn panel(context: &ScreenContext) -> Panel {
    let feedback = context.feedback.cloned();
    let tile = (feedback.clone().filter(|_| context.is_feedback_latest))
        .or_else(|| latest_verdict(context))
        .or(feedback.filter(|_| context.is_feedback_money))
        .unwrap_or_else(|| at_rest(context));
    let go = |digit: u8, label: Phrase, action: Action| {
        Some(context.button(Key::Digit(digit), label, action))
    };
    let second_page = Action::Go(Screen::List { list: List::CountPass, page: 1 });
    let has_more_passes = context.choices.passes.len() > PAGE_LENGTH;
    let others = [
        go(4, phrase!("key-paper-pass"), List::CountPass.open()),
        go(5, phrase!("key-more-passes"), second_page).filter(|_| has_more_passes),
        go(6, phrase!("key-free"), List::FreeTravel.open()),
        go(7, phrase!("key-check-pass"), List::CheckPass.open()),
        go(8, phrase!("key-void"), List::Sales.open()),
        go(9, phrase!("key-penalty"), List::Offences.open()).filter(|_| context.status.locked),
        go(0, phrase!("key-menu"), List::Menu.open()),
        onward(context),
    ];
    let main = |button: Button| {
        if button.look == Look::Plain { button.looking(Look::Main) } else { button }
    };
    let tickets = ticket_buttons(&Cart::default(), context).into_iter().map(main);
    Panel::new(tile, tickets.chain(others.into_iter().flatten()))
}

/// Returns the button that moves on: 9 for the next stop, or else `*`. The next trip is on `*` so
/// that one press too many on 9 does not begin it.
fn onward(context: &ScreenContext) -> Option<Button> {
    let trip = context.status.trip.as_ref()?;
    let star = |label: Phrase, action: Action| context.button(Key::Star, label, action);
    match trip.stop {
        _ if context.status.locked => Some(star(phrase!("key-unlock"), ask(Command::Unlock))),
        Some(_) if trip.is_at_terminus => next_of_block(Key::Star, context).or_else(|| {
            if context.offers.is_empty() {
                way_back(context).map(|back| Button::new(Key::Star, back.label, back.action))
            } else {
                Some(star(phrase!("key-journeys"), List::Journeys.open()))
            }
        }),
        Some(_) => {
            let next_stop = Action::Do(Command::Stop { by: 1 }, None);
            Some(context.button(Key::Digit(9), phrase!("key-next-stop"), next_stop))
        }
        None => Some(star(phrase!("key-new-trip"), Field::Line.open())),
    }
}

fn at_rest(context: &ScreenContext) -> Tile {
    let Some(trip) = &context.status.trip else { return Tile::default() };
    if context.status.locked {
        let tile = Tile::titled(context.word(phrase!("inspection"))).large(trip.line.as_str());
        return tile.line(context.word(phrase!("inspection-hint")));
    }
    let tile = Tile::titled(trip.headsign.clone().unwrap_or_default()).large(trip.line.as_str());
    let next =
        trip.next_stops.first().map(|it| word!(context.language, "next-stop-is", stop = it.name));
    let terminus = trip.is_at_terminus.then(|| context.word(phrase!("terminus")));
    tile.lines(next).lines(terminus)
}
