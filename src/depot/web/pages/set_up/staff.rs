//! The accounts of the staff, and one's own.

use maud::{Markup, html};

use crate::depot::books::Role;
use crate::depot::supply::Member;
use crate::depot::web::html::hidden;
use crate::depot::web::request::{Address, Outcome, PageRequest, Question};
use crate::support::error::{Code, Error, Result, refused};
use crate::support::text::{label, phrase, say};

pub fn show(request: &PageRequest) -> Result<Outcome> {
    if let Some(member) = request.depot.staff().member(request.form.text("of"))? {
        return Ok(Outcome::About(member.name.clone(), account(request, &member)));
    }
    let staff = request.reports.staff_list()?;
    Ok(Outcome::Page(html! {
        (request.action_form(phrase!("add-staff"), "/staff/add", html! {
            (request.input(label!("login"), "text"))
            (roles(request, request.form.text("role")))
            (request.input(label!("password"), "password"))
        }))
        (request.table_with(&staff, &[], |row, column| {
            let name = (column == "name").then(|| staff.cell(row, column).spelled(request.language))?;
            Some(html! { a href=(Address::parse("/staff").with("of", &name)) { (name) } })
        }))
    }))
}

fn account(request: &PageRequest, member: &Member) -> Markup {
    let own = hidden("login", &member.name);
    html! {
        (request.action_form(phrase!("change-staff"), "/staff/change", html! {
            (request.hint(phrase!("change-staff-hint")))
            (own)
            (roles(request, member.role.as_str()))
            (request.input(label!("password"), "password"))
        }))
        (request.action_form(phrase!("remove-staff"), "/staff/remove", own))
    }
}

fn roles(request: &PageRequest, chosen: &str) -> Markup {
    let options = Role::ALL.iter().map(|role| (role.to_string(), request.word(role.phrase())));
    request.select_with(label!("role"), chosen, options)
}

/// Adds an account. A script may also change an existing one this way, but a page may not.
pub fn add(request: &PageRequest) -> Result<Outcome> {
    let (form, depot) = (request.form, request.depot);
    let name: String = form.required(label!("login"))?;
    if let Some(known) = depot.staff().member(&name)?.filter(|_| form.is_from_a_page()) {
        return Err(known.name_is_taken());
    }
    depot.staff().keeping_an_administrator(|| {
        let role = form.required(label!("role"))?;
        depot.staff().set(&name, role, form.raw("password"), request.author)
    })?;
    Outcome::changed(say!("staff-saved", name = name))
}

fn named(request: &PageRequest) -> Result<Member> {
    let name: String = request.form.required(label!("login"))?;
    let unknown = || refused!(UnknownMember, "no-such-member", name = name);
    request.depot.staff().member(&name)?.ok_or_else(unknown)
}

pub fn change(request: &PageRequest) -> Result<Outcome> {
    let (member, role) = (named(request)?, request.form.required(label!("role"))?);
    let password = Some(request.form.raw("password")).filter(|it| !it.is_empty());
    let staff = request.depot.staff();
    staff.keeping_an_administrator(|| staff.change(&member, role, password, request.author))?;
    Outcome::changed(say!("staff-saved", name = member.name))
}

pub fn remove(request: &PageRequest) -> Result<Outcome> {
    let Member { name, .. } = named(request)?;
    let question = Question::new(phrase!("remove-staff"), [say!("ask-remove-staff", name = name)]);
    request.after_asking(question, || {
        let remove = || request.depot.staff().remove(&name, request.author);
        request.depot.staff().keeping_an_administrator(remove)?;
        Outcome::changed(say!("staff-removed", name = name))
    })
}

pub fn own_account(request: &PageRequest) -> Result<Outcome> {
    let body = html! {
        p.hint { (request.word(request.member.role.phrase())) }
        (request.action_form(phrase!("change-password"), "/account/password", html! {
            @for field in [label!("old_password"), label!("new_password"), label!("password_again")] { (request.input(field, "password")) }
        }))
    };
    Ok(Outcome::About(request.member.name.clone(), body))
}

/// Changes the member's own password. This session goes on, and their other sessions end.
pub fn change_password(request: &PageRequest) -> Result<Outcome> {
    let [old, new, again] =
        ["old_password", "new_password", "password_again"].map(|name| request.form.raw(name));
    if new != again {
        return Err(Error::bad_input(Code::BadValue, say!("passwords-differ")));
    }
    let member = request.depot.staff().change_password(old, new, request.author)?;
    *request.session.member.lock() = member;
    Outcome::changed(say!("password-changed"))
}
