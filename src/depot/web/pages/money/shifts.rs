//! The shifts, and one of them as its waybill.

use maud::{Markup, html};

use crate::depot::books::Role;
use crate::depot::report::details::Subject;
use crate::depot::report::{Row, Table};
use crate::depot::web::html::hidden;
use crate::depot::web::request::{Address, Outcome, PageRequest};
use crate::support::error::Result;
use crate::support::text::{label, phrase};
use crate::ticket::Tag;

pub fn list(request: &PageRequest) -> Result<Outcome> {
    let (period, reports, now) = (request.period()?, request.reports, request.now);
    let views = [
        ("", phrase!("all-shifts")),
        ("look", phrase!("need-a-look")),
        ("drivers", phrase!("by-driver")),
        ("tills", phrase!("tills")),
    ];
    let view = request.form.text("view");
    let table = match view {
        "drivers" => request.table(&reports.driver_conduct(period)?),
        "tills" => request.table_without(&reports.tills(period)?, &["id"]),
        "look" => shift_table(request, &reports.shifts_to_look_at(period, now)?, |_, _| None),
        _ => shift_table(request, &reports.shifts(period, now)?, |_, _| None),
    };
    let body = html! { (request.views("view", view, views)) (request.period_form(period)) (table) };
    Ok(Outcome::Page(body))
}

/// Draws a table of shifts, in which each one's starting time links to its page.
pub fn shift_table(
    request: &PageRequest,
    shifts: &Table,
    special: impl Fn(&Row, &str) -> Option<Markup>,
) -> Markup {
    const HIDDEN: [&str; 8] =
        ["shift", "name", "tickets", "card", "penalties", "float", "copies", "card_difference"];
    let text = |row: &Row, column: &str| shifts.cell(row, column).spelled(request.language);
    request.table_with(shifts, &HIDDEN, |row, column| match column {
        "began" => Some(html! { a href=(Address::of(Subject::Shift, text(row, "shift"))) { (request.cell(column, shifts.cell(row, column))) } }),
        "driver" => Some(html! { span { (request.cell(column, shifts.cell(row, column))) " " (text(row, "name")) } }),
        _ => special(row, column),
    })
}

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let tag: Tag = request.form.required(label!("id"))?;
    let waybill = request.reports.waybill(tag)?;
    let body = html! {
        .pair {
            div {
                .card { (request.facts(&waybill.heading)) }
                .card { (request.heading(phrase!("column-tickets"))) (request.table(&waybill.sold)) }
                .card { (request.heading(phrase!("receipts"))) (request.table(&waybill.receipts)) }
                .card { (request.facts(&waybill.counts)) }
            }
            div {
                .card { (request.heading(phrase!("column-cash"))) (request.facts(&waybill.cash)) }
                @if request.is(Role::Cashier) {
                    (request.action_form(phrase!("cash-up"), "/cash/hand-in", html! {
                        (request.hint(phrase!("cash-hint")))
                        (hidden("shift", tag))
                        (request.input(label!("handed_in"), "text"))
                        @if !waybill.entries.rows.is_empty() { (request.input(label!("reason"), "text")) }
                    }))
                }
            }
        }
        (request.heading(phrase!("staff-entries")))
        (request.table_without(&waybill.entries, &["holder", "product", "payment"]))
    };
    Ok(Outcome::About(tag.to_string(), body))
}
