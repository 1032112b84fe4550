//! Each screen as a function of the service's view and what has been typed.

mod cards;
mod dates;
mod entry;
mod home;
mod journeys;
mod lists;
mod pay;
mod questions;

pub(super) use cards::{failure, latest_verdict, outcome, verdict_card};
pub(super) use entry::extended;

use super::keys::Key;
use super::panel::{Action, Button, Card, Panel, Screen};
use crate::bus::service::{Atlas, Request};
use crate::bus::unit::{Choices, Command, Offered, Status};
use crate::fare::Verdict;
use crate::support::text::{Language, Phrase, phrase};

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub language: Language,
    pub status: &'a Status,
    pub choices: &'a Choices,
    pub atlas: &'a Atlas,
    pub offers: &'a [Offered],
    pub typed: &'a str,
    pub notice: Option<&'a Card>,
}

pub(super) fn panel(screen: &Screen, context: &Context) -> Panel {
    let mut panel = match screen {
        Screen::Home => return home::panel(context),
        Screen::Waiting => Panel::new(Card::titled(context.word(phrase!("waiting"))), 1, []),
        Screen::Entry(field) => entry::panel(field, context),
        Screen::List { list, page } => lists::panel(list, *page, context),
        Screen::Pay(cart) => pay::panel(cart, context),
        &Screen::ConfirmCount { counted, card_total, relief } => {
            questions::confirm_count(counted, card_total, relief, context)
        }
        &Screen::Summary { expected, counted, difference } => {
            questions::summary([expected, counted, difference], context)
        }
        Screen::ClockQuestion => questions::clock(context),
        Screen::PrintQuestion(receipt) => questions::print(receipt, context),
    };
    if let Some(failure) = context.notice.filter(|notice| notice.tone == Some(Verdict::Refuse)) {
        (panel.card.tone, panel.card.lines) = (failure.tone, failure.lines.clone());
    }
    panel
}

pub(super) fn disconnected(language: Language) -> Panel {
    Panel::new(
        Card::titled(language.word(phrase!("service-down")))
            .line(language.word(phrase!("reconnecting")))
            .toned(Verdict::Refuse),
        1,
        [],
    )
}

impl Context<'_> {
    fn word(&self, phrase: Phrase) -> String {
        self.language.word(phrase)
    }

    fn button(&self, key: Key, label: Phrase, action: Action) -> Button {
        Button::new(key, self.word(label), action)
    }

    fn back(&self) -> Button {
        self.button(Key::Back, phrase!("key-back"), Action::Go(Screen::Home))
    }
}

fn ask(command: Command) -> Action {
    Action::Ask(Request::Obey(command))
}
