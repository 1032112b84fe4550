//! The screens that ask one thing. Those that come up unasked take no digit and no Enter, so a
//! driver in the middle of a sale cannot answer by accident.

use super::{Context, ask};
use crate::bus::console::keys::Key;
use crate::bus::console::panel::{Action, Button, Card, Field, Panel, Screen};
use crate::bus::unit::{Command, Settle};
use crate::fare::{Money, Verdict};
use crate::support::text::{Phrase, phrase, word};
use crate::ticket::ReceiptNumber;

pub(super) fn print(receipt: &ReceiptNumber, context: &Context) -> Panel {
    let settle = |key: Key, label: Phrase, settle: Settle| {
        context.button(key, label, ask(Command::Resolve { receipt: receipt.clone(), settle }))
    };
    let mut card = Card::titled(context.word(phrase!("print-question")))
        .large(format!("{:06}?", receipt.number))
        .line(receipt.to_string());
    // The driver may still be counting out the change.
    card.lines.extend(
        context
            .notice
            .filter(|it| it.tone.is_none())
            .map(|it| format!("{} {}", it.title, it.large)),
    );
    card.lines.extend(
        (!context.status.printer.works()).then(|| context.word(phrase!("print-question-hint"))),
    );
    let buttons = [
        settle(Key::Plus, phrase!("key-came-out"), Settle::Printed),
        settle(Key::Star, phrase!("key-reprint"), Settle::Reprint),
        settle(Key::Minus, phrase!("key-void-unprinted"), Settle::Void),
        context.button(Key::Back, phrase!("key-later"), Action::Postpone),
    ];
    Panel::new(card.toned(Verdict::Show), 2, buttons)
}

pub(super) fn clock(context: &Context) -> Panel {
    let time: chrono::DateTime<chrono::FixedOffset> = context.status.time;
    let card = Card::titled(context.word(phrase!("clock-question")))
        .large(time.format("%H:%M").to_string())
        .line(time.date_naive().to_string());
    let rival = context.status.rival_time.map(|rival| {
        let label =
            word!(context.language, "key-rival-time", time = rival.format("%Y-%m-%d %H:%M"));
        Button::new(Key::Star, label, ask(Command::ConfirmTime { time: Some(rival.to_rfc3339()) }))
    });
    let buttons = vec![
        Some(context.button(
            Key::Plus,
            phrase!("key-time-is-right"),
            ask(Command::ConfirmTime { time: None }),
        )),
        Some(context.button(
            Key::Minus,
            phrase!("key-type-time"),
            Action::Go(Screen::Entry(Field::Time)),
        )),
        rival,
        Some(context.button(Key::Back, phrase!("key-later"), Action::Postpone)),
    ];
    Panel { card: card.toned(Verdict::Show), buttons, columns: 2 }
}

/// The count cannot be changed once the expected cash has been shown, so it is asked twice.
pub(super) fn confirm_count(
    counted: Money,
    card_total: Option<Money>,
    relief: bool,
    context: &Context,
) -> Panel {
    let buttons = [
        context.button(
            Key::Back,
            phrase!("key-count-again"),
            Action::Go(Screen::Entry(Field::Counted { relief })),
        ),
        context.button(
            Key::Plus,
            if relief { phrase!("key-relief") } else { phrase!("key-sign-off") },
            ask(Command::SignOff { counted, card_total, relief }),
        ),
    ];
    let card = Card::titled(context.word(phrase!("confirm-count"))).large(counted.spelled());
    let terminal =
        |total: Money| format!("{}: {total:#}", context.word(phrase!("enter-card-total")));
    Panel::new(card_total.map(terminal).into_iter().fold(card, Card::line), 2, buttons)
}

pub(super) fn summary([expected, counted, difference]: [Money; 3], context: &Context) -> Panel {
    let (title, tone) = match difference.cmp(&Money::ZERO) {
        std::cmp::Ordering::Equal => (phrase!("cash-is-right"), Verdict::Accept),
        std::cmp::Ordering::Less => (phrase!("cash-is-short"), Verdict::Show),
        std::cmp::Ordering::Greater => (phrase!("cash-is-over"), Verdict::Show),
    };
    let card = Card::titled(context.word(title))
        .large(difference.max(-difference).spelled())
        .line(word!(
            context.language,
            "expected-and-counted",
            expected = expected.spelled(),
            counted = counted.spelled()
        ))
        .line(context.word(if context.status.printer.works() {
            phrase!("take-waybill")
        } else {
            phrase!("waybill-waits")
        }));
    Panel::new(
        card.toned(tone),
        1,
        [context.button(Key::Enter, phrase!("key-ok"), Action::Go(Screen::Home))],
    )
}
