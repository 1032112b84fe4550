//! Finds a request's page or action, runs it, and turns its outcome into a response. This is where
//! a form that is sent twice acts only once.

use axum::body::Body;
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Redirect, Response};
use maud::Markup;
use tokio_util::io::ReaderStream;

use super::address::Address;
use super::form::{AGREED, BACK, Form, ONCE, UPLOAD};
use super::page_request::{Contents, Outcome, Visit};
use super::session_state::{Asked, Done};
use crate::depot::supply::Role;
use crate::depot::web::access::limits;
use crate::depot::web::html::Frame;
use crate::depot::web::pages::menu::{self, Page};
use crate::support::error::{Code, Error, Result};
use crate::support::text::say;

const REFRESH_S: &str = "15";

/// Answers a GET.
pub fn show(visit: &Visit, frame: &Frame) -> Result<Response> {
    let page = menu::page(&visit.here.path).ok_or_else(not_found)?;
    need(page.role, visit)?;
    // Whoever steps back from a question finds the form as they had filled it in.
    let draft =
        visit.desk().asked.get(visit.form.text("draft")).map(|it| it.form.over(&visit.form.fields));
    let visit = Visit {
        form: draft.as_ref().unwrap_or(visit.form),
        here: &visit.here.without(&["draft"]),
        ..*visit
    };
    Ok(match (page.show)(&visit) {
        Ok(outcome) => respond(&visit, page, outcome, None, frame),
        Err(error) => show_failure(&visit, page, &error, frame),
    })
}

/// Answers a POST. A successful action ends in a redirect, so reloading the page is harmless.
pub fn act(visit: &Visit, frame: &Frame) -> Result<Response> {
    let path = &visit.here.path;
    let (own_page, role, handler) = menu::action(path).ok_or_else(not_found)?;
    need(role, visit)?;
    let fingerprint = visit.form.is_from_a_page().then(|| visit.form.fingerprint());
    let before = fingerprint.as_ref().and_then(|it| visit.desk().done.get(it));
    if let Some(mut done) = before {
        done.messages.push(say!("sent-again"));
        return Ok(follow(visit, done));
    }

    let mut form = visit.form.clone();
    form.files.extend(
        visit.desk().asked.get(visit.form.text(UPLOAD)).into_iter().flat_map(|it| it.form.files),
    );
    let (page, back) =
        page_of_origin(visit).unwrap_or_else(|| (own_page, with_period(own_page, visit.form)));
    let visit = Visit { form: &form, here: &back, ..*visit };
    let done = match handler(&visit) {
        Ok(Outcome::Done(messages)) => Done { next: back.clone(), messages, to_print: None },
        Ok(Outcome::Print(what, messages)) => {
            Done { next: Address::parse("/print"), messages, to_print: Some(what) }
        }
        Ok(Outcome::Ask(question)) => {
            let asked = Asked { path: path.clone(), form: form.clone(), question };
            return Ok(ask(&visit, fingerprint.unwrap_or_default(), asked));
        }
        Ok(outcome) => return Ok(respond(&visit, page, outcome, None, frame)),
        Err(error) => {
            return Ok(show_failure(
                &Visit { form: &form.over(&back.query), ..visit },
                page,
                &error,
                frame,
            ));
        }
    };
    if let Some(fingerprint) = fingerprint {
        remember(&visit, fingerprint, &done);
    }
    Ok(follow(&visit, done))
}

/// Keeps the form under `key` and redirects to its question. Files are large, so a session keeps
/// only the latest of the forms that have any.
fn ask(visit: &Visit, key: String, mut asked: Asked) -> Response {
    let has_files = !asked.form.files.is_empty();
    asked.form.fields.insert(AGREED.to_owned(), asked.question.digest());
    asked.form.fields.extend(has_files.then(|| (UPLOAD.to_owned(), key.clone())));
    let mut desk = visit.desk();
    desk.asked.0.retain(|(_, other)| !has_files || other.form.files.is_empty());
    desk.asked.put(key.clone(), asked);
    redirect(&Address::parse("/confirm").with("of", key))
}

