//! A clerk's own till: the float, and closing the day.

use maud::html;

use crate::depot::web::visit::{Outcome, Visit};
use crate::fare::Money;
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{label, phrase, say};

pub fn show(visit: &Visit) -> Result<Outcome> {
    let today = visit.depot.clock(visit.now)?.day(visit.now).to_string();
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
    visit.depot.set_float(
        visit.form.required_as(label!("float"), Money::parse_amount)?,
        &visit.author(),
    )?;
    Outcome::done(say!("done"))
}

pub fn close(visit: &Visit) -> Result<Outcome> {
    let form = visit.form;
    let counted = form.required_as(label!("counted"), Money::parse_signed)?;
    let card_total = form.parsed(label!("card_total"), Money::parse_signed)?;
    let day = form.parsed(label!("day"), parse_date)?;
    let inspector = form.optional(label!("for_inspector"))?;
    Outcome::done(
        visit
            .depot
            .close_till((inspector.as_ref(), day), counted, card_total, &visit.author())?
            .summary(),
    )
}
