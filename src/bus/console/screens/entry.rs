//! Typing a number, on a keypad that is also on the screen.

use chrono::NaiveDateTime;

use super::{Context, ask, dates, journeys, lists, pay};
use crate::bus::console::keys::Key;
use crate::bus::console::panel::{Action, Button, Card, Cart, Field, List, Panel, Screen};
use crate::bus::service::Request;
use crate::bus::unit::{Choice, Command, SigningOn};
use crate::fare::Money;
use crate::network::Line;
use crate::record::Payment;
use crate::support::text::{Phrase, phrase, word};

const LONGEST: usize = 20;

pub(in crate::bus::console) fn extended(typed: &str, with: char) -> String {
    typed.chars().chain([with]).take(LONGEST).collect()
}

pub(super) fn panel(field: &Field, context: &Context) -> Panel {
    let typed = context.typed;
    let digit = |digit: u8| {
        Some(Button::new(
            Key::Digit(digit),
            "",
            Action::Type(extended(typed, (b'0' + digit).into())),
        ))
    };
    let back = match typed.char_indices().last() {
        Some((last, _)) => Some(context.button(
            Key::Back,
            phrase!("key-erase"),
            Action::Type(typed[..last].to_owned()),
        )),
        None => Some(context.back()).filter(|_| {
            *field != Field::Driver && (*field != Field::Line || context.status.trip.is_some())
        }),
    };
    let enter =
        submit(field, context).unwrap_or_else(|| Action::Complain(complaint(field, context)));
    let next = journeys::next_of_block(Key::Enter, context)
        .filter(|_| *field == Field::Line && typed.is_empty());
    let [first, second, third] = extras(field, context);
    #[rustfmt::skip]
    let buttons = vec![
        digit(7), digit(8), digit(9), first,
        digit(4), digit(5), digit(6), second,
        digit(1), digit(2), digit(3), third,
        digit(0), back, None, next.or(Some(context.button(Key::Enter, phrase!("key-ok"), enter))),
    ];
    Panel { card: card(field, context), buttons, columns: 4 }
}

