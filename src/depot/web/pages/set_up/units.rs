//! One bus, adding and revoking units, and releasing what a revoked one has sent.

use maud::{Markup, html};

use super::drivers::recent;
use crate::depot::books::Role;
use crate::depot::report::UnitState;
use crate::depot::report::realtime::vehicle_list;
use crate::depot::web::html::hidden;
use crate::depot::web::pages::buses::download::{download_links, zip};
use crate::depot::web::pages::money::shifts::shift_table;
use crate::depot::web::request::{Outcome, PageRequest, Question};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::text::{label, phrase, say};
use crate::ticket::UnitId;

pub fn list(request: &PageRequest) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        (download_links(request, "unit"))
        (request.action_form(phrase!("add-unit"), "/units/add", request.input(label!("unit"), "text")))
        (request.table_without(&request.reports.fleet(request.now)?, &["missing", "faults"]))
    }))
}

pub fn show(request: &PageRequest) -> Result<Outcome> {
    let (id, facts) =
        request.reports.unit_facts(&request.form.required(label!("id"))?, request.now)?;
    let is_revoked =
        facts.rows.iter().any(|row| facts.cell(row, "state").has_code(UnitState::Revoked));
    let (period, mut vehicles) = (recent(request)?, request.tracking.vehicles());
    vehicles.retain(|vehicle| vehicle.unit == id);
    let body = html! {
        .pair {
            .card { (request.facts(&facts)) }
            @if !vehicles.is_empty() { .card { (request.facts(&vehicle_list(&vehicles, request.depot.clock(request.now)?))) } }
        }
        (request.heading(phrase!("shifts")))
        (request.period_form(period))
        (shift_table(request, &request.reports.shifts_of_unit(&id, period)?, |_, _| None))
        @if request.is(Role::Administrator) && is_revoked {
            (held_apart(request, &id)?)
        } @else if request.is(Role::Administrator) {
            (request.action_form(phrase!("revoke-unit"), "/units/revoke", html! { (hidden("unit", &id)) (request.checkbox(label!("for_good"))) }))
        }
    };
    Ok(Outcome::About(id.to_string(), body))
}

fn held_apart(request: &PageRequest, id: &UnitId) -> Result<Markup> {
    Ok(html! {
        (request.heading(phrase!("look-at-held")))
        (request.table_without(&request.reports.held_apart_list(id, request.now)?, &["unit", "arrived"]))
        (request.action_form(phrase!("release-unit"), "/units/release", html! { (hidden("id", id)) (request.input(label!("until"), "datetime-local")) }))
    })
}

pub fn add(request: &PageRequest) -> Result<Outcome> {
    let id = request.form.required(label!("unit"))?;
    let archive = request.depot.supply().add_unit(&id, request.author, |kit| {
        zip(kit.into_iter().map(|(name, bytes, readers)| (format!("{id}/{name}"), bytes, readers)))
    })?;
    request.state().downloads.put(format!("unit-{id}.zip"), archive);
    Outcome::changed(say!("unit-added-download", id = id))
}

pub fn release(request: &PageRequest) -> Result<Outcome> {
    let (id, clock) = (request.form.required(label!("id"))?, request.depot.clock(request.now)?);
    let until: Option<Moment> =
        request.form.optional(label!("until"))?.map(|when| clock.resolve(when));
    let change = request.depot.intake().releasable(&id, until)?.summary();
    request.after_asking(Question::new(phrase!("release-unit"), [change]), || {
        Outcome::changed(request.depot.intake().release(&id, until, request.author)?.summary())
    })
}

pub fn revoke(request: &PageRequest) -> Result<Outcome> {
    let id: UnitId = request.form.required(label!("unit"))?;
    let _confirmed: String = request.form.required(label!("for_good"))?;
    request.depot.supply().revoke_unit(&id, request.author)?;
    Outcome::changed(say!("unit-was-revoked", id = id))
}
