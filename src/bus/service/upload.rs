//! Exchanging with the depot over HTTPS, by itself and on request.

use std::rc::Rc;
use std::time::Duration;

use reqwest::Url;
use tokio::time::{Instant, sleep};

use super::config::DepotSettings;
use super::hub::Hub;
use super::{Exchanged, pinned};
use crate::bus::journal::{Applied, Cursor};
use crate::bus::unit::Input;
use crate::exchange::{Batch, Bundle, Reply, Signed, UPLOAD_ROUTE};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::secret;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(8);
const READ_TIMEOUT: Duration = Duration::from_secs(25);
const FIRST_RETRY: Duration = Duration::from_secs(1);
/// Coverage comes and goes between stops, so the wait never grows long.
const LONGEST_RETRY: Duration = Duration::from_secs(20);
/// An answer that took longer than this says little about the time.
const FRESH: Duration = Duration::from_secs(30);
/// A damaged journal takes a round to replace, a restored depot one to say what it lacks.
const ROUNDS_WITHOUT_PROGRESS: u32 = 4;

pub(super) struct Uplink {
    client: reqwest::Client,
    url: Url,
    upload_after: Duration,
    call_every: Duration,
}

impl Uplink {
    pub fn new(depot: &DepotSettings) -> Result<Self> {
        let client = reqwest::Client::builder()
            .tls_backend_preconfigured(pinned::tls_config(&depot.certificate)?)
            .https_only(true)
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            .connect_timeout(CONNECT_TIMEOUT)
            .read_timeout(READ_TIMEOUT)
            .build()
            .cannot("set up HTTPS")?;
        Ok(Self {
            client,
            url: depot.url.join(UPLOAD_ROUTE).cannot("make the depot's address")?,
            upload_after: Duration::from_secs(depot.upload_after_s.0.into()),
            call_every: Duration::from_secs(depot.call_every_s.0.into()),
        })
    }

    /// The jitter keeps a fleet that lost the depot together from coming back together.
    pub async fn keep_uploading(self: Rc<Self>, hub: Rc<Hub>) {
        let mut retry = FIRST_RETRY;
        loop {
            if self.sync(&hub).await.is_err() {
                sleep(retry / 2 + retry.mul_f32(fastrand::f32() / 2.0)).await;
                retry = (retry * 2).min(LONGEST_RETRY);
                continue;
            }
            retry = FIRST_RETRY;
            let next_call = Instant::now() + self.call_every;
            while Instant::now() < next_call && hub.pending() == Ok(0) {
                sleep(super::TICK).await;
            }
            sleep(self.upload_after).await;
        }
    }

    /// Sends batches until all that was waiting is acknowledged.
    pub async fn sync(&self, hub: &Hub) -> Result<Exchanged> {
        let outcome: Result<Exchanged> = self.drain(hub).await;
        super::heap::give_back();
        let failure = outcome.as_ref().err().map(Error::to_string);
        if let Some(failure) = failure.as_ref().filter(|_| hub.depot.borrow().failure != failure) {
            tracing::warn!("{failure}");
        }
        let time = hub.snapshot()?.status.time;
        let mut link: std::cell::RefMut<super::DepotLink> = hub.depot.borrow_mut();
        link.last_contact = if failure.is_none() { Some(time) } else { link.last_contact };
        link.failure = failure;
        outcome
    }

    async fn drain(&self, hub: &Hub) -> Result<Exchanged> {
        let mut done = Exchanged { sent: 0, pending: hub.pending()?, bundle: None };
        let mut idle_rounds: u32 = 0;
        loop {
            match self.round(hub).await {
                Ok((sent, bundle)) => {
                    (done.sent, done.bundle) = (done.sent + sent, bundle.or(done.bundle))
                }
                Err(error) if error.is_damage() && idle_rounds == 0 => {}
                Err(error) => return Err(error),
            }
            let before = std::mem::replace(&mut done.pending, hub.pending()?);
            // A bus that is busy at the door would never get to the end, so a trickle is no progress.
            let has_progressed = done.pending + Batch::MOST_RECORDS as u64 / 10 < before;
            idle_rounds = if has_progressed { 0 } else { idle_rounds + 1 };
            if done.pending == 0 || idle_rounds == ROUNDS_WITHOUT_PROGRESS {
                return Ok(done);
            }
        }
    }

    async fn round(&self, hub: &Hub) -> Result<(u64, Option<Applied>)> {
        let (report, nonce) = (hub.report(), secret::random()?);
        let (records, body) = hub
            .read_journal(move |courier| {
                let batch = courier.next_batch(&mut Cursor::default(), report, nonce)?;
                Ok((batch.records() as u64, batch.seal(&courier.identity().key)?))
            })
            .await?;

        let sent_at = Instant::now();
        let reply = Reply::from_bytes(&self.post(body).await?)
            .map_err(|why| why.of("the depot's reply"))?;
        let acknowledgement = hub.take_acknowledgement(&reply.acknowledgement)?;
        if acknowledgement.nonce == nonce && sent_at.elapsed() < FRESH {
            hub.tell(&Input::DepotTime(acknowledgement.at));
        }
        match reply.bundle {
            Some(bundle) => Ok((records, Some(hub.take_bundle(bundle).await?))),
            None => Ok((records, None)),
        }
    }

    async fn post(&self, body: Vec<u8>) -> Result<Vec<u8>> {
        let unreachable = |error: reqwest::Error| {
            let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| {
                error.source()
            });
            let root = causes.last().map(ToString::to_string).unwrap_or_default();
            Error::refused(
                Code::DepotUnreachable,
                format!(
                    "cannot reach the depot at {}: {root}",
                    self.url.origin().ascii_serialization()
                ),
            )
        };
        let mut response =
            self.client.post(self.url.clone()).body(body).send().await.map_err(unreachable)?;
        let mut bytes: Vec<u8> = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(unreachable)? {
            bytes.extend(chunk);
            Bundle::LIMIT.check(bytes.len() as u64).cannot("take the depot's reply")?;
        }
        if response.status().is_success() {
            return Ok(bytes);
        }
        let cause: String = String::from_utf8_lossy(&bytes).chars().take(300).collect();
        Err(Error::refused(
            Code::DepotRefused,
            format!("the depot refused the upload ({}): {cause}", response.status()),
        ))
    }
}
