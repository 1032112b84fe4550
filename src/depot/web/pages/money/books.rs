//! The books, and closing days.

use maud::html;

use crate::depot::books::Role;
use crate::depot::web::request::{Outcome, PageRequest, Question};
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{Dated, label, phrase, say};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let (period, view) = (request.period()?, request.form.text("view"));
    let entries = match view {
        "" => None,
        "look" => Some(request.reports.staff_entries_to_look_at(period)?),
        _ => Some(request.reports.staff_entries(period)?),
    };
    Ok(Outcome::Page(html! {
        (request.views("view", view, [("", phrase!("by-day")), ("entries", phrase!("staff-entries")), ("look", phrase!("need-a-look"))]))
        (request.period_form(period))
        @if let Some(entries) = entries {
            (request.table_without(&entries, &["payment"]))
        } @else {
            (request.table(&request.reports.books(period, request.now)?.by_day))
        }
        @if request.is(Role::Administrator) {
            (request.action_form(phrase!("close-days"), "/books/close", html! { (request.hint(phrase!("close-hint"))) (request.input(label!("day"), "date")) }))
        }
    }))
}

pub fn close(request: &PageRequest) -> Result<Outcome> {
    let day = request.form.required_as(label!("day"), parse_date)?;
    let details = request.reports.doubts_on_closing(day, request.now)?;
    let question =
        Question::new(phrase!("close-days"), [say!("ask-close-days", day = day.dated())]);
    request.after_asking(Question { details, ..question }, || {
        let through = request.depot.cash_desk().close_days(day, request.author)?;
        Outcome::changed(say!("days-closed", day = through.dated()))
    })
}
