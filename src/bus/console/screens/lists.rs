//! Choosing one of several things, nine to a page.

use chrono::NaiveDateTime;

use super::outcomes::unbroken;
use super::{Item, Listing, ScreenContext, item, journeys, menu, voiding};
use crate::bus::console::input::Key;
use crate::bus::console::panel::{Action, Button, Field, List, Look, Panel, Screen, Tile};
use crate::bus::unit::{Choice, Choices, Command};
use crate::record::Payment;
use crate::support::text::{Dated, Phrase, phrase, word};

pub(super) const PAGE_LENGTH: usize = 9;

pub(super) fn panel(list: &List, page: usize, context: &ScreenContext) -> Panel {
    let (title, items) = listing(list, context);
    let pages = items.len().div_ceil(PAGE_LENGTH).max(1);
    let mut tile = Tile::titled(context.word(title));
    if pages > 1 {
        tile.title += &format!(" ({}/{pages})", page + 1);
    }
    let nothing =
        if *list == List::Sales { phrase!("nothing-to-void") } else { phrase!("nothing-here") };
    tile.lines.extend(items.is_empty().then(|| context.word(nothing)));

    let numbered = (1..).zip(items.into_iter().skip(page * PAGE_LENGTH).take(PAGE_LENGTH));
    let items = numbered.map(|(digit, item)| {
        item.map(|it| Button::new(Key::Digit(digit), it.label, it.action).looking(it.look))
    });
    let turn = |key: Key, label: Phrase, page: usize| {
        context.button(key, label, Action::Go(Screen::List { list: list.clone(), page }))
    };
    let back = match list {
        List::Tickets(cart) if !cart.tickets.is_empty() => {
            Button { action: Action::Go(Screen::Pay(cart.clone())), ..context.back() }
        }
        _ => context.back(),
    };
    let others = [
        Some(back),
        (page > 0).then(|| turn(Key::Digit(0), phrase!("key-previous-page"), page - 1)),
        (page + 1 < pages).then(|| turn(Key::Star, phrase!("key-next-page"), page + 1)),
    ];
    Panel { is_a_list: true, ..Panel::new(tile, items.chain(others).flatten()) }
}

fn listing(list: &List, context: &ScreenContext) -> Listing {
    let Choices { tickets, passes, free_travellers, .. } = context.choices;
    let counted = |it: &Choice| {
        it.is_valid_here.then(|| {
            Tile::titled(context.word(phrase!("counted"))).line(it.name.get(context.language))
        })
    };
    let count_pass = |it: &Choice| {
        Action::Do(Command::PaperPass { product: it.id.clone(), start: None }, counted(it))
    };
    let count_free =
        |it: &Choice| Action::Do(Command::FreeTravel { group: it.id.clone() }, counted(it));
    let check = |it: &Choice| Field::PassStart(it.clone()).open();
    match list {
        List::Menu => menu::listing(context),
        List::Tickets(cart) => (
            phrase!("choose-ticket"),
            each(tickets, context, |it| Action::Go(Screen::Pay(cart.with(it)))),
        ),
        List::CountPass => (phrase!("choose-pass"), each(passes, context, count_pass)),
        List::CheckPass => (phrase!("choose-pass-to-check"), each(passes, context, check)),
        List::Starts(pass, starts) => {
            let start =
                |it: &NaiveDateTime| item(spelled_start(pass, *it, context), check_pass(pass, *it));
            let other = context.item(phrase!("key-other-start"), check(pass));
            (phrase!("choose-start"), starts.iter().map(start).chain([other]).collect())
        }
        List::FreeTravel => (phrase!("key-free"), each(free_travellers, context, count_free)),
        List::Offences => offences(context),
        List::PenaltyPayment(offence) => penalty_payments(offence, context),
        List::Lines(number) => journeys::lines(number, context),
        List::Journeys => journeys::offers(context),
        List::Blocks(typed) => journeys::blocks(typed, context),
        List::Directions(line) => journeys::directions(line, context),
        List::Stops(line, direction) => journeys::stops(line, *direction, context),
        List::Sales => voiding::sales(context),
        List::TicketsToVoid(sale) => voiding::tickets(sale, context),
        List::VoidReasons(tickets) => voiding::reasons(tickets, context),
    }
}

fn each(
    choices: &[Choice],
    context: &ScreenContext,
    action: impl Fn(&Choice) -> Action,
) -> Vec<Option<Item>> {
    let item = |choice: &Choice| {
        let look = if choice.is_valid_here { Look::Plain } else { Look::NotValidHere };
        let label = choice.name.get(context.language).to_owned();
        Some(Item { label, action: action(choice), look })
    };
    choices.iter().map(item).collect()
}

fn offences(context: &ScreenContext) -> Listing {
    let mut items =
        each(&context.choices.offences, context, |it| List::PenaltyPayment(it.clone()).open());
    let label = match &context.status.inspector {
        Some(id) => word!(context.language, "key-other-inspector", id = id),
        None => context.word(phrase!("key-inspector")),
    };
    items.push(item(label, Field::Inspector.open()));
    (phrase!("choose-offence"), items)
}

fn penalty_payments(offence: &Choice, context: &ScreenContext) -> Listing {
    let pay = |&payment: &Payment| {
        let label = format!("{} {}", context.word(payment.phrase()), unbroken(offence.price));
        item(label, Action::Do(Command::Penalty { offence: offence.id.clone(), payment }, None))
    };
    let unpaid = |(label, confiscated): (Phrase, bool)| {
        context.item(label, Field::Certificate { offence: offence.id.clone(), confiscated }.open())
    };
    let notices = [(phrase!("key-not-paid"), false), (phrase!("key-confiscated"), true)];
    (phrase!("choose-payment"), Payment::ALL.iter().map(pay).chain(notices.map(unpaid)).collect())
}

pub(super) fn spelled_start(
    pass: &Choice,
    start: NaiveDateTime,
    context: &ScreenContext,
) -> String {
    let dated = if pass.starts_by_the_minute { start.dated() } else { start.date().dated() };
    dated.get(context.language).to_owned()
}

pub(super) fn check_pass(pass: &Choice, start: NaiveDateTime) -> Action {
    let start =
        if pass.starts_by_the_minute { start.to_string() } else { start.date().to_string() };
    Action::Do(Command::PaperPass { product: pass.id.clone(), start: Some(start) }, None)
}
