//! The menu, and the screens of the shift that it leads to.

use super::{Listing, ScreenContext, ask, item};
use crate::bus::console::input::Key;
use crate::bus::console::panel::{Action, Field, Look, Panel, Question, Screen, Tile};
use crate::bus::unit::{Command, SoFar};
use crate::fare::{Money, Verdict};
use crate::support::text::{Phrase, phrase, word};

pub(super) fn listing(context: &ScreenContext) -> Listing {
    let status = context.status;
    let on_trip = |label: Phrase, action: Action| {
        context.item(label, action).filter(|_| status.trip.is_some())
    };
    let has_left = status.trip.as_ref().is_some_and(|trip| !trip.is_at_first_stop);
    let back =
        context.item(phrase!("key-previous-stop"), Action::Do(Command::Stop { by: -1 }, None));
    // At the first stop, the key for the previous stop resumes the previous trip instead.
    let resume = status.resumable.as_ref().and_then(|line| {
        item(word!(context.language, "key-resume-trip", line = line), ask(Command::ResumeTrip))
    });
    let copied = Tile::titled(context.word(phrase!("key-copy")));
    let items = vec![
        context.item(phrase!("key-new-trip"), Field::Line.open()),
        context.item(phrase!("key-copy"), Action::Do(Command::Copy, Some(copied))),
        if status.locked {
            on_trip(phrase!("key-unlock"), ask(Command::Unlock))
        } else {
            on_trip(phrase!("key-lock"), ask(Command::Lock))
        },
        back.filter(|_| has_left).or(resume),
        on_trip(phrase!("key-end-trip"), ask(Command::EndTrip)),
        context.item(phrase!("key-break"), ask(Command::Break)),
        context.item(phrase!("key-so-far"), Action::Go(Screen::SoFar)),
        on_trip(phrase!("key-relief"), Action::SignOff { relief: true }),
        context.item(phrase!("key-sign-off"), Action::SignOff { relief: false }),
        context.item(phrase!("key-light"), Action::SwitchLight),
        context.item(phrase!("key-time"), Action::Go(Screen::Answering(Question::Clock))),
    ];
    (phrase!("key-menu"), items)
}

pub(super) fn so_far(context: &ScreenContext) -> Panel {
    let tile = context.status.shift.as_ref().map(|shift| {
        let (SoFar { began, tickets, voids, card, boardings, refusals, overrides }, language) =
            (&shift.so_far, context.language);
        Tile::titled(word!(language, "so-far-since", time = began.format("%H:%M")))
            .line(word!(language, "so-far-tickets", tickets = tickets, voids = voids))
            .line(word!(language, "so-far-card", amount = card.spelled()))
            .line(word!(language, "so-far-boardings", count = boardings))
            .line(word!(language, "so-far-refusals", refusals = refusals, overrides = overrides))
    });
    Panel::new(tile.unwrap_or_default(), [context.back()])
}

/// Asks the driver to confirm the count, which cannot be changed once the expected cash is shown.
pub(super) fn confirm_count(
    counted: Money,
    card_total: Option<Money>,
    relief: bool,
    context: &ScreenContext,
) -> Panel {
    let label = if relief { phrase!("key-relief") } else { phrase!("key-sign-off") };
    let sign_off = ask(Command::SignOff { counted, card_total, relief });
    let buttons = [
        context.button(Key::Back, phrase!("key-count-again"), Field::Counted { relief }.open()),
        context.button(Key::Star, label, sign_off).looking(Look::Main),
    ];
    let tile = Tile::titled(context.word(phrase!("confirm-count"))).large(counted.spelled());
    let terminal =
        |total: Money| format!("{}: {total:#}", context.word(phrase!("enter-card-total")));
    Panel::new(tile.lines(card_total.map(terminal)), buttons)
}

pub(super) fn summary(
    [expected, counted, difference]: [Money; 3],
    context: &ScreenContext,
) -> Panel {
    let (title, verdict) = match difference.cmp(&Money::ZERO) {
        std::cmp::Ordering::Equal => (phrase!("cash-is-right"), Verdict::Accept),
        std::cmp::Ordering::Less => (phrase!("cash-is-short"), Verdict::Show),
        std::cmp::Ordering::Greater => (phrase!("cash-is-over"), Verdict::Show),
    };
    let can_print = context.status.printer.works();
    let waybill = if can_print { phrase!("take-waybill") } else { phrase!("waybill-waits") };
    let (expected, counted) = (expected.spelled(), counted.spelled());
    let sums =
        word!(context.language, "expected-and-counted", expected = expected, counted = counted);
    let tile = Tile::titled(context.word(title)).large(difference.max(-difference).spelled());
    let tile = tile.line(sums).line(context.word(waybill));
    let ok = context.button(Key::Enter, phrase!("key-ok"), Action::Go(Screen::Home));
    Panel::new(tile.toned(verdict), [ok])
}
