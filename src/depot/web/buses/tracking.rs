//! The positions that the buses report, and the GTFS-Realtime route that publishes them.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

use axum::extract::{ConnectInfo, Path, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use parking_lot::Mutex;

use crate::depot::Depot;
use crate::depot::report::realtime::{Feed, LatestPositions, TimetableIndex, Vehicle};
use crate::depot::web::access::limits;
use crate::depot::web::{Site, now};
use crate::exchange::Progress;
use crate::support::error::{Result, refused};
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

pub struct Tracking {
    positions: Positions,
    latest: Mutex<LatestPositions>,
    index: Mutex<Option<Arc<TimetableIndex>>>,
}

impl Tracking {
    pub fn new(positions: Positions) -> Self {
        Self { positions, latest: Mutex::default(), index: Mutex::default() }
    }

    pub fn is_on(&self) -> bool {
        self.positions != Positions::Off
    }

    pub fn note(&self, unit: &UnitId, progress: Option<Progress>) {
        self.latest.lock().note(unit, progress.filter(|_| self.is_on()), now());
    }

    pub fn vehicles(&self) -> Vec<Vehicle> {
        self.latest.lock().vehicles(now())
    }

    pub fn index(&self, depot: &Depot) -> Result<Arc<TimetableIndex>> {
        let mut known = self.index.lock();
        let index = depot.reports().timetable_index(known.take(), now())?;
        Ok(Arc::clone(known.insert(index)))
    }
}

pub async fn publish(
    State(site): State<Arc<Site>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    Path(name): Path<String>,
) -> Response {
    let encoded = async {
        site.limits.pages.take_turn(peer.ip(), Instant::now())?;
        let feed: Option<Feed> =
            name.parse().ok().filter(|_| site.tracking.positions == Positions::Published);
        let feed = feed.ok_or_else(|| refused!(NotFound, "not-found"))?;
        let shared = Arc::clone(&site);
        let encode = move |depot: &Depot| {
            let index = shared.tracking.index(depot)?;
            Ok(feed.encode(&shared.tracking.vehicles(), &index, now()))
        };
        site.pages.run(encode).await
    };
    let headers =
        [(header::CONTENT_TYPE, "application/x-protobuf"), (header::CACHE_CONTROL, "no-cache")];
    let outcome: Result<Vec<u8>> = encoded.await;
    outcome.map(|bytes| (headers, bytes)).map_err(limits::as_text).into_response()
}
