//! The reports to the tax authority.

use maud::html;

use crate::depot::books::Role;
use crate::depot::nav::Access;
use crate::depot::web::request::{Outcome, PageRequest};
use crate::support::error::Result;
use crate::support::text::{label, phrase, say};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let period = request.period()?;
    Ok(Outcome::Page(html! {
        (request.period_form(period))
        p.hint { (request.word(phrase!("nav-hint"))) }
        (request.table(&request.reports.nav_status(period, request.now)?))
        @if request.is(Role::Cashier) {
            .pair {
                @if request.depot.nav().is_configured() { (request.action_form(phrase!("nav-send"), "/nav/send", html! {})) }
                (request.action_form(phrase!("nav-note-typed"), "/nav/typed", html! {
                    (request.input(label!("from"), "date")) (request.input(label!("to"), "date"))
                }))
            }
        }
        @if request.is(Role::Administrator) {
            (request.action_form(phrase!("nav-configure"), "/nav/configure", html! {
                (request.input(label!("url"), "text"))
                (request.input(label!("login"), "text"))
                (request.input(label!("password"), "password"))
                (request.input(label!("signing_key"), "password"))
            }))
        }
    }))
}

pub fn send(request: &PageRequest) -> Result<Outcome> {
    let sent = request.depot.nav().send(true, request.author)?;
    sent.failure().map_or_else(|| Outcome::changed(sent.summary()), Err)
}

pub fn note_typed(request: &PageRequest) -> Result<Outcome> {
    let _both_ends: [String; 2] =
        [request.form.required(label!("from"))?, request.form.required(label!("to"))?];
    let count = request.depot.nav().note_typed(request.period()?, request.author)?;
    Outcome::changed(say!("nav-noted", count = count))
}

pub fn configure(request: &PageRequest) -> Result<Outcome> {
    let form = request.form;
    let [url, login, signing_key] = ["url", "login", "signing_key"].map(|name| form.text(name));
    let access = Access::new(url, login, form.raw("password"), signing_key)?;
    request.depot.nav().set_access(&access, request.author)?;
    Outcome::changed(say!("nav-configured"))
}
