//! One bus, adding and revoking units, and releasing what a revoked one has sent.

use maud::{Markup, html};

use super::drivers::recent;
use crate::depot::report::realtime::vehicle_list;
use crate::depot::supply::Role;
use crate::depot::web::html::hidden;
use crate::depot::web::pages::buses::download::{download_links, zip};
use crate::depot::web::pages::money::shifts::shift_table;
use crate::depot::web::request::{Outcome, Question, Visit};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::text::{label, phrase, say};
use crate::ticket::UnitId;

pub fn list(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        (download_links(visit, "unit"))
        (visit.action(phrase!("add-unit"), "/units/add", visit.input(label!("unit"), "text")))
        (visit.table_without(&visit.depot.fleet(visit.now)?, &["missing", "faults"]))
    }))
}

pub fn show(visit: &Visit) -> Result<Outcome> {
    let (id, facts) = visit.depot.unit_facts(&visit.form.required(label!("id"))?, visit.now)?;
    let is_revoked =
        facts.rows.iter().any(|row| facts.cell(row, "state").json(visit.language) == "revoked");
    let (period, mut vehicles) = (recent(visit)?, visit.live.vehicles());
    vehicles.retain(|vehicle| vehicle.unit == id);
    Ok(Outcome::About(
        id.to_string(),
        html! {
            .pair {
                .card { (visit.facts(&facts)) }
                @if !vehicles.is_empty() { .card { (visit.facts(&vehicle_list(&vehicles, visit.depot.clock(visit.now)?))) } }
            }
            (visit.heading(phrase!("shifts")))
            (visit.period_form(period))
            (shift_table(visit, &visit.depot.shifts_of_unit(&id, period)?, |_, _| None))
            @if visit.is(Role::Administrator) && is_revoked {
                (held_apart(visit, &id)?)
            } @else if visit.is(Role::Administrator) {
                (visit.action(phrase!("revoke-unit"), "/units/revoke", html! { (hidden("unit", &id)) (visit.checkbox(label!("for_good"))) }))
            }
        },
    ))
}

fn held_apart(visit: &Visit, id: &UnitId) -> Result<Markup> {
    Ok(html! {
        (visit.heading(phrase!("look-at-held")))
        (visit.table_without(&visit.depot.held_apart_list(id, visit.now)?, &["unit", "arrived"]))
        (visit.action(phrase!("release-unit"), "/units/release", html! { (hidden("id", id)) (visit.input(label!("until"), "datetime-local")) }))
    })
}

pub fn add(visit: &Visit) -> Result<Outcome> {
    let id = visit.form.required(label!("unit"))?;
    let archive = visit.depot.add_unit(&id, &visit.author(), |kit| {
        zip(kit.into_iter().map(|(name, bytes, readers)| (format!("{id}/{name}"), bytes, readers)))
    })?;
    visit.desk().downloads.put(format!("unit-{id}.zip"), archive);
    Outcome::done(say!("unit-added-download", id = id))
}

pub fn release(visit: &Visit) -> Result<Outcome> {
    let (id, clock) = (visit.form.required(label!("id"))?, visit.depot.clock(visit.now)?);
    let until: Option<Moment> =
        visit.form.optional(label!("until"))?.map(|when| clock.resolve(when));
    visit.after_asking(
        Question::new(phrase!("release-unit"), [visit.depot.releasable(&id, until)?.summary()]),
        || Outcome::done(visit.depot.release(&id, until, &visit.author())?.summary()),
    )
}

pub fn revoke(visit: &Visit) -> Result<Outcome> {
    let (id, _confirmed): (UnitId, String) =
        (visit.form.required(label!("unit"))?, visit.form.required(label!("for_good"))?);
    visit.depot.revoke_unit(&id, &visit.author())?;
    Outcome::done(say!("unit-was-revoked", id = id))
}
