//! A clerk's own till: the float, and closing the day.

use maud::html;

use crate::depot::books::is_far_off;
use crate::depot::web::request::{Outcome, Question, Visit};
use crate::fare::Money;
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{label, phrase, say};

const USUAL_FLOAT_UP_TO: Money = Money::forints(200_000);

pub fn show(visit: &Visit) -> Result<Outcome> {
    let today = visit.today()?.to_string();
    let float = visit.depot.float_of(&visit.author())?.to_string();
    Ok(Outcome::Page(html! {
        .pair {
            (visit.action(phrase!("take-float"), "/till/float", visit.input_with(label!("float"), "text", &float)))
            (visit.action(phrase!("close-till"), "/till/close", html! {
                (visit.input(label!("counted"), "text"))
                (visit.input(label!("card_total"), "text"))
                (visit.input_with(label!("day"), "date", &today))
                (visit.input(label!("for_inspector"), "text"))
            }))
        }
    }))
}

pub fn set_float(visit: &Visit) -> Result<Outcome> {
    let float = visit.form.amount(label!("float"))?;
    let doubt = (float > USUAL_FLOAT_UP_TO).then(|| say!("ask-float", amount = float.spelled()));
    visit.after_asking(Question::new(phrase!("take-float"), doubt), || {
        visit.depot.set_float(float, &visit.author())?;
        Outcome::done(say!("done"))
    })
}

pub fn close(visit: &Visit) -> Result<Outcome> {
    let form = visit.form;
    let counted = form.required_as(label!("counted"), Money::parse_typed)?;
    let card_total = form.parsed(label!("card_total"), Money::parse_typed)?;
    let day = form.parsed(label!("day"), parse_date)?;
    let inspector = form.optional(label!("for_inspector"))?;
    let whose = (inspector.as_ref(), day);
    // The count is blind, so the question does not tell what is due.
    let due = visit.depot.due_in_till(whose, &visit.author())?;
    let doubt = due
        .filter(|due| is_far_off(counted, *due))
        .map(|_| say!("ask-count", amount = counted.spelled()));
    visit.after_asking(Question::new(phrase!("close-till"), doubt), || {
        Outcome::done(
            visit.depot.close_till(whose, counted, card_total, &visit.author())?.summary(),
        )
    })
}
