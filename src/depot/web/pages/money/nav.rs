//! The reports to the tax authority.

use maud::html;

use crate::depot::report::nav::Access;
use crate::depot::supply::Role;
use crate::depot::web::request::{Outcome, Visit};
use crate::support::error::Result;
use crate::support::text::{label, phrase, say};

pub fn show(visit: &Visit) -> Result<Outcome> {
    let period = visit.period()?;
    Ok(Outcome::Page(html! {
        (visit.period_form(period))
        p.hint { (visit.word(phrase!("nav-hint"))) }
        (visit.table(&visit.depot.nav_status(period, visit.now)?))
        @if visit.is(Role::Cashier) {
            .pair {
                @if visit.depot.reports_to_nav() { (visit.action(phrase!("nav-send"), "/nav/send", html! {})) }
                (visit.action(phrase!("nav-note-typed"), "/nav/typed", html! {
                    (visit.input(label!("from"), "date")) (visit.input(label!("to"), "date"))
                }))
            }
        }
        @if visit.is(Role::Administrator) {
            (visit.action(phrase!("nav-configure"), "/nav/configure", html! {
                (visit.input(label!("url"), "text"))
                (visit.input(label!("login"), "text"))
                (visit.input(label!("password"), "password"))
                (visit.input(label!("signing_key"), "password"))
            }))
        }
    }))
}

pub fn send(visit: &Visit) -> Result<Outcome> {
    let sent = visit.depot.send_to_nav(true, &visit.author())?;
    sent.failure().map_or_else(|| Outcome::done(sent.summary()), Err)
}

pub fn note_typed(visit: &Visit) -> Result<Outcome> {
    let _both_ends: [String; 2] =
        [visit.form.required(label!("from"))?, visit.form.required(label!("to"))?];
    let count = visit.depot.note_typed_at_nav(visit.period()?, &visit.author())?;
    Outcome::done(say!("nav-noted", count = count))
}

pub fn configure(visit: &Visit) -> Result<Outcome> {
    let form = visit.form;
    let access = Access::new(
        form.text("url"),
        form.text("login"),
        form.raw("password"),
        form.text("signing_key"),
    )?;
    visit.depot.set_nav_access(&access, &visit.author())?;
    Outcome::done(say!("nav-configured"))
}
