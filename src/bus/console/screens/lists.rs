//! Choosing one of several things, nine to a page.

use super::cards::unbroken;
use super::{Context, ask, journeys};
use crate::bus::console::keys::Key;
use crate::bus::console::panel::{Action, Button, Card, Cart, Field, List, Panel, Screen};
use crate::bus::unit::{Choice, Choices, Command, Offered, Voidable};
use crate::network::Line;
use crate::record::{Payment, VoidReason};
use crate::support::text::{Phrase, phrase, word};

pub(super) const PAGE_LENGTH: usize = 9;

struct Item {
    label: String,
    action: Action,
    is_dimmed: bool,
}

fn item(label: impl Into<String>, action: Action) -> Option<Item> {
    Some(Item { label: label.into(), action, is_dimmed: false })
}

pub(super) fn panel(list: &List, page: usize, context: &Context) -> Panel {
    let (title, items) = contents(list, context);
    let pages = items.len().div_ceil(PAGE_LENGTH).max(1);
    let mut card = Card::titled(context.word(title));
    card.title.extend((pages > 1).then(|| format!(" ({}/{pages})", page + 1)));
    card.lines.extend(items.is_empty().then(|| {
        context.word(if *list == List::Voidable {
            phrase!("nothing-to-void")
        } else {
            phrase!("nothing-here")
        })
    }));

    let numbered = (1..).zip(items.into_iter().skip(page * PAGE_LENGTH).take(PAGE_LENGTH));
    let mut buttons: Vec<Option<Button>> = numbered
        .map(|(digit, item)| {
            item.map(|Item { label, action, is_dimmed }| Button {
                key: Key::Digit(digit),
                label,
                action,
                is_dimmed,
            })
        })
        .collect();
    buttons.resize(PAGE_LENGTH, None);
    let turn = |key: Key, label: Phrase, page: usize| {
        context.button(key, label, Action::Go(Screen::List { list: list.clone(), page }))
    };
    buttons.extend([
        Some(context.back()),
        (page > 0).then(|| turn(Key::Minus, phrase!("key-previous-page"), page - 1)),
        (page + 1 < pages).then(|| turn(Key::Plus, phrase!("key-next-page"), page + 1)),
    ]);
    Panel { card, buttons, columns: 3 }
}

/// The message that titles the list, and its items. `None` keeps a number free.
fn contents(list: &List, context: &Context) -> (Phrase, Vec<Option<Item>>) {
    let Choices { tickets, passes, free_travellers, offences, .. } = context.choices;
    let each = |choices: &[Choice], action: &dyn Fn(&Choice) -> Action| {
        choices.iter().map(|it| choice(it, action(it), context)).collect()
    };
    let counted = |it: &Choice| {
        it.is_valid_here.then(|| {
            Card::titled(context.word(phrase!("counted"))).line(it.name.get(context.language))
        })
    };
    match list {
        List::Menu => (phrase!("key-menu"), menu(context)),
        List::Tickets => {
            (phrase!("choose-ticket"), each(tickets, &|it| Action::Go(Screen::Pay(Cart::of(it)))))
        }
        List::CountPass => (
            phrase!("choose-pass"),
            each(passes, &|it| {
                Action::Do(Command::PaperPass { product: it.id.clone(), start: None }, counted(it))
            }),
        ),
        List::CheckPass => (
            phrase!("choose-pass-to-check"),
            each(passes, &|it| Action::Go(Screen::Entry(Field::PassStart(it.clone())))),
        ),
        List::Starts(pass, days) => {
            let other = Action::Go(Screen::Entry(Field::PassStart(pass.clone())));
            let days = days.iter().map(|day| item(day, check_pass(pass, day.clone())));
            (
                phrase!("choose-start"),
                days.chain([item(context.word(phrase!("key-other-start")), other)]).collect(),
            )
        }
        List::FreeTravel => (
            phrase!("key-free"),
            each(free_travellers, &|it| {
                Action::Do(Command::FreeTravel { group: it.id.clone() }, counted(it))
            }),
        ),
        List::Offences => {
            let mut items: Vec<Option<Item>> =
                each(offences, &|it| Action::Go(List::PenaltyPayment(it.clone()).screen()));
            let label = match &context.status.inspector {
                Some(id) => word!(context.language, "key-other-inspector", id = id),
                None => context.word(phrase!("key-inspector")),
            };
            items.push(item(label, Action::Go(Screen::Entry(Field::Inspector))));
            (phrase!("choose-offence"), items)
        }
        List::PenaltyPayment(offence) => {
            let pay = |payment: &Payment| {
                let label =
                    format!("{} {}", context.word(payment.phrase()), unbroken(offence.price));
                item(
                    label,
                    Action::Do(
                        Command::Penalty { offence: offence.id.clone(), payment: *payment },
                        None,
                    ),
                )
            };
            let unpaid = |(label, confiscated): (Phrase, bool)| {
                let field = Field::Certificate { offence: offence.id.clone(), confiscated };
                item(context.word(label), Action::Go(Screen::Entry(field)))
            };
            let notices = [(phrase!("key-not-paid"), false), (phrase!("key-confiscated"), true)];
            (
                phrase!("choose-payment"),
                Payment::ALL.iter().map(pay).chain(notices.map(unpaid)).collect(),
            )
        }
        List::Lines(number) => (
            phrase!("enter-line"),
            lines_numbered(number, context)
                .map(|it| item(format!("{}: {}", it.name, it.title), after_line(it)))
                .collect(),
        ),
        List::Journeys => {
            let offers =
                context.offers.iter().map(|it| item(journeys::label(it), journeys::start(it)));
            let mut items: Vec<Option<Item>> = offers.collect();
            items.resize_with(PAGE_LENGTH - 2, || None);
            items.push(journeys::way_back(context).and_then(|(label, action)| item(label, action)));
            items.push(item(
                context.word(phrase!("key-block")),
                Action::Go(Screen::Entry(Field::Block)),
            ));
            (phrase!("choose-journey"), items)
        }
        List::Blocks(typed) => {
            let block = |first: &Offered| {
                let id = first.block.as_deref()?;
                item(
                    format!("{id}: {}", journeys::label(first)),
                    ask(Command::Block { id: Some(id.to_owned()) }),
                )
            };
            let leave = context.status.block.as_ref().map(|_| {
                item(context.word(phrase!("key-no-block")), ask(Command::Block { id: None }))
            });
            (
                phrase!("enter-block"),
                leave.into_iter().chain(blocks_with(typed, context).map(block)).collect(),
            )
        }
        List::Directions(line) => {
            let direction = |at: usize| {
                item(
                    journeys::direction_label(line, at, context),
                    Action::Go(List::Stops(line.clone(), at).screen()),
                )
            };
            (phrase!("choose-direction"), (0..line.directions.len()).map(direction).collect())
        }
        List::Stops(line, direction) => {
            let stops = line
                .directions
                .get(*direction)
                .into_iter()
                .flat_map(|it| context.atlas.network.stops_of(it));
            let begin = |at: usize| {
                ask(Command::Trip {
                    line: line.name.to_string(),
                    direction: Some(*direction),
                    position: Some(at),
                })
            };
            (
                phrase!("choose-stop"),
                stops.enumerate().map(|(at, stop)| item(&stop.name, begin(at))).collect(),
            )
        }
        List::Voidable => (
            phrase!("choose-void"),
            context
                .status
                .shift
                .iter()
                .flat_map(|shift| &shift.voidable)
                .map(|it| voidable(it, context))
                .collect(),
        ),
        List::VoidReasons(receipt) => {
            let void = |reason: &VoidReason| {
                item(
                    context.word(reason.phrase()),
                    Action::Do(Command::Void { receipt: receipt.clone(), reason: *reason }, None),
                )
            };
            (phrase!("choose-reason"), VoidReason::ALL.iter().map(void).collect())
        }
    }
}

