//! The buses' routes: uploading a batch, fetching a piece of a bundle, and asking for news of the
//! deny list. A batch's signature is the only credential, and gives access to nothing but the
//! bundle and the news ticket that its reply offers.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::sync_channel;
use std::time::Instant;

use axum::body::Body;
use axum::extract::{self, ConnectInfo, Request, State};
use axum::response::{IntoResponse, Response};
use tokio::sync::{Semaphore, SemaphorePermit, mpsc, oneshot};

use super::tracking::Tracking;
use crate::depot::Depot;
use crate::depot::intake::{Channel, CheckedBatch, TakenBatch};
use crate::depot::store::let_others_write;
use crate::depot::web::access::limits;
use crate::depot::web::server::workers::{Niceness, Workers};
use crate::depot::web::{Site, now};
use crate::exchange::{Batch, Digest, Edition, News, NewsTicket, Reply, Signed};
use crate::support::appended::Appended;
use crate::support::error::{Code, Context, Error, Result};
use crate::support::secret;
use crate::ticket::UnitId;

/// Unpacked batches are large, so only this many exist at once. The rest wait packed.
const UNPACKED_AT_ONCE: usize = 56;
const PACKED_AT_ONCE: usize = 512;
/// Each commit rewrites much of the index of serials, so large commits are cheaper. One takes half
/// of the unpacked batches, so that the next one's are unpacked meanwhile.
const WRITTEN_AT_ONCE: usize = UNPACKED_AT_ONCE / 2;

type OutcomeSender = oneshot::Sender<Result<TakenBatch>>;
/// A batch that waits for the writer. Its request shares the batch, so that the writer is spared
/// freeing it.
type QueuedBatch = (Arc<CheckedBatch>, OutcomeSender);

/// The threads that take in batches. One writes the ledger, and commits whatever has gathered with
/// one sync. While many buses are uploading, another checkpoints the write-ahead log.
pub struct Uploads {
    workers: Workers,
    packed: Semaphore,
    unpacked: Semaphore,
    writer: mpsc::Sender<QueuedBatch>,
    /// The secret behind the news tickets. It is new at each start, so that every bus calls in at a
    /// depot that may have been restored from a backup.
    ticket_secret: [u8; 32],
}

impl Uploads {
    pub fn start(folder: &Path) -> Result<Self> {
        let (depot, checkpointer) = (Depot::open(folder)?, Depot::open(folder)?);
        depot.intake().expect_bulk()?;
        let (ask_for_checkpoint, checkpoints_wanted) = sync_channel::<()>(0);
        std::thread::spawn(move || {
            Niceness::Uploads.apply();
            for () in checkpoints_wanted {
                let _else_the_writer_does_it = checkpointer.intake().checkpoint();
            }
        });
        let (writer, mut queue) = mpsc::channel::<QueuedBatch>(UNPACKED_AT_ONCE);
        std::thread::spawn(move || {
            Niceness::Writer.apply();
            let mut batches: Vec<QueuedBatch> = Vec::new();
            while queue.blocking_recv_many(&mut batches, WRITTEN_AT_ONCE) > 0 {
                write(&depot, std::mem::take(&mut batches));
                if !queue.is_empty() {
                    let _may_be_at_it = ask_for_checkpoint.try_send(());
                    let_others_write();
                }
            }
        });
        let packed = Semaphore::new(PACKED_AT_ONCE);
        let unpacked = Semaphore::new(UNPACKED_AT_ONCE);
        let threads =
            std::thread::available_parallelism().map_or(2, |cores| cores.get().clamp(2, 8));
        let workers = Workers::start(folder, threads, Niceness::Uploads)?;
        Ok(Self { workers, packed, unpacked, writer, ticket_secret: secret::random_bytes()? })
    }

    async fn exchange(&self, request: Request, tracking: &Tracking) -> Result<Vec<u8>> {
        let busy = |_| Error::refused(Code::TooManyRequests, "the depot is busy");
        let _packed: SemaphorePermit = self.packed.try_acquire().map_err(busy)?;
        let bytes = limits::read_body(request, Batch::LIMIT).await?;

        let unpacked: SemaphorePermit = self.unpacked.acquire().await.cannot("queue the batch")?;
        let batch: Arc<CheckedBatch> =
            self.workers.run(move |depot| depot.intake().check(&bytes)).await?.into();
        let (sender, outcome) = oneshot::channel::<Result<TakenBatch>>();
        self.writer.send((Arc::clone(&batch), sender)).await.cannot("reach the ledger")?;
        let taken = outcome.await.cannot("reach the ledger")??;
        tracking.note(&taken.unit, batch.progress.clone());
        drop((batch, unpacked));
        let wants_progress = Appended(tracking.is_on());
        let news_ticket = Appended(Some(NewsTicket::of(&taken.unit, &self.ticket_secret)));
        let reply = move |depot: &Depot| {
            Reply { wants_progress, news_ticket, ..depot.intake().reply(&taken, now())? }.to_bytes()
        };
        self.workers.run(reply).await
    }
}

fn write(depot: &Depot, batches: Vec<QueuedBatch>) {
    let (checked, waiting): (Vec<Arc<CheckedBatch>>, Vec<OutcomeSender>) =
        batches.into_iter().unzip();
    // If the commit fails, each batch is tried alone, so that a bad one holds up no other bus.
    let alone = |one: &Arc<CheckedBatch>| depot.intake().take_alone(one, Channel::Https, now());
    let together = depot.intake().take(&checked, Channel::Https, now());
    let outcomes = together.unwrap_or_else(|_| checked.iter().map(alone).collect());
    drop(checked);
    for (sender, outcome) in waiting.into_iter().zip(outcomes) {
        let _bus_may_have_gone = sender.send(outcome);
    }
}

pub async fn handle(
    State(site): State<Arc<Site>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    request: Request,
) -> Response {
    answer(&site, peer, site.uploads.exchange(request, &site.tracking)).await
}

pub async fn piece(
    State(site): State<Arc<Site>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    extract::Path((unit, digest, from, length)): extract::Path<(UnitId, Digest, u64, u64)>,
) -> Response {
    let read = move |depot: &Depot| depot.intake().outbox(&unit).piece(digest, from, length);
    answer(&site, peer, site.uploads.workers.run(read)).await
}

pub async fn news(
    State(site): State<Arc<Site>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    extract::Path((unit, ticket, since)): extract::Path<(UnitId, u64, i64)>,
) -> Response {
    let is_known = NewsTicket(ticket) == NewsTicket::of(&unit, &site.uploads.ticket_secret);
    let read = move |depot: &Depot| {
        let intake = depot.intake();
        let news = if is_known { intake.news(&unit, Edition(since), now())? } else { News::CallIn };
        Ok(news.into_bytes())
    };
    answer(&site, peer, site.uploads.workers.run(read)).await
}

async fn answer(
    site: &Site,
    peer: SocketAddr,
    work: impl Future<Output = Result<Vec<u8>>>,
) -> Response {
    let outcome = match site.limits.uploads.take_turn(peer.ip(), Instant::now()) {
        Ok(()) => work.await.inspect_err(|error| tracing::warn!("{peer}: {error}")),
        Err(error) => Err(error),
    };
    outcome.map(Body::from).map_err(limits::as_text).into_response()
}