/// Stores a form's result, and also under the form that led to its question, so that sending that
/// one again does not ask anew.
fn remember(visit: &Visit, fingerprint: String, done: &Done) {
    let is_answered =
        |asked: &Asked| [ONCE, AGREED].iter().all(|it| asked.form.text(it) == visit.form.text(it));
    let mut desk = visit.desk();
    let answered = desk.asked.0.iter().filter(|(_, it)| is_answered(it));
    let keys: Vec<String> = answered.map(|(key, _)| key.clone()).chain([fingerprint]).collect();
    desk.asked.0.retain(|(_, asked)| !is_answered(asked));
    keys.into_iter().for_each(|key| desk.done.put(key, done.clone()));
}

/// Returns the page that the form was on, if the member may see it.
fn page_of_origin(visit: &Visit) -> Option<(&'static Page, Address)> {
    let back = Address::parse(visit.form.text(BACK));
    Some((menu::page(&back.path).filter(|page| visit.is(page.role))?, back))
}

fn with_period(page: &Page, form: &Form) -> Address {
    let ends = form.fields.iter().filter(|(name, _)| ["from", "to"].contains(&name.as_str()));
    ends.fold(Address::parse(page.path), |address, (name, day)| address.with(name, day))
}

fn follow(visit: &Visit, Done { next, messages, to_print }: Done) -> Response {
    let mut desk = visit.desk();
    desk.messages = messages;
    desk.to_print = to_print.or(desk.to_print.take());
    redirect(&next)
}

/// Draws the page again with the error. What was typed stays in its form, unless the page cannot be
/// drawn with those values.
fn show_failure(visit: &Visit, page: &Page, error: &Error, frame: &Frame) -> Response {
    let forms = [visit.form, &Form::default().over(&visit.here.query), &Form::default()];
    let again = forms.into_iter().find_map(|form| (page.show)(&Visit { form, ..*visit }).ok());
    let again = again.filter(|it| matches!(it, Outcome::Page(_) | Outcome::About(..)));
    respond(visit, page, again.unwrap_or(Outcome::Page(Markup::default())), Some(error), frame)
}

fn respond(
    visit: &Visit,
    page: &Page,
    outcome: Outcome,
    failure: Option<&Error>,
    frame: &Frame,
) -> Response {
    let sheet = |subject: Option<String>, body: Markup| {
        let frame = Frame { address: visit.here.clone(), ..frame.clone() };
        let status = failure.map_or(StatusCode::OK, limits::status_of);
        (status, Html(frame.page(visit, page, subject, failure, body).0))
    };
    match outcome {
        Outcome::Page(body) => sheet(None, body).into_response(),
        Outcome::About(subject, body) => sheet(Some(subject), body).into_response(),
        Outcome::Live(body) => ([(header::REFRESH, REFRESH_S)], sheet(None, body)).into_response(),
        Outcome::GoTo(address) => redirect(&address),
        Outcome::Download { name, contents } => download(&name, contents),
        Outcome::Ask(_) | Outcome::Done(_) | Outcome::Print(..) => redirect(visit.here),
    }
}

fn redirect(address: &Address) -> Response {
    Redirect::to(&address.to_string()).into_response()
}

fn download(name: &str, contents: Contents) -> Response {
    let body = match contents {
        Contents::Bytes(bytes) => bytes.into(),
        Contents::File(file) => {
            Body::from_stream(ReaderStream::new(tokio::fs::File::from_std(file)))
        }
    };
    let disposition = format!("attachment; filename=\"{name}\"");
    (
        [
            (header::CONTENT_TYPE, "application/octet-stream"),
            (header::CONTENT_DISPOSITION, &disposition),
        ],
        body,
    )
        .into_response()
}

fn need(role: Role, visit: &Visit) -> Result<()> {
    visit.is(role).then_some(()).ok_or_else(|| Error::refused(Code::Forbidden, say!("forbidden")))
}

fn not_found() -> Error {
    Error::refused(Code::NotFound, say!("not-found"))
}
