//! Finds a request's page or action, runs it, and turns its outcome into a response. This is where
//! a form that is sent twice acts only once.

use axum::body::Body;
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Redirect, Response};
use maud::Markup;
use tokio_util::io::ReaderStream;

use super::form::{AGREED, BACK, Form, ONCE, UPLOAD};
use super::session_state::{FormResult, PendingForm};
use super::{Address, Contents, Outcome, PageRequest};
use crate::depot::books::Role;
use crate::depot::web::access::limits;
use crate::depot::web::html::Frame;
use crate::depot::web::pages::menu::{self, Page};
use crate::support::error::{Error, Result, refused};
use crate::support::text::say;

const REFRESH_S: &str = "15";

/// Answers a GET.
pub fn show(request: &PageRequest, frame: &Frame) -> Result<Response> {
    let page = menu::page(&request.here.path).ok_or_else(not_found)?;
    need(page.role, request)?;
    // Whoever steps back from a question finds the form as they had filled it in.
    let pending = request.state().pending.get(request.form.text("draft"));
    let draft = pending.map(|it| it.form.over(&request.form.fields));
    let form = draft.as_ref().unwrap_or(request.form);
    let request = PageRequest { form, here: &request.here.without(&["draft"]), ..*request };
    Ok(match (page.show)(&request) {
        Ok(outcome) => respond(&request, page, outcome, None, frame),
        Err(error) => show_failure(&request, page, &error, frame),
    })
}

/// Answers a POST. A successful action ends in a redirect, so reloading the page is harmless.
pub fn act(request: &PageRequest, frame: &Frame) -> Result<Response> {
    let path = &request.here.path;
    let (own_page, role, handler) = menu::action(path).ok_or_else(not_found)?;
    need(role, request)?;
    let fingerprint = request.form.is_from_a_page().then(|| request.form.fingerprint());
    let before = fingerprint.as_ref().and_then(|it| request.state().results.get(it));
    if let Some(mut result) = before {
        result.messages.push(say!("sent-again"));
        return Ok(follow(request, result));
    }

    let mut form = request.form.clone();
    if let Some(pending) = request.state().pending.get(request.form.text(UPLOAD)) {
        form.files.extend(pending.form.files);
    }
    let (page, back) =
        page_of_origin(request).unwrap_or_else(|| (own_page, with_period(own_page, request.form)));
    let request = PageRequest { form: &form, here: &back, ..*request };
    let result = match handler(&request) {
        Ok(Outcome::Changed(messages)) => {
            FormResult { next: back.clone(), messages, to_print: None }
        }
        Ok(Outcome::Print(what, messages)) => {
            FormResult { next: Address::parse("/print"), messages, to_print: Some(what) }
        }
        Ok(Outcome::Ask(question)) => {
            let pending = PendingForm { path: path.clone(), form: form.clone(), question };
            return Ok(ask(&request, fingerprint.unwrap_or_default(), pending));
        }
        Ok(outcome) => return Ok(respond(&request, page, outcome, None, frame)),
        Err(error) => {
            let request = PageRequest { form: &form.over(&back.query), ..request };
            return Ok(show_failure(&request, page, &error, frame));
        }
    };
    if let Some(fingerprint) = fingerprint {
        remember(&request, fingerprint, &result);
    }
    Ok(follow(&request, result))
}

/// Keeps the form under `key` and redirects to its question. Files are large, so a session keeps
/// only the latest of the forms that have any.
fn ask(request: &PageRequest, key: String, mut pending: PendingForm) -> Response {
    let has_files = !pending.form.files.is_empty();
    pending.form.fields.insert(AGREED.to_owned(), pending.question.digest());
    pending.form.fields.extend(has_files.then(|| (UPLOAD.to_owned(), key.clone())));
    let mut state = request.state();
    state.pending.0.retain(|(_, other)| !has_files || other.form.files.is_empty());
    state.pending.put(key.clone(), pending);
    redirect(&Address::parse("/confirm").with("of", key))
}

/// Stores a result under the form's fingerprint. If the form answers a question, the result is also
/// stored under the form that raised it, so that sending either again only shows the result.
fn remember(request: &PageRequest, fingerprint: String, result: &FormResult) {
    let is_answered = |pending: &PendingForm| {
        [ONCE, AGREED].iter().all(|it| pending.form.text(it) == request.form.text(it))
    };
    let mut state = request.state();
    let answered = state.pending.0.iter().filter(|(_, it)| is_answered(it));
    let keys: Vec<String> = answered.map(|(key, _)| key.clone()).chain([fingerprint]).collect();
    state.pending.0.retain(|(_, pending)| !is_answered(pending));
    for key in keys {
        state.results.put(key, result.clone());
    }
}

/// Returns the page that the form was on, if the member may see it.
fn page_of_origin(request: &PageRequest) -> Option<(&'static Page, Address)> {
    let back = Address::parse(request.form.text(BACK));
    Some((menu::page(&back.path).filter(|page| request.is(page.role))?, back))
}

fn with_period(page: &Page, form: &Form) -> Address {
    let ends = form.fields.iter().filter(|(name, _)| ["from", "to"].contains(&name.as_str()));
    ends.fold(Address::parse(page.path), |address, (name, day)| address.with(name, day))
}

fn follow(request: &PageRequest, FormResult { next, messages, to_print }: FormResult) -> Response {
    let mut state = request.state();
    state.messages = messages;
    state.to_print = to_print.or(state.to_print.take());
    redirect(&next)
}

/// Draws the page again with the error. What was typed stays in its form, unless the page cannot be
/// drawn with those values.
fn show_failure(request: &PageRequest, page: &Page, error: &Error, frame: &Frame) -> Response {
    let forms = [request.form, &Form::default().over(&request.here.query), &Form::default()];
    let again =
        forms.into_iter().find_map(|form| (page.show)(&PageRequest { form, ..*request }).ok());
    let again = again.filter(|it| matches!(it, Outcome::Page(_) | Outcome::About(..)));
    respond(request, page, again.unwrap_or(Outcome::Page(Markup::default())), Some(error), frame)
}

fn respond(
    request: &PageRequest,
    page: &Page,
    outcome: Outcome,
    failure: Option<&Error>,
    frame: &Frame,
) -> Response {
    let framed = |subject: Option<String>, body: Markup| {
        let frame = Frame { address: request.here.clone(), ..frame.clone() };
        let status = failure.map_or(StatusCode::OK, limits::status_of);
        (status, Html(frame.page(request, page, subject, failure, body).0))
    };
    match outcome {
        Outcome::Page(body) => framed(None, body).into_response(),
        Outcome::About(subject, body) => framed(Some(subject), body).into_response(),
        Outcome::Refreshing(body) => {
            ([(header::REFRESH, REFRESH_S)], framed(None, body)).into_response()
        }
        Outcome::GoTo(address) => redirect(&address),
        Outcome::Download { name, contents } => download(&name, contents),
        Outcome::Ask(_) | Outcome::Changed(_) | Outcome::Print(..) => redirect(request.here),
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
    let content_type = (header::CONTENT_TYPE, "application/octet-stream");
    ([content_type, (header::CONTENT_DISPOSITION, &disposition)], body).into_response()
}

fn need(role: Role, request: &PageRequest) -> Result<()> {
    request.is(role).then_some(()).ok_or_else(|| refused!(Forbidden, "forbidden"))
}

fn not_found() -> Error {
    refused!(NotFound, "not-found")
}
