//! The accounts of the staff, and one's own.

use maud::{Markup, html};

use crate::depot::supply::{Member, Role};
use crate::depot::web::html::hidden;
use crate::depot::web::lock;
use crate::depot::web::request::{Address, Outcome, Question, Visit};
use crate::support::error::{Code, Error, Result};
use crate::support::text::{label, phrase, say};

pub fn show(visit: &Visit) -> Result<Outcome> {
    if let Some(member) = visit.depot.member(visit.form.text("of"))? {
        return Ok(Outcome::About(member.name.clone(), account(visit, &member)));
    }
    let staff = visit.depot.staff_list()?;
    Ok(Outcome::Page(html! {
        (visit.action(phrase!("add-staff"), "/staff/add", html! {
            (visit.input(label!("login"), "text"))
            (roles(visit, visit.form.text("role")))
            (visit.input(label!("password"), "password"))
        }))
        (visit.table_with(&staff, &[], |row, column| {
            let name = (column == "name").then(|| staff.cell(row, column).spelled(visit.language))?;
            Some(html! { a href=(Address::parse("/staff").with("of", &name)) { (name) } })
        }))
    }))
}

fn account(visit: &Visit, member: &Member) -> Markup {
    let own = hidden("login", &member.name);
    html! {
        (visit.action(phrase!("change-staff"), "/staff/change", html! {
            (visit.hint(phrase!("change-staff-hint")))
            (own)
            (roles(visit, member.role.as_str()))
            (visit.input(label!("password"), "password"))
        }))
        (visit.action(phrase!("remove-staff"), "/staff/remove", own))
    }
}

fn roles(visit: &Visit, chosen: &str) -> Markup {
    visit.select_with(
        label!("role"),
        chosen,
        Role::ALL.iter().map(|role| (role.to_string(), visit.word(role.phrase()))),
    )
}

/// Adds an account. A script may also change an existing one this way, but a page may not.
pub fn add(visit: &Visit) -> Result<Outcome> {
    let (form, depot) = (visit.form, visit.depot);
    let name: String = form.required(label!("login"))?;
    if let Some(known) = depot.member(&name)?.filter(|_| form.is_from_a_page()) {
        return Err(known.name_is_taken());
    }
    depot.keeping_an_administrator(|| {
        depot.set_staff(
            &name,
            form.required(label!("role"))?,
            form.raw("password"),
            &visit.author(),
        )
    })?;
    Outcome::done(say!("staff-saved", name = name))
}

fn named(visit: &Visit) -> Result<Member> {
    let name: String = visit.form.required(label!("login"))?;
    visit
        .depot
        .member(&name)?
        .ok_or_else(|| Error::refused(Code::UnknownMember, say!("no-such-member", name = name)))
}

pub fn change(visit: &Visit) -> Result<Outcome> {
    let (member, role, depot) = (named(visit)?, visit.form.required(label!("role"))?, visit.depot);
    let password = Some(visit.form.raw("password")).filter(|it| !it.is_empty());
    depot.keeping_an_administrator(|| {
        depot.change_staff(&member, role, password, &visit.author())
    })?;
    Outcome::done(say!("staff-saved", name = member.name))
}

pub fn remove(visit: &Visit) -> Result<Outcome> {
    let Member { name, .. } = named(visit)?;
    visit.after_asking(
        Question::new(phrase!("remove-staff"), [say!("ask-remove-staff", name = name)]),
        || {
            visit
                .depot
                .keeping_an_administrator(|| visit.depot.remove_staff(&name, &visit.author()))?;
            Outcome::done(say!("staff-removed", name = name))
        },
    )
}

pub fn own_account(visit: &Visit) -> Result<Outcome> {
    Ok(Outcome::About(
        visit.member.name.clone(),
        html! {
            p.hint { (visit.word(visit.member.role.phrase())) }
            (visit.action(phrase!("change-password"), "/account/password", html! {
                @for field in [label!("old_password"), label!("new_password"), label!("password_again")] { (visit.input(field, "password")) }
            }))
        },
    ))
}

/// Changes the member's own password. This session goes on, and their other sessions end.
pub fn change_password(visit: &Visit) -> Result<Outcome> {
    let [old, new, again] =
        ["old_password", "new_password", "password_again"].map(|name| visit.form.raw(name));
    if new != again {
        return Err(Error::bad_input(Code::BadValue, say!("passwords-differ")));
    }
    let member = visit.depot.change_password(old, new, &visit.author())?;
    *lock(&visit.session.member) = member;
    Outcome::done(say!("password-changed"))
}
