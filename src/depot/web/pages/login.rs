//! Logging in.

use std::net::IpAddr;
use std::time::Instant;

use axum::http::header;
use axum::response::{Html, IntoResponse, Redirect, Response};
use maud::{Markup, html};

use crate::depot::web::form::Form;
use crate::depot::web::frame::Frame;
use crate::depot::web::{Site, cookies, guard};
use crate::support::error::{Code, Error, Result};
use crate::support::input::fold;
use crate::support::text::{phrase, say};

pub async fn show(site: &Site, frame: &Frame) -> Result<Response> {
    let is_unstaffed = site.pages.run(|depot| Ok(depot.staff()?.is_empty())).await?;
    let advice = is_unstaffed.then(|| Error::refused(Code::NoStaff, say!("no-staff")));
    Ok(Html(page(frame, advice.as_ref()).0).into_response())
}

pub async fn attempt(site: &Site, from: IpAddr, form: Form, frame: &Frame) -> Result<Response> {
    Ok(match check(site, from, form).await {
        Ok(cookie) => ([(header::SET_COOKIE, cookies::for_session(&cookie))], Redirect::to("/"))
            .into_response(),
        Err(error) => (guard::status_of(&error), Html(page(frame, Some(&error)).0)).into_response(),
    })
}

/// The turn is taken before the slow check, so that many tries at once gain nothing.
async fn check(site: &Site, from: IpAddr, form: Form) -> Result<String> {
    let name: String = fold(form.text("name")).chars().take(64).collect();
    site.guard.logins_from.take_turn(from, Instant::now())?;
    site.guard.logins_as.take_turn(name.clone(), Instant::now())?;
    let member = site
        .pages
        .run(move |depot| depot.authenticate(form.text("name"), form.raw("password")))
        .await?;
    let member = member.ok_or_else(|| Error::refused(Code::WrongLogin, say!("wrong-login")))?;
    site.guard.logins_from.give_back(&from);
    site.guard.logins_as.give_back(&name);
    site.sessions.begin(member)
}

fn page(frame: &Frame, error: Option<&Error>) -> Markup {
    let language = frame.language;
    let form = html! {
        (frame.alert(error))
        form.card.login.fields method="post" action="/login" {
            label { span { (language.word(phrase!("column-login"))) } input name="name" autocomplete="username" required autofocus; }
            label { span { (language.word(phrase!("column-password"))) } input name="password" type="password" autocomplete="current-password" required; }
            button { (language.word(phrase!("page-login"))) }
        }
    };
    frame.document(phrase!("page-login"), Markup::default(), form)
}
