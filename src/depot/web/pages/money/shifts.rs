//! The shifts, and one of them as its waybill.

use maud::{Markup, html};

use crate::depot::report::details::Subject;
use crate::depot::report::{Row, Table};
use crate::depot::supply::Role;
use crate::depot::web::html::hidden;
use crate::depot::web::request::{Address, Outcome, Visit};
use crate::support::error::Result;
use crate::support::text::{label, phrase};
use crate::ticket::Tag;

pub fn list(visit: &Visit) -> Result<Outcome> {
    let (period, depot) = (visit.period()?, visit.depot);
    let views = [
        ("", phrase!("all-shifts")),
        ("look", phrase!("need-a-look")),
        ("drivers", phrase!("by-driver")),
        ("tills", phrase!("tills")),
    ];
    let view = visit.form.text("view");
    let table = match view {
        "drivers" => visit.table(&depot.drivers_at_the_desk(period)?),
        "tills" => visit.table_without(&depot.tills(period)?, &["id"]),
        "look" => shift_table(visit, &depot.shifts_to_look_at(period, visit.now)?, |_, _| None),
        _ => shift_table(visit, &depot.shifts(period, visit.now)?, |_, _| None),
    };
    Ok(Outcome::Page(
        html! { (visit.views("view", view, views)) (visit.period_form(period)) (table) },
    ))
}

/// Draws a table of shifts, in which each one's starting time links to its page.
pub fn shift_table(
    visit: &Visit,
    shifts: &Table,
    special: impl Fn(&Row, &str) -> Option<Markup>,
) -> Markup {
    const HIDDEN: [&str; 8] =
        ["shift", "name", "tickets", "card", "penalties", "float", "copies", "card_difference"];
    let text = |row: &Row, column: &str| shifts.cell(row, column).spelled(visit.language);
    visit.table_with(shifts, &HIDDEN, |row, column| match column {
        "began" => Some(html! { a href=(Address::of(Subject::Shift, text(row, "shift"))) { (visit.cell(column, shifts.cell(row, column))) } }),
        "driver" => Some(html! { span { (visit.cell(column, shifts.cell(row, column))) " " (text(row, "name")) } }),
        _ => special(row, column),
    })
}

pub fn show(visit: &Visit) -> Result<Outcome> {
    let tag: Tag = visit.form.required(label!("id"))?;
    let waybill = visit.depot.waybill(tag)?;
    Ok(Outcome::About(
        tag.to_string(),
        html! {
            .pair {
                div {
                    .card { (visit.facts(&waybill.heading)) }
                    .card { (visit.heading(phrase!("column-tickets"))) (visit.table(&waybill.sold)) }
                    .card { (visit.heading(phrase!("receipts"))) (visit.table(&waybill.receipts)) }
                    .card { (visit.facts(&waybill.counts)) }
                }
                div {
                    .card { (visit.heading(phrase!("column-cash"))) (visit.facts(&waybill.cash)) }
                    @if visit.is(Role::Cashier) {
                        (visit.action(phrase!("cash-up"), "/cash/hand-in", html! {
                            (visit.hint(phrase!("cash-hint")))
                            (hidden("shift", tag))
                            (visit.input(label!("handed_in"), "text"))
                        @if !waybill.entries.rows.is_empty() { (visit.input(label!("reason"), "text")) }
                        }))
                    }
                }
            }
            (visit.heading(phrase!("staff-entries")))
            (visit.table_without(&waybill.entries, &["holder", "product", "payment"]))
        },
    ))
}
