//! The search box, and tracing a paper stamp.

use maud::{Markup, html};

use crate::depot::web::request::{Address, Outcome, Visit};
use crate::support::error::Result;
use crate::support::text::{label, phrase, word};

const MOST_FOUND: usize = 100;

pub fn show(visit: &Visit) -> Result<Outcome> {
    let (form, depot, typed) = (visit.form, visit.depot, visit.form.text("q"));
    let answer: Markup = if let Some(serial) = form.optional(label!("number"))? {
        visit.table(&depot.history(serial, visit.now)?)
    } else if let Some(line) = form.optional(label!("line"))? {
        visit.table(&depot.trace_stamp(&line, form.required(label!("time"))?, visit.now)?)
    } else {
        match &depot.find(typed)?[..] {
            [] if typed.is_empty() => visit.hint(phrase!("search-hint")),
            [] => html! { p.warning { (word!(visit.language, "nothing-found", typed = typed)) } },
            [only] => return Ok(Outcome::GoTo(Address::of(only.subject, &only.id))),
            several => html! {
                ul.chores {
                    @for found in several.iter().take(MOST_FOUND) {
                        li.done { a href=(Address::of(found.subject, &found.id)) { b { (visit.word(found.subject.phrase())) } span { (found.id) " " (found.name) } } }
                    }
                }
                @if several.len() > MOST_FOUND { p.warning { (word!(visit.language, "many-found", count = several.len())) } }
            },
        }
    };
    Ok(Outcome::Page(html! {
        (answer)
        (visit.question(phrase!("search-stamp"), "/search", html! {
            (visit.input(label!("line"), "text"))
            (visit.input(label!("time"), "datetime-local"))
        }))
    }))
}
