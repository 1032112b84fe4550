//! The gate that every page and action goes through. It checks the limits, the origin and the
//! login, and adds the security headers. `dispatch` then checks the role.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

use axum::extract::{ConnectInfo, Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, header};
use axum::response::{Html, IntoResponse, Redirect, Response};

use super::sessions::Session;
use super::{cookies, limits, login};
use crate::depot::books::Role::Administrator;
use crate::depot::web::html::Frame;
use crate::depot::web::request::form::{self, TOKEN};
use crate::depot::web::request::{Address, Form, PageRequest, dispatch};
use crate::depot::web::{Site, now};
use crate::depot::{Author, Depot};
use crate::support::error::{Error, Result, refused};
use crate::support::text::Language;

const STYLE: &str = include_str!("../html/style.css");
const HEADERS: [(&str, &str); 4] = [
    (
        "content-security-policy",
        "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

pub async fn handle(
    State(site): State<Arc<Site>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    request: Request,
) -> Response {
    let address = Address::parse(request.uri().path_and_query().map_or("/", |it| it.as_str()));
    let chosen = address.query.get("lang").map(|tag| Language::of_locale(tag));
    let language = chosen.unwrap_or_else(|| usual_language(request.headers()));
    let frame =
        Frame { language, is_simulated: site.is_simulated, address: address.without(&["lang"]) };
    let mut response = match admit(&site, peer, request, &frame).await {
        Ok(response) => response,
        Err(error) => (limits::status_of(&error), Html(frame.failure(&error).0)).into_response(),
    };
    let cookie = chosen.map(cookies::for_language);
    let cookie = cookie.as_deref().map(|cookie| ("set-cookie", cookie));
    for (name, value) in HEADERS.into_iter().chain(cookie) {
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
    site.limits.pages.take_turn(peer.ip(), Instant::now())?;
    let path = frame.address.path.as_str();
    limits::check_length(&request, form::limit_for(path))?;
    let is_post = request.method() == Method::POST;
    if is_post && is_cross_site(request.headers()) {
        return Err(cross_site());
    }
    let cookie = cookies::read(request.headers(), cookies::SESSION);
    let has_expired = cookie.is_some();
    match (path, cookie.and_then(|it| site.sessions.find(it))) {
        ("/style.css", _) => Ok(([(header::CONTENT_TYPE, "text/css")], STYLE).into_response()),
        ("/login", _) if is_post => {
            login::attempt(site, peer.ip(), Form::read(request, false).await?, frame).await
        }
        ("/login", session) => login::show(site, has_expired && session.is_none(), frame).await,
        (_, None) if is_post && form::has_parts(&request) => {
            Ok(Redirect::to("/login?expired").into_response())
        }
        (_, None) => Ok(login::turn_away(&Form::read(request, false).await?, frame)),
        (_, Some(session)) => serve(site, session, request, frame.clone()).await,
    }
}

async fn serve(
    site: &Arc<Site>,
    session: Arc<Session>,
    request: Request,
    frame: Frame,
) -> Result<Response> {
    let is_post = request.method() == Method::POST;
    let takes_files = session.member.lock().role == Administrator;
    let form = Form::read(request, takes_files).await?;
    if is_post && blake3::Hash::from_hex(form.raw(TOKEN)).ok() != Some(session.form_token) {
        return Err(cross_site());
    }
    let turn = if is_post { Some(Arc::clone(&session.turn).lock_owned().await) } else { None };
    let shared = Arc::clone(site);
    let work = move |depot: &Depot| {
        // A second click drops the first request but not its work, so the work holds the lock.
        let _turn = turn;
        let member = session.member.lock().clone();
        if is_post && frame.address.path == "/logout" {
            shared.sessions.end(&session);
            let cookie = [(header::SET_COOKIE, cookies::for_no_session())];
            return Ok((cookie, Redirect::to("/login")).into_response());
        }
        // A member who was removed, or given a new role or password, is logged out at once.
        if !depot.staff().all()?.contains(&member) {
            shared.sessions.end(&session);
            return Ok(login::turn_away(&form, &frame));
        }

        let now = now();
        let request = PageRequest {
            depot,
            reports: &depot.reports().with_length(form.length()),
            smartcard: shared.smartcard.as_deref(),
            tracking: &shared.tracking,
            session: &session,
            member: &member,
            author: &Author { name: member.name.clone(), now },
            here: &frame.address,
            form: &form,
            language: frame.language,
            now,
        };
        if is_post { dispatch::act(&request, &frame) } else { dispatch::show(&request, &frame) }
    };
    site.pages.run(work).await
}

/// Whether the browser says that another site sent the request. This check also guards the login
/// form, which has no session to take a token from.
fn is_cross_site(headers: &HeaderMap) -> bool {
    let text = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    text("sec-fetch-site").is_some_and(|site| !matches!(site, "same-origin" | "none"))
        || text("origin").is_some_and(|origin| origin.strip_prefix("https://") != text("host"))
}

fn cross_site() -> Error {
    refused!(CrossSite, "cross-site")
}

fn usual_language(headers: &HeaderMap) -> Language {
    let browsers = headers.get(header::ACCEPT_LANGUAGE).and_then(|it| it.to_str().ok());
    cookies::read(headers, cookies::LANGUAGE).or(browsers).map_or(Language::Hu, Language::of_locale)
}
