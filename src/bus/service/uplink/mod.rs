//! The uplink: exchanges with the depot over HTTPS, in the background and on request.

mod client;
mod download;
mod schedule;
mod session;
mod sizing;

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use tokio::sync::{Mutex, Notify};
use tokio::time::{Instant, sleep, sleep_until};

pub(crate) use self::client::DepotClient;
pub(crate) use self::schedule::{CallIn, CallInSchedule, Waiting};
use self::session::DepotSession;
use super::hub::Hub;
use super::{Config, Exchanged, speedup};
use crate::support::error::{Error, Result};

const FIRST_RETRY: Duration = Duration::from_secs(1);
/// Coverage comes and goes between stops, so the wait never grows long.
const LONGEST_RETRY: Duration = Duration::from_secs(8);

pub(super) struct Uplink {
    /// The lock allows one exchange at a time, since two would only share the link.
    session: Mutex<DepotSession>,
    /// Cancels the background exchange, which may hang on a dead link, when a sync is requested.
    requested: Notify,
    schedule: RefCell<CallInSchedule>,
    started: Instant,
}

impl Uplink {
    pub fn new(config: &Config) -> Result<Self> {
        Ok(Self {
            session: Mutex::new(DepotSession::new(config)?),
            requested: Notify::new(),
            schedule: RefCell::new(CallInSchedule::new(&config.depot)),
            started: Instant::now(),
        })
    }

    /// Calls the depot for ever. Retries are jittered, so that buses which lost the depot together
    /// do not all come back together.
    pub async fn keep_uploading(self: Rc<Self>, hub: Rc<Hub>) {
        let mut retry = FIRST_RETRY;
        loop {
            let begun = Instant::now();
            let has_failed = tokio::select! {
                outcome = self.exchange(&hub) => outcome.is_err(),
                () = self.requested.notified() => false,
            };
            if has_failed {
                let wait = retry / 2 + retry.mul_f32(fastrand::f32() / 2.0);
                sleep_until(begun + speedup::real(wait)).await;
                retry = (retry * 2).min(LONGEST_RETRY);
                continue;
            }
            retry = FIRST_RETRY;
            self.poll_for_news(&hub).await;
        }
    }

    /// Polls for news of the deny list, and returns when a full exchange is due.
    async fn poll_for_news(&self, hub: &Rc<Hub>) {
        while hub.depot.borrow().failure.is_none() {
            sleep(speedup::real(super::TICK)).await;
            let is_tracked = self.session.lock().await.is_tracked && hub.progress().is_some();
            let now = speedup::elapsed(self.started);
            let due = self.schedule.borrow_mut().due(hub.waiting(), is_tracked, now);
            match due {
                None => {}
                Some(CallIn::News) if self.fetch_news(hub).await => {
                    self.schedule.borrow_mut().note(CallIn::News, speedup::elapsed(self.started));
                }
                Some(_) => return,
            }
        }
    }

    /// Returns `false` if a full exchange must follow. That exchange reports any failure.
    async fn fetch_news(&self, hub: &Rc<Hub>) -> bool {
        tokio::select! {
            outcome = async { self.session.lock().await.fetch_news(hub).await } => outcome == Ok(true),
            () = self.requested.notified() => true,
        }
    }

    pub async fn sync(&self, hub: &Rc<Hub>) -> Result<Exchanged> {
        self.requested.notify_waiters();
        self.exchange(hub).await
    }

    async fn exchange(&self, hub: &Rc<Hub>) -> Result<Exchanged> {
        let outcome = self.session.lock().await.drain(hub).await;
        self.schedule.borrow_mut().note(CallIn::Exchange, speedup::elapsed(self.started));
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
