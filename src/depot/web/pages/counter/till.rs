//! A clerk's own till: the float, and closing the day.

use maud::html;

use crate::depot::books::is_far_off;
use crate::depot::office::WhichTill;
use crate::depot::web::request::{Outcome, PageRequest, Question};
use crate::fare::Money;
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{label, phrase, say};

const USUAL_FLOAT_UP_TO: Money = Money::forints(200_000);

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let today = request.today()?.to_string();
    let float = request.depot.cash_desk().float_of(request.author)?.to_string();
    Ok(Outcome::Page(html! {
        .pair {
            (request.action_form(phrase!("take-float"), "/till/float", request.input_with(label!("float"), "text", &float)))
            (request.action_form(phrase!("close-till"), "/till/close", html! {
                (request.input(label!("counted"), "text"))
                (request.input(label!("card_total"), "text"))
                (request.input_with(label!("day"), "date", &today))
                (request.input(label!("for_inspector"), "text"))
            }))
        }
    }))
}

pub fn set_float(request: &PageRequest) -> Result<Outcome> {
    let float = request.form.amount(label!("float"))?;
    let doubt = (float > USUAL_FLOAT_UP_TO).then(|| say!("ask-float", amount = float.spelled()));
    request.after_asking(Question::new(phrase!("take-float"), doubt), || {
        request.depot.cash_desk().set_float(float, request.author)?;
        Outcome::changed(say!("done"))
    })
}

pub fn close(request: &PageRequest) -> Result<Outcome> {
    let (cash_desk, form) = (request.depot.cash_desk(), request.form);
    let counted = form.required_as(label!("counted"), Money::parse_typed)?;
    let card_total = form.parsed(label!("card_total"), Money::parse_typed)?;
    let day = form.parsed(label!("day"), parse_date)?;
    let inspector = form.optional(label!("for_inspector"))?;
    let till = WhichTill { inspector: inspector.as_ref(), day };
    // The count is blind, so the question does not tell what is due.
    let due = cash_desk.due_in_till(till, request.author)?;
    let is_doubtful = due.is_some_and(|due| is_far_off(counted, due));
    let doubt = is_doubtful.then(|| say!("ask-count", amount = counted.spelled()));
    request.after_asking(Question::new(phrase!("close-till"), doubt), || {
        Outcome::changed(cash_desk.close_till(till, counted, card_total, request.author)?.summary())
    })
}
