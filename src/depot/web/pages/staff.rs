//! The accounts of the staff.

use maud::html;

use crate::depot::supply::Role;
use crate::depot::web::visit::{Outcome, Visit};
use crate::support::error::Result;
use crate::support::text::{label, phrase, say};

pub fn show(visit: &Visit) -> Result<Outcome> {
    let roles = Role::ALL.iter().map(|role| (role.to_string(), visit.word(role.phrase())));
    Ok(Outcome::Page(html! {
        (visit.action(phrase!("set-staff"), "/staff/add", html! { (visit.input(label!("login"), "text")) (visit.select(label!("role"), roles)) (visit.input(label!("password"), "password")) }))
        (visit.action(phrase!("remove-staff"), "/staff/remove", visit.input(label!("login"), "text")))
        (visit.table(&visit.depot.staff_list()?))
    }))
}

pub fn set(visit: &Visit) -> Result<Outcome> {
    let name: String = visit.form.required(label!("login"))?;
    visit.depot.set_staff(
        &name,
        visit.form.required(label!("role"))?,
        visit.form.raw("password"),
        &visit.author(),
    )?;
    Outcome::done(say!("staff-saved", name = name))
}

pub fn remove(visit: &Visit) -> Result<Outcome> {
    let name: String = visit.form.required(label!("login"))?;
    visit.depot.remove_staff(&name, &visit.author())?;
    Outcome::done(say!("staff-removed", name = name))
}
