//! Exchanging with the depot over HTTPS, by itself and on request.

mod download;
mod pace;
mod session;
mod wire;

use std::rc::Rc;
use std::time::Duration;

use tokio::sync::{Mutex, Notify};
use tokio::time::{Instant, sleep, sleep_until};

use self::session::Session;
use super::hub::Hub;
use super::{Config, Exchanged};
use crate::support::error::{Error, Result};

const FIRST_RETRY: Duration = Duration::from_secs(1);
/// Coverage comes and goes between stops, so the wait never grows long.
const LONGEST_RETRY: Duration = Duration::from_secs(8);

/// The wait between calls on a trip, for a depot that has a live map.
const FOLLOWED_EVERY: Duration = Duration::from_secs(12);

pub(super) struct Uplink {
    /// Two exchanges at once would only halve the link for each other.
    session: Mutex<Session>,
    /// The exchange in the background may be waiting on a dead call, so it gives way to a request.
    requested: Notify,
    upload_after: Duration,
    call_every: Duration,
}

impl Uplink {
    pub fn new(config: &Config) -> Result<Self> {
        Ok(Self {
            session: Mutex::new(Session::new(config)?),
            requested: Notify::new(),
            upload_after: Duration::from_secs(config.depot.upload_after_s.0.into()),
            call_every: Duration::from_secs(config.depot.call_every_s.0.into()),
        })
    }

    /// The jitter keeps a fleet that lost the depot together from coming back together.
    pub async fn keep_uploading(self: Rc<Self>, hub: Rc<Hub>) {
        let mut retry = FIRST_RETRY;
        loop {
            let begun = Instant::now();
            let has_failed = tokio::select! {
                outcome = self.exchange(&hub) => outcome.is_err(),
                () = self.requested.notified() => false,
            };
            if has_failed {
                sleep_until(begun + retry / 2 + retry.mul_f32(fastrand::f32() / 2.0)).await;
                retry = (retry * 2).min(LONGEST_RETRY);
                continue;
            }
            retry = FIRST_RETRY;
            let is_followed = self.session.lock().await.is_followed && hub.progress().is_some();
            let longest = if is_followed { FOLLOWED_EVERY } else { Duration::MAX };
            let next_call = Instant::now() + self.call_every.min(longest);
            let is_all_done = || hub.pending() == Ok(0) && hub.depot.borrow().failure.is_none();
            while Instant::now() < next_call && is_all_done() {
                sleep(super::TICK).await;
            }
            sleep(self.upload_after).await;
        }
    }

    pub async fn sync(&self, hub: &Rc<Hub>) -> Result<Exchanged> {
        self.requested.notify_waiters();
        self.exchange(hub).await
    }

    async fn exchange(&self, hub: &Rc<Hub>) -> Result<Exchanged> {
        let outcome = self.session.lock().await.drain(hub).await;
        super::heap::give_back();
        if let Some(failure) = outcome.as_ref().err().map(Error::to_string) {
            let before = hub.depot.borrow_mut().failure.replace(failure.clone());
            if before.as_ref() != Some(&failure) {
                tracing::warn!("{failure}");
            }
        }
        outcome
    }
}
