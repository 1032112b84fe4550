//! The books, and closing days.

use maud::html;

use crate::depot::supply::Role;
use crate::depot::web::request::{Outcome, Question, Visit};
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{Dated, label, phrase, say};

pub fn show(visit: &Visit) -> Result<Outcome> {
    let (period, view) = (visit.period()?, visit.form.text("view"));
    let entries = match view {
        "" => None,
        "look" => Some(visit.depot.staff_entries_to_look_at(period)?),
        _ => Some(visit.depot.staff_entries(period)?),
    };
    Ok(Outcome::Page(html! {
        (visit.views("view", view, [("", phrase!("by-day")), ("entries", phrase!("staff-entries")), ("look", phrase!("need-a-look"))]))
        (visit.period_form(period))
        @if let Some(entries) = entries {
            (visit.table_without(&entries, &["payment"]))
        } @else {
            (visit.table(&visit.depot.books(period, visit.now)?.by_day))
        }
        @if visit.is(Role::Administrator) {
            (visit.action(phrase!("close-days"), "/books/close", html! { (visit.hint(phrase!("close-hint"))) (visit.input(label!("day"), "date")) }))
        }
    }))
}

pub fn close(visit: &Visit) -> Result<Outcome> {
    let day = visit.form.required_as(label!("day"), parse_date)?;
    let details = visit.depot.doubts_on_closing(day, visit.now)?;
    let question =
        Question::new(phrase!("close-days"), [say!("ask-close-days", day = day.dated())]);
    visit.after_asking(Question { details, ..question }, || {
        let through = visit.depot.close_days(day, &visit.author())?;
        Outcome::done(say!("days-closed", day = through.dated()))
    })
}
