//! Each screen as a function of the service's view and what has been typed.

mod dates;
mod home;
mod journeys;
mod lists;
mod menu;
mod outcomes;
mod passengers;
mod pay;
mod questions;
mod typing;
mod voiding;

pub(super) use journeys::punctuality;
pub(super) use outcomes::{failure, outcome, paid_with};
pub(super) use passengers::verdict_tile;
pub(super) use typing::{extended, takes_letters};

use super::input::Key;
use super::panel::{Action, Aside, Button, Look, Panel, Screen, Tile};
use crate::bus::service::{Request, RoadChoices};
use crate::bus::unit::{Choices, Command, JourneyChoice, Shown, Status};
use crate::fare::Verdict;
use crate::support::text::{Language, Phrase, phrase};

#[derive(Clone, Copy)]
pub(super) struct ScreenContext<'a> {
    pub language: Language,
    pub status: &'a Status,
    pub choices: &'a Choices,
    pub road_choices: &'a RoadChoices,
    pub offers: &'a [JourneyChoice],
    pub typed: &'a str,
    pub feedback: Option<&'a Tile>,
    pub is_feedback_money: bool,
    /// Whether nobody has scanned since the feedback was given.
    pub is_feedback_latest: bool,
}

/// Builds the panel of a screen. If there are `candidates`, it asks which of them to overrule.
///
/// `+` and `−` belong to the passengers at the reader, on every screen, and no other key depends
/// on a verdict. So a scan never changes what a key does.
pub(super) fn panel(
    screen: &Screen,
    candidates: Option<&[Shown]>,
    context: &ScreenContext,
) -> Panel {
    let mut panel = candidates
        .map_or_else(|| own_panel(screen, context), |it| passengers::which_passenger(it, context));
    match context.feedback.filter(|feedback| **feedback != panel.tile) {
        Some(money) if context.is_feedback_money => panel.banner = Some(money.in_brief()),
        Some(failure) if failure.verdict == Some(Verdict::Refuse) && *screen != Screen::Home => {
            (panel.tile.verdict, panel.tile.lines) = (failure.verdict, failure.lines.clone());
        }
        _ => {}
    }
    panel.queue = passengers::queue(context);
    panel.buttons.extend(passengers::buttons(context));
    panel.buttons.push(language_button(context.language));
    panel
}

fn own_panel(screen: &Screen, context: &ScreenContext) -> Panel {
    match screen {
        Screen::Home => home::panel(context),
        Screen::Waiting => Panel::new(Tile::titled(context.word(phrase!("waiting"))), []),
        Screen::Typing(field) => typing::panel(field, context),
        Screen::List { list, page } => lists::panel(list, *page, context),
        Screen::Pay(cart) => pay::panel(cart, context),
        &Screen::ConfirmCount { counted, card_total, relief } => {
            menu::confirm_count(counted, card_total, relief, context)
        }
        &Screen::Summary { expected, counted, difference } => {
            menu::summary([expected, counted, difference], context)
        }
        Screen::SoFar => menu::so_far(context),
        Screen::Prompt(question) => questions::prompt(question, context),
        Screen::Answering(question) => questions::answers(question, context),
    }
}

pub(super) fn disconnected(language: Language) -> Panel {
    let tile = Tile::titled(language.word(phrase!("service-down")))
        .line(language.word(phrase!("reconnecting")));
    Panel::new(tile.toned(Verdict::Refuse), [language_button(language)])
}

fn language_button(language: Language) -> Button {
    let other = language.other().word(phrase!("language-name"));
    Button::new(Key::Slash, other, Action::Aside(Aside::SwitchLanguage)).looking(Look::Quiet)
}

impl ScreenContext<'_> {
    fn word(&self, phrase: Phrase) -> String {
        self.language.word(phrase)
    }

    fn button(&self, key: Key, label: Phrase, action: Action) -> Button {
        let look = match key {
            Key::Enter => Look::Main,
            Key::Back => Look::Quiet,
            _ => Look::Plain,
        };
        Button::new(key, self.word(label), action).looking(look)
    }

    fn back(&self) -> Button {
        self.button(Key::Back, phrase!("key-back"), Action::Go(Screen::Home))
    }

    fn item(&self, label: Phrase, action: Action) -> Option<Item> {
        item(self.word(label), action)
    }
}

/// A button of a list, which has no key yet.
struct Item {
    label: String,
    action: Action,
    look: Look,
}

/// A list's title and items. An item that is `None` leaves its digit unused.
type Listing = (Phrase, Vec<Option<Item>>);

fn item(label: impl Into<String>, action: Action) -> Option<Item> {
    Some(Item { label: label.into(), action, look: Look::Plain })
}

fn ask(command: Command) -> Action {
    Action::Ask(Request::Obey(command))
}
