//! Typing a number, on a keypad that is also on the screen.

use chrono::NaiveDateTime;

use super::{ScreenContext, ask, dates, journeys, lists, pay};
use crate::bus::console::input::Key;
use crate::bus::console::panel::{Action, Button, Cart, Field, List, Panel, Screen, Tile};
use crate::bus::service::Request;
use crate::bus::unit::{Choice, Command, SigningOn};
use crate::fare::Money;
use crate::record::{DriverId, Payment};
use crate::support::text::{Dated, Phrase, phrase, word};

const LONGEST: usize = 20;

pub(in crate::bus::console) fn extended(typed: &str, with: char) -> String {
    typed.chars().chain([with]).take(LONGEST).collect()
}

pub(in crate::bus::console) fn takes_letters(field: &Field) -> bool {
    use Field::*;
    matches!(field, Driver | DriverAfterBreak | Line | Block | Inspector | Certificate { .. })
}

pub(super) fn panel(field: &Field, context: &ScreenContext) -> Panel {
    let typed = context.typed;
    let digit = |digit: u8| {
        Button::new(Key::Digit(digit), "", Action::Type(extended(typed, (b'0' + digit).into())))
    };
    let back = match (typed.char_indices().last(), field) {
        (Some((last, _)), _) => {
            let erase = Action::Type(typed[..last].to_owned());
            Some(context.button(Key::Back, phrase!("key-erase"), erase))
        }
        (None, Field::Driver) => None,
        (None, Field::PinAfterBreak(id))
            if context.status.shift.iter().any(|it| it.driver == *id) =>
        {
            None
        }
        (None, Field::Line) if context.status.trip.is_none() => {
            Some(context.button(Key::Back, phrase!("key-menu"), List::Menu.open()))
        }
        (None, Field::Tendered(cart) | Field::PaperNumber(cart)) => {
            Some(Button { action: Action::Go(Screen::Pay(cart.clone())), ..context.back() })
        }
        (None, _) => Some(context.back()),
    };
    let next = journeys::next_of_block(Key::Enter, context)
        .filter(|_| *field == Field::Line && typed.is_empty());
    let enter = next.unwrap_or_else(|| {
        let action =
            submit(field, context).unwrap_or_else(|| Action::Complain(complaint(field, context)));
        context.button(Key::Enter, phrase!("key-ok"), action)
    });
    let others = [back, star(field, context), Some(enter)].into_iter().flatten();
    Panel::new(tile(field, context), (0..=9).map(digit).chain(others))
}

fn complaint(field: &Field, context: &ScreenContext) -> String {
    let hint = context.word(title_and_hint(field).1);
    match (field, Money::parse_amount(context.typed)) {
        _ if context.typed.is_empty() => hint,
        (Field::Tendered(cart), Ok(tendered)) => {
            let total = cart.total(context.choices.cash_rounding).spelled();
            word!(context.language, "too-little-cash", tendered = tendered.spelled(), total = total)
        }
        (Field::PassStart(_) | Field::Time, _) => {
            format!("{} {hint}", context.word(phrase!("no-such-time")))
        }
        _ => format!("{} {hint}", context.word(phrase!("too-many-digits"))),
    }
}

fn title_and_hint(field: &Field) -> (Phrase, Phrase) {
    macro_rules! with_hint {
        ($title:literal) => {
            (phrase!($title), phrase!(concat!($title, "-hint")))
        };
    }
    match field {
        Field::Driver | Field::DriverAfterBreak => with_hint!("enter-driver"),
        Field::PinAfterBreak(_) => with_hint!("on-a-break"),
        Field::Pin(_) | Field::InspectorsPin(_) => with_hint!("enter-pin"),
        Field::Inspector => with_hint!("enter-inspector"),
        Field::Certificate { .. } => with_hint!("enter-certificate"),
        Field::CardTotal { .. } => with_hint!("enter-card-total"),
        Field::Float { .. } => with_hint!("enter-float"),
        Field::Line => with_hint!("enter-line"),
        Field::Block => with_hint!("enter-block"),
        Field::Tendered(_) => with_hint!("enter-tendered"),
        Field::PaperNumber(_) => with_hint!("enter-paper-number"),
        Field::PassStart(pass) if pass.starts_by_the_minute => with_hint!("enter-start-time"),
        Field::PassStart(_) => with_hint!("enter-start"),
        Field::Counted { .. } => with_hint!("enter-counted"),
        Field::Time => with_hint!("enter-time"),
    }
}

fn tile(field: &Field, context: &ScreenContext) -> Tile {
    let typed = context.typed;
    let large = match (field, Money::parse_amount(typed)) {
        (Field::Pin(_) | Field::InspectorsPin(_) | Field::PinAfterBreak(_), _) => {
            "*".repeat(typed.len()) + "_"
        }
        (
            Field::Float { .. }
            | Field::Tendered(_)
            | Field::Counted { .. }
            | Field::CardTotal { .. },
            Ok(amount),
        ) => amount.spelled(),
        _ => format!("{typed}_"),
    };
    let (title, hint) = title_and_hint(field);
    let tile = Tile::titled(context.word(title)).large(large).line(context.word(hint));
    match field {
        Field::PassStart(pass) => {
            let read_as = match pass_starts(pass, context).as_slice() {
                [only] => format!(": {}", lists::spelled_start(pass, *only, context)),
                _ => String::new(),
            };
            tile.line(format!("{}{read_as}", pass.name.get(context.language)))
        }
        Field::Time => {
            let time = dates::clock_time(typed, context.status.time.date_naive());
            tile.lines(time.map(|it| it.dated().get(context.language).to_owned()))
        }
        Field::PinAfterBreak(driver) => {
            tile.line(word!(context.language, "whose-pin", driver = driver))
        }
        Field::Line if context.status.trip.is_none() => match &context.status.resumable {
            Some(line) => tile.line(word!(context.language, "resume-hint", line = line)),
            None => tile,
        },
        Field::Tendered(cart) => {
            let total = cart.total(context.choices.cash_rounding);
            tile.line(format!("{}: {total:#}", context.word(phrase!("to-pay"))))
        }
        _ => tile,
    }
}

