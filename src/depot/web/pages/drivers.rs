//! Adding, importing and removing drivers.

use maud::html;

use crate::depot::Depot;
use crate::depot::web::visit::{Outcome, Visit};
use crate::exchange::Duty;
use crate::support::error::Result;
use crate::support::text::{label, phrase, say};

pub fn show(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::Page(html! {
        (visit.action(phrase!("add-driver"), "/drivers/add", html! {
            (visit.input(label!("driver"), "text")) (visit.input(label!("name"), "text")) (visit.input(label!("pin"), "password")) (visit.checkbox(label!("inspector")))
            (visit.checkbox(label!("replace")))
        }))
        .pair {
            (visit.action(phrase!("import-drivers"), "/drivers/import", html! { p.hint { (visit.word(phrase!("drivers-hint"))) } (visit.file_input(false)) }))
            (visit.action(phrase!("remove-driver"), "/drivers/remove", visit.input(label!("driver"), "text")))
        }
        (visit.table(&visit.depot.driver_list()?))
    }))
}

pub fn add(visit: &Visit) -> Result<Outcome> {
    let id = visit.form.required(label!("driver"))?;
    let may_replace = visit.form.is_ticked("replace");
    let duty = if visit.form.is_ticked("inspector") { Duty::Inspector } else { Duty::Driver };
    visit.depot.add_driver(
        &id,
        (visit.form.text("name"), duty),
        &visit.form.text("pin").parse()?,
        may_replace,
        &visit.author(),
    )?;
    Outcome::done(say!("driver-saved", id = id))
}

pub fn remove(visit: &Visit) -> Result<Outcome> {
    let id = visit.form.required(label!("driver"))?;
    visit.depot.remove_driver(&id, &visit.author())?;
    Outcome::done(say!("driver-removed", id = id))
}

pub fn import(visit: &Visit) -> Result<Outcome> {
    Outcome::done(
        visit
            .depot
            .import_drivers(&visit.form.text_file(Depot::DRIVER_LIST_LIMIT)?, &visit.author())?
            .summary(),
    )
}
