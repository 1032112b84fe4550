//! One exchange with the depot: the backlog goes up, then a bundle comes down in pieces.

use std::rc::Rc;
use std::time::Duration;

use tokio::time::Instant;

use super::client::{Answered, DepotClient};
use super::download::{Download, Downloads};
use super::sizing::CallSize;
use crate::bus::journal::{Applied, Cursor};
use crate::bus::service::hub::{Hub, off_thread};
use crate::bus::service::{Config, Exchanged, speedup};
use crate::bus::unit::Input;
use crate::exchange::{
    Batch, BundleDelivery, BundleOffer, Edition, NEWS_ROUTE, News, NewsTicket, PIECE_ROUTE, Reply,
    Segment, Signed, UPLOAD_ROUTE,
};
use crate::support::error::Result;
use crate::support::secret;
use crate::support::text::say;

/// An answer that took longer than this says little about the time.
const FRESH: Duration = Duration::from_secs(30);
const CALL_IN_WHILE_FETCHING: Duration = Duration::from_secs(60);
/// It takes a round to replace a damaged journal, and one for a restored depot to list its gaps.
const ROUNDS_WITHOUT_PROGRESS: u32 = 4;

/// What is kept from one exchange to the next.
pub(super) struct DepotSession {
    client: DepotClient,
    records: CallSize,
    bytes: CallSize,
    downloads: Downloads,
    /// The depot's last reply gave this ticket, and said whether it tracks the bus on a live map.
    news_ticket: Option<NewsTicket>,
    pub is_tracked: bool,
}

struct Round {
    sent: u64,
    /// The batch did not hold all that was waiting.
    has_more: bool,
    applied: Option<Applied>,
    download: Option<Download>,
}

impl DepotSession {
    pub fn new(config: &Config) -> Result<Self> {
        Ok(Self {
            client: DepotClient::new(&config.depot)?,
            records: CallSize::new(128, 8..=Batch::MOST_RECORDS as u32),
            bytes: CallSize::new(2_048, 256..=BundleOffer::LARGEST_PIECE as u32),
            downloads: Downloads::new(&config.data),
            is_tracked: false,
            news_ticket: None,
        })
    }

    /// Fetches and applies news of the deny list. Returns `false` if a full exchange is needed.
    pub async fn fetch_news(&mut self, hub: &Rc<Hub>) -> Result<bool> {
        let Some(NewsTicket(ticket)) = self.news_ticket else { return Ok(false) };
        let Edition(since) = hub.read_journal(|courier| Ok(courier.edition())).await?;
        let route = format!("{NEWS_ROUTE}/{}/{ticket}/{since}", hub.unit_id());
        match News::from_bytes(self.client.call_once(&route, None).await?) {
            News::None => {}
            News::Denials(bundle) => drop(hub.take_bundle(bundle).await?),
            News::CallIn => return Ok(false),
        }
        hub.note_contact().map(|()| true)
    }

    /// Exchanges until every waiting record is acknowledged and the bus has the depot's edition.
    pub async fn drain(&mut self, hub: &Rc<Hub>) -> Result<Exchanged> {
        let mut done = Exchanged { sent: 0, pending: hub.pending()?, bundle: None };
        let mut idle_rounds: u32 = 0;
        loop {
            let was_tracked = self.is_tracked;
            let round = match self.round(hub).await {
                Err(error) if error.is_damage() && idle_rounds == 0 => {
                    idle_rounds += 1;
                    continue;
                }
                round => round?,
            };
            let before = std::mem::replace(&mut done.pending, hub.pending()?);
            (done.sent, done.bundle) = (done.sent + round.sent, round.applied.or(done.bundle));
            // A busy door makes records without end, so only a shrinking backlog is progress.
            let has_progressed = round.has_more && done.pending < before;
            if let Some(download) = round.download.filter(|_| !has_progressed) {
                let applied = self.fetch(hub, download).await?;
                done.bundle = applied.or(done.bundle);
                // The depot may have changed while the bundle was on its way.
                if applied.is_none_or(|applied| applied == Applied::New) {
                    continue;
                }
            }
            idle_rounds = if has_progressed { 0 } else { idle_rounds + 1 };
            let owes_progress = self.is_tracked && !was_tracked && hub.progress().is_some();
            if (done.pending == 0 && !owes_progress) || idle_rounds >= ROUNDS_WITHOUT_PROGRESS {
                self.records.rest();
                self.bytes.rest();
                return Ok(done);
            }
        }
    }

