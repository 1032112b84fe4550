//! The accounts of the staff.

use maud::html;

use crate::depot::supply::Role;
use crate::depot::web::visit::{Outcome, Visit};
use crate::support::error::Result;
use crate::support::text::say;

pub fn show(visit: &Visit) -> Result<Outcome> {
    let roles =
        Role::ALL.iter().map(|role| (role.to_string(), visit.word(&format!("role-{role}"))));
    Ok(Outcome::Page(html! {
        (visit.action("set-staff", "/staff/add", html! { (visit.input("login", "text")) (visit.select("role", roles)) (visit.input("password", "password")) }))
        (visit.action("remove-staff", "/staff/remove", visit.input("login", "text")))
        (visit.table(&visit.depot.staff_list()?))
    }))
}

pub fn set(visit: &Visit) -> Result<Outcome> {
    let name: String = visit.form.required("login")?;
    visit.depot.set_staff(
        &name,
        visit.form.required("role")?,
        visit.form.raw("password"),
        &visit.author(),
    )?;
    Outcome::done(say!("staff-saved", name = name))
}

pub fn remove(visit: &Visit) -> Result<Outcome> {
    let name: String = visit.form.required("login")?;
    visit.depot.remove_staff(&name, &visit.author())?;
    Outcome::done(say!("staff-removed", name = name))
}
