//! Adding and revoking units.

use maud::html;

use super::download::{download_link, zip};
use crate::depot::web::visit::{Outcome, Visit};
use crate::support::error::Result;
use crate::support::text::{label, phrase, say};
use crate::ticket::UnitId;

pub fn show(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        (download_link(visit))
        .pair {
            (visit.action(phrase!("add-unit"), "/units/add", visit.input(label!("unit"), "text")))
            (visit.action(phrase!("revoke-unit"), "/units/revoke", html! { (visit.input(label!("unit"), "text")) (visit.checkbox(label!("for_good"))) }))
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

pub fn revoke(visit: &Visit) -> Result<Outcome> {
    let (id, _confirmed): (UnitId, String) =
        (visit.form.required(label!("unit"))?, visit.form.required(label!("for_good"))?);
    visit.depot.revoke_unit(&id, &visit.author())?;
    Outcome::done(say!("unit-was-revoked", id = id))
}
