//! The buses' route. A batch proves itself by its signature, and that opens nothing else.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use axum::body::Bytes;
use axum::extract::{ConnectInfo, Request, State};
use axum::response::{IntoResponse, Response};
use tokio::sync::{Semaphore, SemaphorePermit, mpsc, oneshot};

use super::{Site, Workers, guard, now};
use crate::depot::Depot;
use crate::depot::ingest::{Delivery, Route, Taken};
use crate::error::{Context, Error, Result};
use crate::exchange::{Batch, Signed};

/// Unpacked batches are large, so only this many exist at once. The rest wait packed.
const UNPACKED_AT_ONCE: usize = 16;
const PACKED_AT_ONCE: usize = 512;

type Done = oneshot::Sender<Result<Taken>>;
type Job = (Delivery, Done);

/// One thread writes the ledger, and commits whatever has gathered with one sync.
pub(super) struct Intake {
    workers: Workers,
    packed: Semaphore,
    unpacked: Semaphore,
    writer: mpsc::Sender<Job>,
}

impl Intake {
    pub fn start(folder: &Path) -> Result<Self> {
        let depot: Depot = Depot::open(folder)?;
        let (writer, mut queue) = mpsc::channel::<Job>(UNPACKED_AT_ONCE);
        std::thread::spawn(move || {
            let mut jobs: Vec<Job> = Vec::new();
            while queue.blocking_recv_many(&mut jobs, UNPACKED_AT_ONCE) > 0 {
                write(&depot, std::mem::take(&mut jobs));
            }
        });
        let (packed, unpacked): (Semaphore, Semaphore) =
            (Semaphore::new(PACKED_AT_ONCE), Semaphore::new(UNPACKED_AT_ONCE));
        Ok(Self { workers: Workers::new(folder), packed, unpacked, writer })
    }

    async fn exchange(&self, request: Request) -> Result<Vec<u8>> {
        let busy = |_| Error::refused("too-many-requests", "the depot is busy");
        let _packed: SemaphorePermit = self.packed.try_acquire().map_err(busy)?;
        let bytes: Bytes = guard::read_body(request, Batch::LIMIT).await?;

        let unpacked: SemaphorePermit = self.unpacked.acquire().await.cannot("queue the batch")?;
        let delivery: Delivery = self.workers.run(move |depot| depot.unseal(&bytes)).await?;
        let (done, outcome) = oneshot::channel::<Result<Taken>>();
        self.writer.send((delivery, done)).await.cannot("reach the ledger")?;
        let taken: Taken = outcome.await.cannot("reach the ledger")??;
        drop(unpacked);
        self.workers.run(move |depot| Ok(depot.reply(&taken, now())?.to_bytes())).await
    }
}

fn write(depot: &Depot, jobs: Vec<Job>) {
    let (deliveries, waiting): (Vec<(Delivery, Route)>, Vec<Done>) =
        jobs.into_iter().map(|(delivery, done)| ((delivery, Route::Https), done)).unzip();
    // If the commit fails, each is tried alone, so that one bad batch holds up no other bus.
    let alone =
        |one: &[(Delivery, Route)]| depot.take(one, now()).unwrap_or_else(|error| vec![Err(error)]);
    let outcomes: Vec<Result<Taken>> = depot
        .take(&deliveries, now())
        .unwrap_or_else(|_| deliveries.chunks(1).flat_map(alone).collect());
    for (done, outcome) in waiting.into_iter().zip(outcomes) {
        let _bus_may_have_gone = done.send(outcome);
    }
}

pub(super) async fn handle(
    State(site): State<Arc<Site>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    request: Request,
) -> Response {
    let outcome: Result<Vec<u8>> = match site.guard.uploads.take_turn(peer.ip(), Instant::now()) {
        Ok(()) => site
            .intake
            .exchange(request)
            .await
            .inspect_err(|error| tracing::warn!("{peer}: {error}")),
        Err(error) => Err(error),
    };
    outcome.map_err(|error| (guard::status_of(&error), error.to_string())).into_response()
}
