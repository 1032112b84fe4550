//! The one gate that every page and action goes through: limits, origin, login, role and headers.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

use axum::body::Body;
use axum::extract::{ConnectInfo, Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::response::{Html, IntoResponse, Redirect, Response};
use maud::Markup;
use tokio_util::io::ReaderStream;

use super::form::Form;
use super::frame::Frame;
use super::pages::login;
use super::routes::find;
use super::visit::{Contents, Outcome, Visit};
use super::{Site, cookies, guard, lock, now};
use crate::depot::Depot;
use crate::depot::supply::Role::Administrator;
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Language, say};

const HEADERS: [(&str, &str); 4] = [
    (
        "content-security-policy",
        "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

pub(super) async fn handle(
    State(site): State<Arc<Site>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    request: Request,
) -> Response {
    let chosen = chosen_language(request.uri().query());
    let language = chosen.unwrap_or_else(|| usual_language(request.headers()));
    let frame = Frame {
        language,
        is_simulated: site.is_simulated,
        query: request.uri().query().unwrap_or_default().to_owned(),
    };
    let mut response = match admit(&site, peer, request, &frame).await {
        Ok(response) => response,
        Err(error) => (guard::status_of(&error), Html(frame.failure(&error).0)).into_response(),
    };
    let cookie = chosen.map(cookies::for_language);
    for (name, value) in
        HEADERS.into_iter().chain(cookie.as_deref().map(|cookie| ("set-cookie", cookie)))
    {
        if let Ok(value) = HeaderValue::from_str(value) {
            response.headers_mut().append(name, value);
        }
    }
    response
}

/// The rate, the origin and the login are checked before a byte of the body is read.
async fn admit(
    site: &Arc<Site>,
    peer: SocketAddr,
    request: Request,
    frame: &Frame,
) -> Result<Response> {
    site.guard.pages.take_turn(peer.ip(), Instant::now())?;
    guard::check_length(&request, super::form::UPLOAD_LIMIT)?;
    let path = request.uri().path().to_owned();
    let is_post = request.method() == Method::POST;
    if is_post && is_cross_site(request.headers()) {
        return Err(cross_site());
    }
    let session =
        cookies::read(request.headers(), cookies::SESSION).and_then(|it| site.sessions.find(it));
    let session = match (path.as_str(), session) {
        ("/style.css", _) => {
            return Ok(
                ([(header::CONTENT_TYPE, "text/css")], include_str!("style.css")).into_response()
            );
        }
        ("/login", _) if is_post => {
            return login::attempt(site, peer.ip(), Form::read(request, false).await?, frame).await;
        }
        ("/login", _) => return login::show(site, frame).await,
        (_, None) => return Ok(Redirect::to("/login").into_response()),
        (_, Some(session)) => session,
    };
    let form = Form::read(request, session.member.role == Administrator).await?;
    if is_post && blake3::Hash::from_hex(form.raw("token")).ok() != Some(session.form_token) {
        return Err(cross_site());
    }
    let (shared, frame) = (Arc::clone(site), frame.clone());
    let serve = move |depot: &Depot| {
        // A member who was removed, or given a new role or password, is logged out at once.
        if (is_post && path == "/logout") || !depot.staff()?.contains(&session.member) {
            shared.sessions.end(&session);
            return Ok(Redirect::to("/login").into_response());
        }
        dispatch(
            &Visit { depot, session: &session, form: &form, language: frame.language, now: now() },
            &path,
            is_post,
            &frame,
        )
    };
    site.pages.run(serve).await
}

fn dispatch(visit: &Visit, path: &str, is_post: bool, frame: &Frame) -> Result<Response> {
    let (page, role, handler) =
        find(path, is_post).ok_or_else(|| Error::refused(Code::NotFound, say!("not-found")))?;
    if !visit.is(role) {
        return Err(Error::refused(Code::Forbidden, say!("forbidden")));
    }
    let (outcome, failure) = match handler(visit) {
        Ok(outcome) => (outcome, None),
        Err(error) => {
            // What was typed stays in the form, unless that is what the page cannot be drawn with.
            let blank = Visit { form: &Form::default(), ..*visit };
            let again: Option<Outcome> = (page.show)(visit).or_else(|_| (page.show)(&blank)).ok();
            (
                again
                    .filter(|it| matches!(it, Outcome::Page(_)))
                    .unwrap_or(Outcome::Page(Markup::default())),
                Some(error),
            )
        }
    };
    Ok(match outcome {
        Outcome::Page(body) => {
            let messages = std::mem::take(&mut visit.desk().messages);
            let status = failure.as_ref().map_or(StatusCode::OK, guard::status_of);
            (status, Html(frame.page(visit, page, &messages, failure.as_ref(), body).0))
                .into_response()
        }
        Outcome::Done(messages) => {
            lock(&visit.session.desk).messages = messages;
            let period = visit.period().ok().filter(|_| !visit.form.text("from").is_empty());
            let query =
                period.map(|it| format!("?from={}&to={}", it.from, it.to)).unwrap_or_default();
            Redirect::to(&format!("{}{query}", page.path)).into_response()
        }
        Outcome::GoTo(path) => Redirect::to(path).into_response(),
        Outcome::Download { name, contents } => download(&name, contents),
    })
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

/// Guards the login form too, which has no session to take a token from.
fn is_cross_site(headers: &HeaderMap) -> bool {
    let text = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    text("sec-fetch-site").is_some_and(|site| !matches!(site, "same-origin" | "none"))
        || text("origin").is_some_and(|origin| origin.strip_prefix("https://") != text("host"))
}

fn cross_site() -> Error {
    Error::refused(Code::CrossSite, say!("cross-site"))
}

fn chosen_language(query: Option<&str>) -> Option<Language> {
    query?
        .split('&')
        .filter_map(|pair| pair.strip_prefix("lang="))
        .next_back()
        .map(Language::of_locale)
}

fn usual_language(headers: &HeaderMap) -> Language {
    let browsers = headers.get(header::ACCEPT_LANGUAGE).and_then(|it| it.to_str().ok());
    cookies::read(headers, cookies::LANGUAGE).or(browsers).map_or(Language::Hu, Language::of_locale)
}
