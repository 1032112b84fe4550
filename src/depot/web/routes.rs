//! Every page and action with the role that it needs, and the one gate that they all go through.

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
use super::html::Frame;
use super::pages::{admin, cash, login, passes, penalty, reports};
use super::sessions::Session;
use super::visit::{Contents, Outcome, Visit};
use super::{Site, guard, lock, now};
use crate::depot::Role::{self, Administrator, Cashier, Viewer};
use crate::error::{Error, Result};
use crate::text::{Bilingual, Language, say};

pub(super) const SESSION_COOKIE: &str = "__Host-kalauz";
const LANGUAGE_COOKIE: &str = "__Host-language";
pub(super) const COOKIE_RULES: &str = "Path=/; Secure; HttpOnly; SameSite=Strict";
const HEADERS: [(&str, &str); 4] = [
    (
        "content-security-policy",
        "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

type Handler = fn(&Visit) -> Result<Outcome>;

pub(super) struct Page {
    pub path: &'static str,
    /// The message that is its title.
    pub title: &'static str,
    pub role: Role,
    pub is_in_menu: bool,
    show: Handler,
    /// What can be posted to `path/NAME`. If it fails, the page is shown again with the cause.
    actions: &'static [(&'static str, Role, Handler)],
}

const fn page(path: &'static str, title: &'static str, role: Role, show: Handler) -> Page {
    Page { path, title, role, is_in_menu: true, show, actions: &[] }
}

pub(super) static PAGES: [Page; 16] = [
    page("/", "page-fleet", Viewer, reports::fleet),
    Page {
        actions: &[("hand-in", Cashier, cash::hand_in)],
        ..page("/cash", "page-cash", Viewer, cash::show)
    },
    page("/takings", "page-takings", Viewer, reports::takings),
    page("/search", "page-search", Viewer, reports::search),
    page("/misuse", "page-misuse", Viewer, reports::misuse),
    Page {
        actions: &[
            ("issue", Cashier, passes::issue),
            ("block", Cashier, passes::block),
            ("unblock", Cashier, passes::unblock),
            ("refund", Cashier, passes::refund),
        ],
        ..page("/passes", "page-passes", Cashier, passes::show)
    },
    page("/penalty", "page-penalty", Viewer, penalty::show),
    Page {
        actions: &[
            ("add", Administrator, admin::add_driver),
            ("remove", Administrator, admin::remove_driver),
            ("import", Administrator, admin::import_drivers),
        ],
        ..page("/drivers", "page-drivers", Administrator, admin::drivers)
    },
    Page {
        actions: &[
            ("add", Administrator, admin::add_unit),
            ("revoke", Administrator, admin::revoke_unit),
        ],
        ..page("/units", "page-units", Administrator, admin::units)
    },
    Page {
        actions: &[
            ("preview", Administrator, admin::preview_tariff),
            ("add", Administrator, admin::add_tariff),
            ("calendar", Administrator, admin::set_calendar),
        ],
        ..page("/tariffs", "page-tariffs", Administrator, admin::tariffs)
    },
    Page {
        actions: &[("import", Administrator, admin::import_stick)],
        ..page("/stick", "page-stick", Administrator, admin::stick)
    },
    Page {
        actions: &[
            ("add", Administrator, admin::set_staff),
            ("remove", Administrator, admin::remove_staff),
        ],
        ..page("/staff", "page-staff", Administrator, admin::staff)
    },
    page("/changes", "page-changes", Administrator, admin::changes),
    Page { is_in_menu: false, ..page("/print", "page-print", Cashier, passes::print) },
    Page { is_in_menu: false, ..page("/export", "page-takings", Viewer, reports::export) },
    Page { is_in_menu: false, ..page("/download", "page-stick", Administrator, admin::download) },
];

