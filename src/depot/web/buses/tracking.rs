//! The positions that the buses report, and the GTFS-Realtime route that publishes them.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use axum::extract::{ConnectInfo, Path, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};

use crate::depot::Depot;
use crate::depot::report::realtime::{Atlas, Board, Feed, Vehicle};
use crate::depot::web::access::limits;
use crate::depot::web::{Site, lock, now};
use crate::exchange::Progress;
use crate::support::error::{Code, Error, Result};
use crate::support::text::say;
use crate::ticket::UnitId;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Positions {
    /// The buses send no positions.
    #[default]
    Off,
    OnTheMap,
    /// Positions are on the map, and also open to anyone as GTFS-Realtime.
    Published,
}

pub struct Live {
    positions: Positions,
    board: Mutex<Board>,
    atlas: Mutex<Option<Arc<Atlas>>>,
}

impl Live {
    pub fn new(positions: Positions) -> Self {
        Self { positions, board: Mutex::default(), atlas: Mutex::default() }
    }

    pub fn is_on(&self) -> bool {
        self.positions != Positions::Off
    }

    pub fn note(&self, unit: &UnitId, progress: Option<Progress>) {
        lock(&self.board).note(unit, progress.filter(|_| self.is_on()), now());
    }

    pub fn vehicles(&self) -> Vec<Vehicle> {
        lock(&self.board).vehicles(now())
    }

    pub fn atlas(&self, depot: &Depot) -> Result<Arc<Atlas>> {
        let mut known = lock(&self.atlas);
        let atlas = depot.atlas(known.take(), now())?;
        Ok(Arc::clone(known.insert(atlas)))
    }
}

pub async fn publish(
    State(site): State<Arc<Site>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    Path(name): Path<String>,
) -> Response {
    let encoded = async {
        site.guard.pages.take_turn(peer.ip(), Instant::now())?;
        let feed: Option<Feed> =
            name.parse().ok().filter(|_| site.live.positions == Positions::Published);
        let feed = feed.ok_or_else(|| Error::refused(Code::NotFound, say!("not-found")))?;
        let shared = Arc::clone(&site);
        let encode = move |depot: &Depot| {
            let atlas = shared.live.atlas(depot)?;
            Ok(feed.encode(&shared.live.vehicles(), &atlas, now()))
        };
        site.pages.run(encode).await
    };
    let headers =
        [(header::CONTENT_TYPE, "application/x-protobuf"), (header::CACHE_CONTROL, "no-cache")];
    let outcome: Result<Vec<u8>> = encoded.await;
    outcome
        .map(|bytes| (headers, bytes))
        .map_err(|error| (limits::status_of(&error), error.to_string()))
        .into_response()
}
