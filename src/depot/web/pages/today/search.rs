//! The search box, and tracing a paper stamp.

use maud::{Markup, html};

use crate::depot::web::request::{Address, Outcome, PageRequest};
use crate::support::error::Result;
use crate::support::text::{label, phrase, word};

const MOST_FOUND: usize = 100;

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let (form, reports, typed) = (request.form, request.reports, request.form.text("q"));
    let answer: Markup = if let Some(serial) = form.optional(label!("number"))? {
        request.table(&reports.history(serial, request.now)?)
    } else if let Some(line) = form.optional(label!("line"))? {
        let time = form.required(label!("time"))?;
        request.table(&reports.trace_stamp(&line, time, request.now)?)
    } else {
        match &reports.find(typed)?[..] {
            [] if typed.is_empty() => request.hint(phrase!("search-hint")),
            [] => html! { p.warning { (word!(request.language, "nothing-found", typed = typed)) } },
            [only] => return Ok(Outcome::GoTo(Address::of(only.subject, &only.id))),
            several => html! {
                ul.link-list {
                    @for found in several.iter().take(MOST_FOUND) {
                        li.done { a href=(Address::of(found.subject, &found.id)) { b { (request.word(found.subject.phrase())) } span { (found.id) " " (found.name) } } }
                    }
                }
                @if several.len() > MOST_FOUND { p.warning { (word!(request.language, "many-found", count = several.len())) } }
            },
        }
    };
    Ok(Outcome::Page(html! {
        (answer)
        (request.query_form(phrase!("search-stamp"), "/search", html! {
            (request.input(label!("line"), "text"))
            (request.input(label!("time"), "datetime-local"))
        }))
    }))
}
