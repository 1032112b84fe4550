//! The screen at the door: the latest verdict or change, and the keys for everything quick.

use super::cards::{OTHER_TIME, age, latest_verdict, unbroken};
use super::journeys::{next_of_block, punctuality, way_back};
use super::{Context, ask};
use crate::bus::console::keys::Key;
use crate::bus::console::panel::{Action, Button, Card, Cart, Field, List, Panel, Screen};
use crate::bus::unit::{Choice, Command, Shown};
use crate::fare::Verdict;
use crate::support::text::{Phrase, phrase, word};

const TICKET_KEYS: usize = 3;

pub(super) fn panel(context: &Context) -> Panel {
    let card = context
        .notice
        .cloned()
        .or_else(|| latest_verdict(context).map(|(card, _)| card))
        .unwrap_or_else(|| at_rest(context));
    let list = |digit: u8, label: Phrase, screen: Screen| {
        Some(context.button(Key::Digit(digit), label, Action::Go(screen)))
    };
    let has_more_passes = context.choices.passes.len() > super::lists::PAGE_LENGTH;
    let [first, second, third] = ticket_buttons(context);
    let buttons = vec![
        first,
        second,
        third,
        overrule(context, Verdict::Refuse).or_else(|| {
            context.status.locked.then(|| {
                context.button(
                    Key::Plus,
                    phrase!("key-penalty"),
                    Action::Go(List::Offences.screen()),
                )
            })
        }),
        list(4, phrase!("key-paper-pass"), List::CountPass.screen()),
        list(5, phrase!("key-more-passes"), Screen::List { list: List::CountPass, page: 1 })
            .filter(|_| has_more_passes),
        list(6, phrase!("key-free"), List::FreeTravel.screen()),
        overrule(context, Verdict::Show),
        list(7, phrase!("key-check-pass"), List::CheckPass.screen()),
        list(8, phrase!("key-void"), List::Voidable.screen()),
        onward(context),
        list(0, phrase!("key-menu"), List::Menu.screen()),
    ];
    Panel { card, buttons, columns: 4 }
}

fn ticket_buttons(context: &Context) -> [Option<Button>; TICKET_KEYS] {
    let tickets = &context.choices.tickets;
    let is_offered = context.notice.is_none()
        && latest_verdict(context).is_some_and(|(_, it)| it.ruling.verdict == Verdict::Refuse);
    std::array::from_fn(|at| {
        let key = Key::Digit(at as u8 + 1);
        if at + 1 == TICKET_KEYS && tickets.len() > TICKET_KEYS {
            return Some(context.button(
                key,
                phrase!("key-more-tickets"),
                Action::Go(List::Tickets.screen()),
            ));
        }
        let ticket: &Choice = tickets.get(at)?;
        let name = if at == 0 && is_offered {
            context.word(phrase!("key-sell-instead"))
        } else {
            ticket.name.get(context.language).to_owned()
        };
        let label = format!("{} {name}", unbroken(ticket.price));
        Some(Button {
            is_dimmed: !ticket.is_valid_here,
            ..Button::new(key, label, Action::Go(Screen::Pay(Cart::of(ticket))))
        })
    })
}

/// A red is let on only while it is the latest. An amber can be turned away even after others
/// have boarded behind it, and the key then names it.
fn overrule(context: &Context, verdict: Verdict) -> Option<Button> {
    let is_open = |it: &&Shown| {
        it.ruling.verdict == verdict && it.can_be_overruled() && age(it, context) < OTHER_TIME
    };
    let (behind, shown) = context.status.verdicts.iter().enumerate().find(|(_, it)| is_open(it))?;
    let of = shown.seq;
    let name = shown.name.as_ref().map_or("", |name| name.get(context.language));
    let (key, label, command, done) = match verdict {
        Verdict::Refuse if behind > 0 => return None,
        Verdict::Refuse => {
            (Key::Plus, phrase!("key-override"), Command::Override { of }, phrase!("overridden"))
        }
        _ => (Key::Minus, phrase!("key-reject"), Command::Reject { of }, phrase!("rejected")),
    };
    let label =
        if behind > 0 { format!("{}: {name}", context.word(label)) } else { context.word(label) };
    Some(Button::new(
        key,
        label,
        Action::Do(command, Some(Card::titled(context.word(done)).line(name))),
    ))
}

/// The next trip has a key of its own, so that one press too many on 9 does not begin it.
fn onward(context: &Context) -> Option<Button> {
    let trip = context.status.trip.as_ref()?;
    let journeys =
        || context.button(Key::Star, phrase!("key-journeys"), Action::Go(List::Journeys.screen()));
    match trip.stop {
        _ if context.status.locked => {
            Some(context.button(Key::Star, phrase!("key-unlock"), ask(Command::Unlock)))
        }
        Some(_) if trip.is_at_terminus => next_of_block(Key::Star, context)
            .or_else(|| (!context.offers.is_empty()).then(journeys))
            .or_else(|| {
                way_back(context).map(|(label, action)| Button::new(Key::Star, label, action))
            }),
        Some(_) => Some(context.button(
            Key::Digit(9),
            phrase!("key-next-stop"),
            Action::Do(Command::Stop { by: 1 }, None),
        )),
        None => Some(context.button(
            Key::Star,
            phrase!("key-new-trip"),
            Action::Go(Screen::Entry(Field::Line)),
        )),
    }
}

fn at_rest(context: &Context) -> Card {
    let Some(trip) = &context.status.trip else { return Card::default() };
    if context.status.locked {
        return Card::titled(context.word(phrase!("inspection")))
            .large(trip.line.as_str())
            .line(context.word(phrase!("inspection-hint")));
    }
    let card = Card::titled(trip.headsign.clone().unwrap_or_default()).large(trip.line.as_str());
    let next =
        trip.next_stops.first().map(|it| word!(context.language, "next-stop-is", stop = it.name));
    let terminus = trip.is_at_terminus.then(|| context.word(phrase!("terminus")));
    let delay = trip.delay_s.map(|delay_s| punctuality(delay_s, context.language));
    [next, terminus, delay].into_iter().flatten().fold(card, Card::line)
}