fn star(field: &Field, context: &ScreenContext) -> Option<Button> {
    let (label, action) = match field {
        Field::Driver if context.status.has_waybill => {
            (phrase!("key-waybill"), Action::Do(Command::Waybill, None))
        }
        Field::PinAfterBreak(_) => (phrase!("key-other-driver"), Field::DriverAfterBreak.open()),
        Field::Line if context.road_choices.network.lines.is_empty() => {
            (phrase!("key-letter-up"), Action::Type(with_next_letter(context.typed)))
        }
        Field::Line => (phrase!("key-journeys"), List::Journeys.open()),
        _ => return None,
    };
    Some(context.button(Key::Star, label, action))
}

/// Steps the letter after a line's number through A, B … Z and none.
fn with_next_letter(typed: &str) -> String {
    let letter =
        typed.chars().last().filter(char::is_ascii_alphabetic).map(|it| it.to_ascii_uppercase());
    let next = ('A'..='Z').find(|next| Some(*next) > letter);
    typed[..typed.len() - usize::from(letter.is_some())].chars().chain(next).collect()
}

/// Returns what Enter does, or `None` while the typed text is not valid for the field.
fn submit(field: &Field, context: &ScreenContext) -> Option<Action> {
    let typed = context.typed;
    let amount = Money::parse_amount(typed).ok();
    let with_pin = |id: &DriverId, role: SigningOn| {
        (!typed.is_empty())
            .then(|| Action::Ask(Request::SignOn { id: id.clone(), pin: typed.to_owned(), role }))
    };
    Some(match field {
        Field::Driver => Field::Pin(typed.parse().ok()?).open(),
        Field::Pin(id) => with_pin(id, SigningOn::ToTry)?,
        Field::DriverAfterBreak => Field::PinAfterBreak(typed.parse().ok()?).open(),
        Field::PinAfterBreak(id) => with_pin(id, SigningOn::AfterBreak)?,
        Field::Float { driver, pin } => {
            let float = amount.or(typed.is_empty().then_some(Money::ZERO))?;
            let role = SigningOn::ToDrive { float };
            Action::Ask(Request::SignOn { id: driver.clone(), pin: pin.clone(), role })
        }
        Field::Inspector => Field::InspectorsPin(typed.parse().ok()?).open(),
        Field::InspectorsPin(id) => with_pin(id, SigningOn::ToInspect)?,
        &Field::Certificate { ref offence, confiscated } => {
            let (offence, certificate) = (offence.clone(), typed.parse().ok()?);
            let given = Tile::titled(context.word(phrase!("notice-given"))).large(typed);
            Action::Do(Command::PenaltyNotice { offence, certificate, confiscated }, Some(given))
        }
        Field::Line => journeys::choose_line(context)?,
        Field::Block => journeys::choose_block(context),
        Field::Tendered(cart) => {
            let paid = Cart { tendered: amount, payment: Payment::Cash, ..cart.clone() };
            let is_enough = amount? >= paid.total(context.choices.cash_rounding);
            is_enough.then_some(Action::Go(Screen::Pay(paid)))?
        }
        Field::PaperNumber(cart) => pay::sell(cart, Some(typed.parse().ok()?), context),
        Field::PassStart(pass) => match pass_starts(pass, context).as_slice() {
            [] => return None,
            [only] => lists::check_pass(pass, *only),
            several => List::Starts(pass.clone(), several.to_vec()).open(),
        },
        &Field::Counted { relief } if context.status.shift.as_ref()?.has_used_the_terminal => {
            Field::CardTotal { counted: amount?, relief }.open()
        }
        &Field::Counted { relief } => {
            Action::Go(Screen::ConfirmCount { counted: amount?, card_total: None, relief })
        }
        &Field::CardTotal { counted, relief } => {
            let card_total = if typed.is_empty() { None } else { Some(amount?) };
            Action::Go(Screen::ConfirmCount { counted, card_total, relief })
        }
        Field::Time => {
            let time = dates::clock_time(typed, context.status.time.date_naive())?;
            ask(Command::ConfirmTime { time: Some(time.to_string()) })
        }
    })
}

fn pass_starts(pass: &Choice, context: &ScreenContext) -> Vec<NaiveDateTime> {
    let now = context.status.time.naive_local();
    if pass.starts_by_the_minute {
        return dates::start_time(context.typed, now).into_iter().collect();
    }
    let days = dates::starts(context.typed, now.date(), pass.needs_year);
    days.into_iter().map(NaiveDateTime::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lines_letter_steps_round() {
        assert_eq!(["8", "8a", "8Z"].map(with_next_letter), ["8A", "8B", "8"]);
    }
}
