//! The HTTPS server: its routes, its certificates and its worker threads.

pub mod tls;
pub mod workers;

use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::routing::{get, post};
use axum_server::Handle;
use axum_server::tls_rustls::RustlsConfig;
use tokio::runtime::Runtime;

use self::tls::OwnCertificate;
use self::workers::{Niceness, Workers};
use super::Site;
use super::access::gate;
use super::buses::tracking::{self, Positions, Tracking};
use super::buses::upload::{self, Uploads};
use super::request::form;
use crate::depot::Depot;
use crate::exchange::{NEWS_ROUTE, PIECE_ROUTE, UPLOAD_ROUTE};
use crate::support::error::{Context, Result};

const PAGES_AT_ONCE: usize = 4;
/// Each connection's buffer is small, because a whole fleet may be connected at once.
const CONNECTION_BUFFER: usize = 32 << 10;
const SHUTDOWN_TIME: Duration = Duration::from_secs(5);
/// On the slowest links a handshake alone takes tens of seconds.
const HANDSHAKE_TIME: Duration = Duration::from_secs(60);
const FIRST_REQUEST_TIME: Duration = Duration::from_secs(120);

#[derive(Default)]
pub(crate) struct Options {
    pub own_certificate: Option<OwnCertificate>,
    pub positions: Positions,
    /// The port of the counter's smart card reader.
    pub smartcard: Option<PathBuf>,
    /// Whether the depot is a simulation, which every page then says.
    pub is_simulated: bool,
}

/// Serves until `stop` completes, and then finishes the requests in hand.
pub(crate) fn serve(
    folder: &Path,
    listener: TcpListener,
    options: &Options,
    stop: impl Future<Output = ()>,
) -> Result<()> {
    let config = tls::server_config(folder, options.own_certificate.as_ref())?;
    let tls = RustlsConfig::from_config(Arc::new(config));
    let site = Site {
        pages: Workers::start(folder, PAGES_AT_ONCE, Niceness::Pages)?,
        uploads: Uploads::start(folder)?,
        sessions: Default::default(),
        limits: Default::default(),
        tracking: Tracking::new(options.positions),
        smartcard: options.smartcard.clone(),
        is_simulated: options.is_simulated,
    };
    let piece_route = format!("{PIECE_ROUTE}/{{unit}}/{{digest}}/{{from}}/{{length}}");
    let router = Router::new()
        .route(UPLOAD_ROUTE, post(upload::handle))
        .route(&piece_route, get(upload::piece))
        .route(&format!("{NEWS_ROUTE}/{{unit}}/{{ticket}}/{{since}}"), get(upload::news))
        .route("/gtfs-rt/{feed}", get(tracking::publish))
        .fallback(gate::handle)
        .layer(DefaultBodyLimit::max(form::FEED_LIMIT.bytes as usize))
        .with_state(Arc::new(site));

    Runtime::new().cannot("start the runtime")?.block_on(async {
        let handle: Handle<SocketAddr> = Handle::new();
        listener.set_nonblocking(true).cannot("listen")?;
        let mut server = axum_server::from_tcp_rustls(listener, tls)
            .cannot("listen")?
            .map(|acceptor| acceptor.handshake_timeout(HANDSHAKE_TIME))
            .http1_only()
            .first_request_timeout(FIRST_REQUEST_TIME);
        // No answer is ever cached, and a bus pays for every byte.
        server.http_builder().http1().auto_date_header(false).max_buf_size(CONNECTION_BUFFER);
        let serving = server
            .handle(handle.clone())
            .serve(router.into_make_service_with_connect_info::<SocketAddr>());
        let stopping = async {
            stop.await;
            handle.graceful_shutdown(Some(SHUTDOWN_TIME));
            std::future::pending().await
        };
        tokio::select! {
            outcome = serving => outcome.cannot("serve"),
            never = stopping => never,
        }
    })?;
    // Opening and closing one more connection leaves the ledger whole in its one file.
    Depot::open(folder).map(drop)
}
