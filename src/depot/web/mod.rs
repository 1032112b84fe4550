//! `depot serve`: the buses' routes and the staff's pages, over HTTPS.
//!
//! A request for a page goes from `server` through `access::gate` to `request::dispatch`, which
//! finds its handler in `pages::menu`. The handler draws the page with `html`.

mod access;
mod buses;
mod html;
mod pages;
mod request;
mod server;

use std::path::PathBuf;

use self::access::limits::RateLimits;
use self::access::sessions::Sessions;
pub(crate) use self::buses::tracking::Positions;
use self::buses::tracking::Tracking;
use self::buses::upload::Uploads;
pub(crate) use self::server::tls::{OwnCertificate, verify_certificate};
use self::server::workers::Workers;
pub(crate) use self::server::{Options, serve};
use crate::fare::Moment;

/// The state that the handlers of all routes share.
struct Site {
    pages: Workers,
    uploads: Uploads,
    sessions: Sessions,
    limits: RateLimits,
    tracking: Tracking,
    smartcard: Option<PathBuf>,
    is_simulated: bool,
}

fn now() -> Moment {
    chrono::Utc::now()
}

#[cfg(any(test, fuzzing))]
pub(crate) fn fuzz(bytes: &[u8]) {
    let form = request::Form::decode(bytes);
    assert!(request::Form::decode(form.encode().as_bytes()).fields.len() <= form.fields.len());
    let address = request::Address::parse(&String::from_utf8_lossy(bytes));
    assert_eq!(request::Address::parse(&address.to_string()).query, address.query);
    let cookie =
        axum::http::HeaderValue::from_bytes(bytes).map(|it| (axum::http::header::COOKIE, it));
    access::cookies::read(&cookie.into_iter().collect(), access::cookies::SESSION);
}
