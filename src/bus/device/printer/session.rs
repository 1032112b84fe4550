//! One unbroken conversation with the printer: pages, their proofs, and cleaning up after failures.

use std::io;
use std::time::Duration;

use tokio::time::{Instant, timeout};

use super::escpos::{self, Script};
use super::line::{Line, POLL_INTERVAL, PROBE_ID};
use super::replies::{self, Reply};
use super::{Leftovers, PageInPrinter, Request, not_sent};
use crate::bus::unit::{Input, Page, PrintReport};
use crate::record::{DeviceState, PrintFault};
use crate::ticket::{Paper, ReceiptNumber};

const CLEAR_TIME: Duration = Duration::from_millis(400);
const PROBE_TIME: Duration = Duration::from_millis(1000);
const PAGE_TIME: Duration = Duration::from_millis(10_500);
/// A confirmation can be just behind the news that the paper has ended.
const GRACE_TIME: Duration = Duration::from_millis(250);
/// How long a sale waits for a page that was held in the printer to come out.
const DRAIN_TIME: Duration = Duration::from_millis(1500);
const RECOVERY_INTERVAL: Duration = Duration::from_secs(3);
/// An idle printer that is online has emptied its buffer by then, so its XON was lost.
const LONGEST_IDLE_PAUSE: Duration = Duration::from_secs(5);

pub(super) struct Session<'a> {
    line: Line<'a>,
    can_clear: bool,
    /// A probe has been answered, and no page has failed since.
    is_in_step: bool,
    next_recovery: Instant,
}

impl<'a> Session<'a> {
    pub fn new(line: Line<'a>) -> Self {
        // A reply to GS r does not say what it answers, so after a break it would prove nothing.
        line.driver.leftovers.held.take_if(|held| held.id.is_none());
        Self { line, can_clear: false, is_in_step: false, next_recovery: Instant::now() }
    }

    /// Returns `Ok` only when the service has gone.
    pub async fn serve(mut self) -> io::Result<()> {
        self.wake().await?;
        self.can_clear = self.clear().await?;
        self.refresh().await?;
        if self.leftovers().held.is_none() {
            self.get_in_step().await?;
        }
        loop {
            // Held in the driver, a request is still answered if the session ends before it is served.
            if let Some(Request::Wait { afresh: true, .. }) = self.line.driver.in_hand {
                if !self.line.state.works()
                    || !replies::names_no_offline_cause(
                        self.line.ask(replies::OFFLINE_CAUSE).await?,
                    )
                {
                    self.refresh().await?;
                }
                self.get_in_step().await?;
            }
            match self.line.driver.in_hand.take() {
                Some(Request::Wait { done, .. }) => _ = done.send(()),
                Some(Request::Print(pages)) => self.print_all(pages).await?,
                None => {}
            }
            match timeout(POLL_INTERVAL, self.line.driver.queue.recv()).await {
                Ok(None) => return Ok(()),
                Ok(request) => self.line.driver.in_hand = request,
                Err(_) => self.refresh().await?,
            }
        }
    }

    fn leftovers(&mut self) -> &mut Leftovers {
        &mut self.line.driver.leftovers
    }

    /// Some printers hear no question until the command that they are in the middle of is whole.
    async fn wake(&mut self) -> io::Result<u8> {
        let answer = self.line.ask(replies::PRINTER_STATUS).await;
        let padding = Script::padding(self.leftovers().padding);
        if answer.is_ok() || padding.bytes.is_empty() {
            return answer;
        }
        self.line.write(&padding.bytes).await?;
        tokio::time::sleep(self.line.driver.framing().wire_time(padding.bytes.len())).await;
        self.line.ask(replies::PRINTER_STATUS).await
    }

    /// Polls, and does what a printer needs in order to work again.
    async fn refresh(&mut self) -> io::Result<()> {
        let worked = self.line.state.works();
        self.line.poll().await?;
        if self.line.state == DeviceState::Fault && Instant::now() >= self.next_recovery {
            self.next_recovery = Instant::now() + RECOVERY_INTERVAL;
            if replies::is_recoverable(self.line.ask(replies::ERROR_CAUSE).await?) {
                self.line.write(&escpos::RECOVER_AND_CLEAR).await?;
                let leftovers = self.leftovers();
                leftovers.is_torn |= leftovers.held.take().is_some();
            }
        }
        if self.line.state.works() {
            self.line
                .paused_since
                .take_if(|since| !worked || since.elapsed() >= LONGEST_IDLE_PAUSE);
            let padding = Script::padding(self.leftovers().padding);
            self.line.send(&padding, Instant::now() + DRAIN_TIME).await?;
        }
        Ok(())
    }