pub(super) async fn handle(
    State(site): State<Arc<Site>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    request: Request,
) -> Response {
    let chosen: Option<Language> = chosen_language(request.uri().query());
    let language: Language = chosen.unwrap_or_else(|| usual_language(request.headers()));
    let frame: Frame = Frame {
        language,
        is_simulated: site.is_simulated,
        query: request.uri().query().unwrap_or_default().to_owned(),
    };
    let mut response: Response = match admit(&site, peer, request, &frame).await {
        Ok(response) => response,
        Err(error) => (guard::status_of(&error), Html(frame.failure(&error).0)).into_response(),
    };
    let cookie: Option<String> = chosen
        .map(|it| format!("{LANGUAGE_COOKIE}={}; Max-Age=31536000; {COOKIE_RULES}", it.tag()));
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
    let (path, is_post): (String, bool) =
        (request.uri().path().to_owned(), request.method() == Method::POST);
    if is_post && is_cross_site(request.headers()) {
        return Err(cross_site());
    }
    let session: Option<Arc<Session>> =
        cookie(request.headers(), SESSION_COOKIE).and_then(|it| site.sessions.find(it));
    let session: Arc<Session> = match (path.as_str(), session) {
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
    let form: Form = Form::read(request, session.member.role == Administrator).await?;
    if is_post && blake3::Hash::from_hex(form.raw("token")).ok() != Some(session.form_token) {
        return Err(cross_site());
    }
    let (shared, frame): (Arc<Site>, Frame) = (Arc::clone(site), frame.clone());
    let serve = move |depot: &crate::depot::Depot| {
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
    let (page, role, handler): (&Page, Role, Handler) =
        find(path, is_post).ok_or_else(|| Error::refused("not-found", say!("not-found")))?;
    if !visit.is(role) {
        return Err(Error::refused("forbidden", say!("forbidden")));
    }
    let (outcome, failure): (Outcome, Option<Error>) = match handler(visit) {
        Ok(outcome) => (outcome, None),
        Err(error) => {
            // What was typed stays in the form, unless that is what the page cannot be drawn with.
            let blank: Visit = Visit { form: &Form::default(), ..*visit };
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
            let messages: Vec<Bilingual> = std::mem::take(&mut visit.desk().messages);
            let status: StatusCode = failure.as_ref().map_or(StatusCode::OK, guard::status_of);
            (status, Html(frame.page(visit, page, &messages, failure.as_ref(), body).0))
                .into_response()
        }
        Outcome::Done(messages) => {
            lock(&visit.session.desk).messages = messages;
            let period = visit.period().ok().filter(|_| !visit.form.text("from").is_empty());
            let query: String =
                period.map(|it| format!("?from={}&to={}", it.from, it.to)).unwrap_or_default();
            Redirect::to(&format!("{}{query}", page.path)).into_response()
        }
        Outcome::GoTo(path) => Redirect::to(path).into_response(),
        Outcome::Download { name, contents } => download(&name, contents),
    })
}

fn find(path: &str, is_post: bool) -> Option<(&'static Page, Role, Handler)> {
    let (base, action): (&str, &str) =
        path.rsplit_once('/').filter(|(base, _)| !base.is_empty()).unwrap_or((path, ""));
    let page: &Page = PAGES.iter().find(|page| page.path == base)?;
    let action = page.actions.iter().find(|(name, ..)| *name == action);
    match action {
        Some((_, role, handler)) if is_post => Some((page, *role, *handler)),
        _ => {
            (!is_post && (action.is_some() || base == path)).then_some((page, page.role, page.show))
        }
    }
}

fn download(name: &str, contents: Contents) -> Response {
    let body: Body = match contents {
        Contents::Bytes(bytes) => bytes.into(),
        Contents::File(file) => {
            Body::from_stream(ReaderStream::new(tokio::fs::File::from_std(file)))
        }
    };
    let disposition: String = format!("attachment; filename=\"{name}\"");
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
    Error::refused("cross-site", say!("cross-site"))
}

fn cookie<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    let mut pairs = headers
        .get_all(header::COOKIE)
        .iter()
        .filter_map(|it| it.to_str().ok())
        .flat_map(|it| it.split(';'));
    pairs.find_map(|pair| pair.trim().strip_prefix(name)?.strip_prefix('='))
}

fn chosen_language(query: Option<&str>) -> Option<Language> {
    query?
        .split('&')
        .filter_map(|pair| pair.strip_prefix("lang="))
        .next_back()
        .map(Language::of_locale)
}

fn usual_language(headers: &HeaderMap) -> Language {
    let browsers: Option<&str> =
        headers.get(header::ACCEPT_LANGUAGE).and_then(|it| it.to_str().ok());
    cookie(headers, LANGUAGE_COOKIE).or(browsers).map_or(Language::Hu, Language::of_locale)
}