fn complaint(field: &Field, context: &Context) -> String {
    let hint = context.word(title_and_hint(field).1);
    match (field, Money::parse_amount(context.typed)) {
        _ if context.typed.is_empty() => hint,
        (Field::Tendered(cart), Ok(tendered)) => {
            word!(
                context.language,
                "too-little-cash",
                tendered = tendered.spelled(),
                total = cart.total(context.choices.cash_rounding).spelled()
            )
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
        Field::Driver => with_hint!("enter-driver"),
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

fn card(field: &Field, context: &Context) -> Card {
    let typed = context.typed;
    let large = match (field, Money::parse_amount(typed)) {
        (Field::Pin(_) | Field::InspectorsPin(_), _) => "*".repeat(typed.len()) + "_",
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
    let card = Card::titled(context.word(title)).large(large).line(context.word(hint));
    match field {
        Field::PassStart(pass) => {
            let read_as = match pass_starts(pass, context).as_slice() {
                [only] => format!(": {only}"),
                _ => String::new(),
            };
            card.line(format!("{}{read_as}", pass.name.get(context.language)))
        }
        Field::Time => dates::clock_time(typed, context.status.time.date_naive())
            .map(spelled)
            .into_iter()
            .fold(card, Card::line),
        Field::Line => {
            let ended = context.status.resumable.iter().filter(|_| context.status.trip.is_none());
            ended
                .map(|line| word!(context.language, "resume-hint", line = line))
                .fold(card, Card::line)
        }
        Field::Tendered(cart) => card.line(format!(
            "{}: {:#}",
            context.word(phrase!("to-pay")),
            cart.total(context.choices.cash_rounding)
        )),
        _ => card,
    }
}

fn extras(field: &Field, context: &Context) -> [Option<Button>; 3] {
    if *field != Field::Line {
        let copy = Action::Do(Command::Waybill, None);
        let is_offered = *field == Field::Driver && context.status.has_waybill;
        return [
            is_offered.then(|| context.button(Key::Star, phrase!("key-waybill"), copy)),
            None,
            None,
        ];
    }
    let menu = context.button(Key::Minus, phrase!("key-menu"), Action::Go(List::Menu.screen()));
    if !context.atlas.network.lines.is_empty() {
        return [
            Some(menu),
            Some(context.button(
                Key::Plus,
                phrase!("key-all-lines"),
                Action::Go(List::Lines(String::new()).screen()),
            )),
            (!context.offers.is_empty() || !context.atlas.blocks.is_empty()).then(|| {
                context.button(
                    Key::Star,
                    phrase!("key-journeys"),
                    Action::Go(List::Journeys.screen()),
                )
            }),
        ];
    }
    let letter = |key: Key, label: Phrase, step: isize| {
        Some(context.button(key, label, Action::Type(with_next_letter(context.typed, step))))
    };
    [
        Some(menu),
        letter(Key::Plus, phrase!("key-letter-up"), 1),
        letter(Key::Star, phrase!("key-letter-down"), -1),
    ]
}

/// Steps the letter after a line's number through none, A, B … Z.
fn with_next_letter(typed: &str, step: isize) -> String {
    let letters: Vec<Option<char>> = [None].into_iter().chain(('A'..='Z').map(Some)).collect();
    let current =
        typed.chars().last().filter(char::is_ascii_alphabetic).map(|it| it.to_ascii_uppercase());
    let position = letters.iter().position(|letter| *letter == current).unwrap_or(0) as isize;
    let stem = &typed[..typed.len() - usize::from(current.is_some())];
    stem.chars()
        .chain(letters[(position + step).rem_euclid(letters.len() as isize) as usize])
        .collect()
}

/// What Enter does; `None` while what is typed will not do.
fn submit(field: &Field, context: &Context) -> Option<Action> {
    let typed = context.typed;
    let amount = Money::parse_amount(typed).ok();
    let go = |field: Field| Action::Go(Screen::Entry(field));
    Some(match field {
        Field::Driver => go(Field::Pin(typed.parse().ok()?)),
        Field::Pin(driver) => go(Field::Float {
            driver: driver.clone(),
            pin: (!typed.is_empty()).then(|| typed.to_owned())?,
        }),
        Field::Float { driver, pin } => {
            let float = amount.or(typed.is_empty().then_some(Money::ZERO))?;
            let role = SigningOn::ToDrive { float };
            Action::Ask(Request::SignOn { id: driver.clone(), pin: pin.clone(), role })
        }
        Field::Inspector => go(Field::InspectorsPin(typed.parse().ok()?)),
        Field::InspectorsPin(id) => Action::Ask(Request::SignOn {
            id: id.clone(),
            pin: (!typed.is_empty()).then(|| typed.to_owned())?,
            role: SigningOn::ToInspect,
        }),
        &Field::Certificate { ref offence, confiscated } => Action::Do(
            Command::PenaltyNotice {
                offence: offence.clone(),
                certificate: typed.parse().ok()?,
                confiscated,
            },
            Some(Card::titled(context.word(phrase!("notice-given"))).large(typed)),
        ),
        Field::Line => choose_line(context)?,
        Field::Block => {
            match lists::blocks_with(typed, context).find(|it| it.block.as_deref() == Some(typed)) {
                Some(_) => ask(Command::Block { id: Some(typed.to_owned()) }),
                None => Action::Go(List::Blocks(typed.to_owned()).screen()),
            }
        }
        Field::Tendered(cart) => {
            let paid = Cart { tendered: amount, payment: Payment::Cash, ..cart.clone() };
            let is_enough = amount? >= paid.total(context.choices.cash_rounding);
            is_enough.then_some(Action::Go(Screen::Pay(paid)))?
        }
        Field::PaperNumber(cart) => pay::sell(cart, Some(typed.parse().ok()?), context),
        Field::PassStart(pass) => match pass_starts(pass, context).as_slice() {
            [] => return None,
            [only] => lists::check_pass(pass, only.clone()),
            several => Action::Go(List::Starts(pass.clone(), several.to_vec()).screen()),
        },
        &Field::Counted { relief } if context.status.shift.as_ref()?.has_used_the_terminal => {
            go(Field::CardTotal { counted: amount?, relief })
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
            ask(Command::ConfirmTime { time: Some(spelled(time)) })
        }
    })
}

fn choose_line(context: &Context) -> Option<Action> {
    let typed = context.typed;
    if context.atlas.network.lines.is_empty() {
        return (!typed.is_empty()).then(|| {
            ask(Command::Trip { line: typed.to_owned(), direction: None, position: None })
        });
    }
    Some(match lists::lines_numbered(typed, context).collect::<Vec<&Line>>()[..] {
        [] => Action::Complain(word!(context.language, "unknown-line", line = typed)),
        [line] => lists::after_line(line),
        _ => Action::Go(List::Lines(typed.to_owned()).screen()),
    })
}

fn pass_starts(pass: &Choice, context: &Context) -> Vec<String> {
    let now = context.status.time.naive_local();
    if pass.starts_by_the_minute {
        return dates::start_time(context.typed, now).map(spelled).into_iter().collect();
    }
    dates::starts(context.typed, now.date(), pass.needs_year)
        .iter()
        .map(ToString::to_string)
        .collect()
}

fn spelled(time: NaiveDateTime) -> String {
    time.format("%Y-%m-%d %H:%M").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lines_letter_steps_both_ways() {
        assert_eq!(
            [("8", 1), ("8A", 1), ("8A", -1), ("8", -1)]
                .map(|(typed, step)| with_next_letter(typed, step)),
            ["8A", "8B", "8", "8Z"]
        );
    }
}
