//! The books, and closing days.

use maud::html;

use crate::depot::supply::Role;
use crate::depot::web::visit::{Outcome, Visit};
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{Dated, label, phrase, say};

pub fn show(visit: &Visit) -> Result<Outcome> {
    let period = visit.period()?;
    Ok(Outcome::Page(html! {
        (visit.period_form("/books", period))
        (visit.table(&visit.depot.books(period, visit.now)?.by_day))
        h2 { (visit.word(phrase!("staff-entries"))) }
        (visit.table(&visit.depot.staff_entries(period)?))
        @if visit.is(Role::Administrator) {
            (visit.action(phrase!("close-days"), "/books/close", html! {
                p.hint { (visit.word(phrase!("close-hint"))) }
                (visit.input(label!("day"), "date"))
            }))
        }
    }))
}

pub fn close(visit: &Visit) -> Result<Outcome> {
    let through = visit
        .depot
        .close_days(visit.form.required_as(label!("day"), parse_date)?, &visit.author())?;
    let doubts = visit.depot.doubts_on_closing(through, visit.now)?;
    Ok(Outcome::Done(
        [say!("days-closed", day = through.dated())].into_iter().chain(doubts).collect(),
    ))
}
