//! Logging in. A form that was sent after its session expired is carried through the login, and the
//! member is then asked whether to send it.

use std::net::IpAddr;
use std::time::Instant;

use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Redirect, Response};
use maud::{Markup, html};

use super::{cookies, limits};
use crate::depot::Depot;
use crate::depot::web::Site;
use crate::depot::web::html::{Frame, hidden};
use crate::depot::web::request::form::{AGREED, BACK, ONCE, UPLOAD};
use crate::depot::web::request::{Address, Form, PendingForm, Question, SessionState};
use crate::support::error::{Code, Error, Result, refused};
use crate::support::input::fold;
use crate::support::text::{Bilingual, phrase, say};

/// The login form's hidden fields for a carried form: its path and its contents.
const ACTION: &str = "action";
const CARRIED: &str = "carried";

pub async fn show(site: &Site, has_expired: bool, frame: &Frame) -> Result<Response> {
    let is_unstaffed = site.pages.run(|depot| Ok(depot.staff().all()?.is_empty())).await?;
    let advice = match frame.address.query.contains_key("expired") {
        _ if is_unstaffed => Some(say!("no-staff")),
        true => Some(say!("expired-upload")),
        false => has_expired.then(|| say!("expired-login")),
    };
    let advice = advice.map(|it| Error::refused(Code::WrongLogin, it));
    Ok(Html(page(frame, advice.as_ref(), &Form::default()).0).into_response())
}

/// Sends whoever is not logged in to the login page, carrying their form if they sent one.
pub fn turn_away(form: &Form, frame: &Frame) -> Response {
    if !form.is_from_a_page() || frame.address.path == "/logout" {
        return Redirect::to("/login").into_response();
    }
    let mut carrying = Form::default();
    carrying.fields.insert(ACTION.to_owned(), frame.address.path.clone());
    carrying.fields.insert(CARRIED.to_owned(), form.encode());
    let advice = refused!(WrongLogin, "expired-form");
    let frame = Frame { address: Address::parse("/login"), ..frame.clone() };
    (StatusCode::UNAUTHORIZED, Html(page(&frame, Some(&advice), &carrying).0)).into_response()
}

pub async fn attempt(site: &Site, from: IpAddr, form: Form, frame: &Frame) -> Result<Response> {
    let (mut state, mut next) = (SessionState::default(), Address::parse("/"));
    if let Some(pending) = carried(&form) {
        let key = pending.form.fingerprint();
        next = Address::parse("/confirm").with("of", &key);
        state.pending.put(key, pending);
    }
    Ok(match check(site, from, form.clone(), state).await {
        Ok(secret) => {
            let cookie = [(header::SET_COOKIE, cookies::for_session(&secret))];
            (cookie, Redirect::to(&next.to_string())).into_response()
        }
        Err(error) => {
            (limits::status_of(&error), Html(page(frame, Some(&error), &form).0)).into_response()
        }
    })
}

fn carried(login: &Form) -> Option<PendingForm> {
    let is_ours = |path: &&str| {
        path.starts_with('/') && path[1..].starts_with(|c: char| c.is_ascii_lowercase())
    };
    let path = Some(login.text(ACTION)).filter(is_ours)?.to_owned();
    let form = Form::decode(login.raw(CARRIED).as_bytes());
    let typed = form.fields.iter().filter(|(name, value)| {
        !value.is_empty() && ![ONCE, BACK, AGREED, UPLOAD].contains(&name.as_str())
    });
    let line = |(name, value): (&String, &String)| {
        let key = format!("column-{}", name.replace('_', "-"));
        Bilingual::from_fn(|language| format!("{}: {value}", language.word_or(&key, name)))
    };
    let question = Question {
        details: typed.map(line).collect(),
        ..Question::new(phrase!("send-now"), [say!("was-not-sent")])
    };
    Some(PendingForm { path, form, question })
}

/// Checks the password and returns a new session's cookie. The rate limits come before the slow
/// check, so that many tries at once gain nothing.
async fn check(site: &Site, from: IpAddr, form: Form, state: SessionState) -> Result<String> {
    let name: String = fold(form.text("name")).chars().take(64).collect();
    site.limits.logins_from.take_turn(from, Instant::now())?;
    site.limits.logins_as.take_turn(name.clone(), Instant::now())?;
    let authenticate =
        move |depot: &Depot| depot.staff().authenticate(form.text("name"), form.raw("password"));
    let member = site.pages.run(authenticate).await?;
    let member = member.ok_or_else(|| refused!(WrongLogin, "wrong-login"))?;
    site.limits.logins_from.give_back(&from);
    site.limits.logins_as.give_back(&name);
    site.sessions.begin(member, state)
}

fn page(frame: &Frame, error: Option<&Error>, sent: &Form) -> Markup {
    let language = frame.language;
    let form = html! {
        (frame.alert(error))
        form.card.login.fields method="post" action="/login" {
            @for name in [ACTION, CARRIED].into_iter().filter(|name| sent.is_ticked(name)) { (hidden(name, sent.raw(name))) }
            label { span { (language.word(phrase!("column-login"))) } input name="name" autocomplete="username" required autofocus; }
            label { span { (language.word(phrase!("column-password"))) } input name="password" type="password" autocomplete="current-password" required; }
            button { (language.word(phrase!("page-login"))) }
        }
    };
    frame.document(&language.word(phrase!("page-login")), Default::default(), form)
}