    async fn round(&mut self, hub: &Rc<Hub>) -> Result<Round> {
        let (report, nonce) = (hub.report(), secret::random()?);
        let progress = hub.progress().filter(|_| self.is_tracked);
        let (downloads, size) = (self.downloads.clone(), self.records.size());
        let (sent, has_more, edition, body) = hub
            .read_journal(move |courier| {
                let mut cursor = Cursor::taking(size as usize);
                let mut batch = courier.next_batch(&mut cursor, report, nonce)?;
                batch.tail.0.delivery =
                    BundleDelivery::InPieces { begun: downloads.begun(batch.edition) };
                batch.tail.0.progress = progress;
                let has_more = batch.segments.iter().any(Segment::has_more);
                let body = batch.seal(&courier.identity().key)?;
                Ok((batch.records() as u32, has_more, batch.edition, body))
            })
            .await?;

        let Answered { bytes, took } =
            self.client.call(UPLOAD_ROUTE, Some(body), &mut self.records).await?;
        self.records.went_through(sent, took);
        let reply = Reply::from_bytes(&bytes).map_err(|why| why.into_error(say!("the-reply")))?;
        let acknowledgement = hub.take_acknowledgement(&reply.acknowledgement)?;
        if acknowledgement.nonce == nonce && took < FRESH {
            hub.tell(&Input::DepotTime(acknowledgement.at));
        }
        hub.note_contact()?;
        (self.is_tracked, self.news_ticket) = (reply.wants_progress.0, reply.news_ticket.0);

        let (downloads, offer) = (self.downloads.clone(), reply.offer.0);
        let download = off_thread(move || {
            if offer.is_none() {
                downloads.clear();
            }
            offer.map(|offer| downloads.resume_or_begin(edition, offer)).transpose()
        });
        let download = download.await?;
        let to_come = download.as_ref().map(Download::length_to_come);
        hub.depot.borrow_mut().bundle_bytes_to_come = to_come;
        let mut round = Round { sent: sent.into(), has_more, applied: None, download };
        if let Some(bundle) = reply.bundle {
            round.applied = Some(hub.take_bundle(bundle).await?);
        }
        Ok(round)
    }

    /// Downloads and applies the bundle. Returns `None` if it pauses for an upload or a call-in.
    async fn fetch(&mut self, hub: &Rc<Hub>, mut download: Download) -> Result<Option<Applied>> {
        let next_call = Instant::now() + speedup::real(CALL_IN_WHILE_FETCHING);
        while download.length_to_come() > 0 {
            let (size, from) = (self.bytes.size(), download.length_so_far);
            let route =
                format!("{PIECE_ROUTE}/{}/{}/{from}/{size}", hub.unit_id(), download.offer.digest);
            let Answered { bytes, took } = self.client.call(&route, None, &mut self.bytes).await?;
            self.bytes.went_through(bytes.len() as u32, took);
            download = off_thread(move || download.add(&bytes)).await?;
            hub.depot.borrow_mut().bundle_bytes_to_come = Some(download.length_to_come());
            let is_call_due = || Instant::now() >= next_call;
            if download.length_to_come() > 0 && (hub.pending()? > 0 || is_call_due()) {
                return Ok(None);
            }
        }
        let applied = hub.take_bundle(off_thread(move || download.read()).await?).await;
        self.downloads.clear();
        applied.map(Some)
    }
}
