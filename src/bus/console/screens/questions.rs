//! What the machine has to ask: whether a ticket came out, and what the time is.

use super::outcomes::numbers;
use super::{ScreenContext, ask};
use crate::bus::console::input::Key;
use crate::bus::console::panel::{Action, Button, Field, Look, Panel, Question, Screen, Tile};
use crate::bus::unit::{Command, Resolution};
use crate::fare::Verdict;
use crate::support::text::{Dated, Phrase, phrase, word};

pub(super) fn prompt(question: &Question, context: &ScreenContext) -> Panel {
    let open = Action::Go(Screen::Answering(question.clone()));
    let answer = context.button(Key::Star, phrase!("key-answer"), open);
    Panel::new(tile(question, context), [answer.looking(Look::Main), later(context)])
}

pub(super) fn answers(question: &Question, context: &ScreenContext) -> Panel {
    let button =
        |digit: u8, label: Phrase, action: Action| context.button(Key::Digit(digit), label, action);
    let settling = |command: &dyn Fn(Resolution) -> Command| {
        vec![
            button(1, phrase!("key-came-out"), ask(command(Resolution::Printed))),
            button(2, phrase!("key-reprint"), ask(command(Resolution::Reprint))),
            button(3, phrase!("key-void-unprinted"), ask(command(Resolution::Void))),
        ]
    };
    let mut buttons = match question {
        Question::Print(receipt) => {
            settling(&|settle| Command::Resolve { receipt: receipt.clone(), settle })
        }
        Question::Prints(receipts) => (receipts.iter().take(1))
            .flat_map(|first| {
                let alone = Action::Go(Screen::Answering(Question::Print(first.clone())));
                let together =
                    settling(&|settle| Command::ResolveSale { receipt: first.clone(), settle });
                together.into_iter().chain([button(4, phrase!("key-one-by-one"), alone)])
            })
            .collect(),
        Question::Clock => {
            let rival = context.status.rival_time.map(|rival| {
                let label = word!(context.language, "key-rival-time", time = rival.dated());
                let confirm = ask(Command::ConfirmTime { time: Some(rival.to_rfc3339()) });
                Button::new(Key::Digit(3), label, confirm)
            });
            let right =
                button(1, phrase!("key-time-is-right"), ask(Command::ConfirmTime { time: None }));
            let wrong = button(2, phrase!("key-type-time"), Field::Time.open());
            [right, wrong].into_iter().chain(rival).collect()
        }
    };
    buttons.push(later(context));
    Panel::new(tile(question, context), buttons)
}

fn later(context: &ScreenContext) -> Button {
    context.button(Key::Back, phrase!("key-later"), Action::Postpone)
}

fn tile(question: &Question, context: &ScreenContext) -> Tile {
    let (title, receipts) = match question {
        Question::Print(receipt) => {
            (context.word(phrase!("print-question")), std::slice::from_ref(receipt))
        }
        Question::Prints(all) => {
            (word!(context.language, "prints-question", count = all.len()), &all[..])
        }
        Question::Clock => {
            let (title, time) = (context.word(phrase!("clock-question")), context.status.time);
            let tile = Tile::titled(title).large(time.format("%H:%M").to_string());
            return tile.line(time.date_naive().dated().get(context.language)).toned(Verdict::Show);
        }
    };
    let tile = Tile::titled(title).large(numbers(receipts.iter().map(|it| it.number)) + "?");
    let hint =
        (!context.status.printer.works()).then(|| context.word(phrase!("print-question-hint")));
    let first = receipts.first().map(ToString::to_string);
    tile.lines(first).lines(hint).toned(Verdict::Show)
}
