//! Adding and revoking units, and releasing what a revoked one has sent.

use maud::html;

use super::download::{download_link, zip};
use crate::depot::web::visit::{Outcome, Visit};
use crate::fare::Moment;
use crate::support::error::Result;
use crate::support::text::{label, phrase, say};
use crate::ticket::UnitId;

pub fn show(visit: &Visit) -> Result<Outcome> {
    let looked_at: Option<UnitId> = visit.form.optional(label!("id"))?;
    let until = until(visit)?;
    let held = looked_at.map(|id| visit.depot.releasable(&id, until)).transpose()?;
    Ok(Outcome::Page(html! {
        @if let Some(held) = held {
            (visit.action(phrase!("release-unit"), "/units/release", html! {
                (visit.kept(&["id", "until"]))
                p.hint { (held.unit) ": " (held.summary().get(visit.language)) }
            }))
            (visit.table(&visit.depot.held_apart_list(&held.unit, visit.now)?))
        }
        (download_link(visit))
        .pair {
            (visit.action(phrase!("add-unit"), "/units/add", visit.input(label!("unit"), "text")))
            (visit.action(phrase!("revoke-unit"), "/units/revoke", html! { (visit.input(label!("unit"), "text")) (visit.checkbox(label!("for_good")))
            }))
            (visit.question(phrase!("look-at-held"), "/units", html! {
                (visit.input(label!("id"), "text")) (visit.input(label!("until"), "datetime-local"))
            }))
        }
        (visit.table_with(&visit.depot.fleet(visit.now)?, &["missing", "faults"], |_, _| None))
    }))
}

pub fn add(visit: &Visit) -> Result<Outcome> {
    let id = visit.form.required(label!("unit"))?;
    let archive = visit.depot.add_unit(&id, &visit.author(), |kit| {
        zip(kit.into_iter().map(|(name, bytes, readers)| (format!("{id}/{name}"), bytes, readers)))
    })?;
    visit.desk().download = Some((format!("unit-{id}.zip"), archive));
    Outcome::done(say!("unit-added-download", id = id))
}

fn until(visit: &Visit) -> Result<Option<Moment>> {
    let clock = visit.depot.clock(visit.now)?;
    Ok(visit.form.optional(label!("until"))?.map(|when| clock.resolve(when)))
}

pub fn release(visit: &Visit) -> Result<Outcome> {
    let id = visit.form.required(label!("id"))?;
    Outcome::done(visit.depot.release(&id, until(visit)?, &visit.author())?.summary())
}

pub fn revoke(visit: &Visit) -> Result<Outcome> {
    let (id, _confirmed): (UnitId, String) =
        (visit.form.required(label!("unit"))?, visit.form.required(label!("for_good"))?);
    visit.depot.revoke_unit(&id, &visit.author())?;
    Outcome::done(say!("unit-was-revoked", id = id))
}