    /// Finds out whether the printer has the process id, and whether it is still busy with
    /// anything. Replies come in order, so once the probe's GS r is answered no other is owed.
    async fn get_in_step(&mut self) -> io::Result<()> {
        if self.is_in_step || !self.line.state.works() {
            return Ok(());
        }
        self.await_proof(Instant::now() + DRAIN_TIME).await?;
        let leftovers = self.leftovers();
        leftovers.held.take_if(|held| held.id.is_none());
        leftovers.turns_owed += 1;
        self.line
            .write(&[escpos::ask_process_id(PROBE_ID).as_slice(), &escpos::ASK_IN_TURN].concat())
            .await?;
        let mut deadline = Instant::now() + PROBE_TIME;
        while let Some(reply) = self.line.hear(deadline).await? {
            if matches!(reply, Reply::InTurn { .. } | Reply::ProcessId(PROBE_ID)) {
                // That may have answered an earlier question, but then ours is right behind it.
                let is_last = self.leftovers().turns_owed == 0;
                (self.is_in_step, deadline) =
                    (true, Instant::now() + if is_last { Duration::ZERO } else { GRACE_TIME });
            }
        }
        if self.is_in_step {
            self.leftovers().turns_owed = 0;
        }
        Ok(())
    }

    /// The pages are reported together, so a sale of any size costs two syncs.
    async fn print_all(&mut self, pages: Vec<Page>) -> io::Result<()> {
        let mut pages = pages.into_iter();
        let (mut report, mut outcome) = (PrintReport::default(), Ok(()));
        while let Some(page) =
            (outcome.is_ok() && report.unknown.is_empty() && self.line.state.works())
                .then(|| pages.next())
                .flatten()
        {
            let fault = self.print(&page).await.unwrap_or_else(|error| {
                outcome = Err(error);
                Some(PrintFault::Held)
            });
            match fault {
                Some(fault) => report.unknown.extend(page.receipt.map(|receipt| (receipt, fault))),
                None => report.printed.extend(page.receipt),
            }
            if outcome.is_ok() && pages.len() > 0 {
                outcome = self.line.poll().await;
            }
        }
        report.unknown.extend(not_sent(pages).unknown);
        self.line.driver.reporter.tell(Input::Printed(report));
        outcome
    }

    /// `None` when the printer has confirmed the page. One with no receipt is only sent.
    async fn print(&mut self, page: &Page) -> io::Result<Option<PrintFault>> {
        let deadline = Instant::now() + PAGE_TIME;
        if self.leftovers().is_torn {
            let notice = Paper::default().rule().large("ÉRVÉNYTELEN").text("Megszakadt nyomtatás");
            if !self.send_page(&notice, &[], deadline).await? {
                return Ok(Some(PrintFault::NotSent));
            }
        }
        let Some(receipt) = &page.receipt else {
            return self.send_page(&page.paper, &[], deadline).await.map(|_| None);
        };

        let was_in_step = std::mem::take(&mut self.is_in_step);
        let id = self.line.has_process_id.then(|| self.leftovers().next_id());
        self.leftovers().held = None;
        if self
            .send_page(
                &page.paper,
                &id.map_or(escpos::ASK_IN_TURN.to_vec(), escpos::ask_process_id),
                deadline,
            )
            .await?
            && self.is_confirmed(id, receipt, deadline).await?
        {
            self.is_in_step = was_in_step;
            return Ok(None);
        }
        Ok(Some(if self.can_clear && self.clear().await? {
            PrintFault::Cleared
        } else {
            PrintFault::Held
        }))
    }

    async fn send_page(
        &mut self,
        paper: &Paper,
        question: &[u8],
        deadline: Instant,
    ) -> io::Result<bool> {
        let mut script = Script::of(paper, &self.line.driver.settings);
        script.command(question);
        self.leftovers().is_torn = true;
        let is_whole = self.line.send(&script, deadline).await?;
        self.leftovers().is_torn = !is_whole;
        Ok(is_whole)
    }

    /// If it is not, the page stays held, and a late proof is reported by itself.
    async fn is_confirmed(
        &mut self,
        id: Option<[u8; 4]>,
        receipt: &ReceiptNumber,
        deadline: Instant,
    ) -> io::Result<bool> {
        self.leftovers().turns_owed += u32::from(id.is_none());
        self.leftovers().held = Some(PageInPrinter { id, is_answered: false, late_receipt: None });
        let waited = self.await_proof(deadline).await;
        let Some(held) = &mut self.leftovers().held else { return Ok(true) };
        held.late_receipt = Some(receipt.clone());
        waited.map(|()| false)
    }

    async fn await_proof(&mut self, mut deadline: Instant) -> io::Result<()> {
        while let Some(is_answered) = self.leftovers().held.as_ref().map(|held| held.is_answered) {
            if !self.line.state.works() {
                deadline = deadline.min(Instant::now() + GRACE_TIME);
            }
            if !is_answered && Instant::now() >= deadline {
                break;
            }
            if is_answered
                || self.line.hear(deadline.min(Instant::now() + POLL_INTERVAL)).await?.is_none()
            {
                self.line.poll().await?;
            }
        }
        Ok(())
    }

    /// Drops whatever the printer holds. `false` if it does not know the command.
    async fn clear(&mut self) -> io::Result<bool> {
        self.line.write(&escpos::CLEAR_BUFFERS).await?;
        let deadline = Instant::now() + if self.can_clear { PROBE_TIME } else { CLEAR_TIME };
        while let Some(reply) = self.line.hear(deadline).await? {
            if reply == Reply::Cleared {
                let leftovers = self.leftovers();
                leftovers.is_torn |= leftovers.held.take().is_some();
                (leftovers.padding, leftovers.turns_owed) = (0, 0);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