pub(super) fn check_pass(pass: &Choice, start: String) -> Action {
    Action::Do(Command::PaperPass { product: pass.id.clone(), start: Some(start) }, None)
}

fn choice(choice: &Choice, action: Action, context: &Context) -> Option<Item> {
    Some(Item {
        label: choice.name.get(context.language).to_owned(),
        action,
        is_dimmed: !choice.is_valid_here,
    })
}

fn voidable(ticket: &Voidable, context: &Context) -> Option<Item> {
    let label = word!(
        context.language,
        "voidable",
        number = ticket.paper_number.unwrap_or(ticket.receipt.number),
        name = ticket.name,
        price = unbroken(ticket.price)
    );
    item(label, Action::Go(List::VoidReasons(ticket.receipt.clone()).screen()))
}

fn menu(context: &Context) -> Vec<Option<Item>> {
    let entry = |label: Phrase, action: Action| item(context.word(label), action);
    let on_trip = |label: Phrase, action: Action| {
        entry(label, action).filter(|_| context.status.trip.is_some())
    };
    let has_left = context.status.trip.as_ref().is_some_and(|trip| !trip.is_at_first_stop);
    // Before the first stop lies the last trip.
    let resume = context.status.resumable.as_ref().and_then(|line| {
        item(word!(context.language, "key-resume-trip", line = line), ask(Command::ResumeTrip))
    });
    vec![
        entry(phrase!("key-new-trip"), Action::Go(Screen::Entry(Field::Line))),
        entry(
            phrase!("key-copy"),
            Action::Do(Command::Copy, Some(Card::titled(context.word(phrase!("key-copy"))))),
        ),
        if context.status.locked {
            on_trip(phrase!("key-unlock"), ask(Command::Unlock))
        } else {
            on_trip(phrase!("key-lock"), ask(Command::Lock))
        },
        on_trip(phrase!("key-previous-stop"), Action::Do(Command::Stop { by: -1 }, None))
            .filter(|_| has_left)
            .or(resume),
        on_trip(phrase!("key-end-trip"), ask(Command::EndTrip)),
        entry(phrase!("key-light"), Action::SwitchLight),
        entry(phrase!("key-time"), Action::Go(Screen::ClockQuestion)),
        on_trip(phrase!("key-relief"), Action::SignOff { relief: true }),
        entry(phrase!("key-sign-off"), Action::SignOff { relief: false }),
    ]
}

/// For 8: the lines 8, 8A and 8Y, but not 80.
pub(super) fn lines_numbered<'a>(
    typed: &str,
    context: &Context<'a>,
) -> impl Iterator<Item = &'a Line> + use<'a> {
    let typed = typed.to_uppercase();
    context.atlas.network.lines.iter().filter(move |line| {
        let rest = line.name.as_str().strip_prefix(&typed);
        typed.is_empty() || rest.is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
    })
}

/// A keypad has no letters, so a block is found by any part of its name.
pub(super) fn blocks_with<'a>(
    typed: &str,
    context: &Context<'a>,
) -> impl Iterator<Item = &'a Offered> + use<'a> {
    let typed = typed.to_uppercase();
    context
        .atlas
        .blocks
        .iter()
        .filter(move |it| it.block.as_ref().is_some_and(|id| id.to_uppercase().contains(&typed)))
}

pub(super) fn after_line(line: &Line) -> Action {
    match line.directions.len() {
        0 => ask(Command::Trip { line: line.name.to_string(), direction: None, position: None }),
        1 => Action::Go(List::Stops(line.clone(), 0).screen()),
        _ => Action::Go(List::Directions(line.clone()).screen()),
    }
}
