//! One unbroken conversation with the printer: pages, their proofs, and cleaning up after failures.

use std::io;
use std::time::Duration;

use tokio::time::{Instant, timeout};

use super::escpos::{self, Script};
use super::replies::{self, Reply};
use super::wire::{POLL_INTERVAL, PROBE_ID, Wire};
use super::{Leftovers, Outcome, PageInPrinter, Request};
use crate::bus::device::Confirmation;
use crate::bus::unit::{Input, Page, PrintReport};
use crate::record::{DeviceState, PrintFault};
use crate::ticket::Paper;

const CLEAR_TIME: Duration = Duration::from_millis(400);
const PROBE_TIME: Duration = Duration::from_millis(1000);
const PAGE_TIME: Duration = Duration::from_millis(10_500);
/// A waybill is three times as long as a ticket, and no passenger waits for it.
const SLIP_TIME: Duration = Duration::from_secs(30);
/// A confirmation can be just behind the news that the paper has ended.
const GRACE_TIME: Duration = Duration::from_millis(250);
/// How long a sale waits for a page that was held in the printer to come out.
const DRAIN_TIME: Duration = Duration::from_millis(1500);
/// The longest that a page takes to print. Any fault of an unconfirmed page has shown by then.
const PRINTING_TIME: Duration = Duration::from_millis(1200);
const RECOVERY_INTERVAL: Duration = Duration::from_secs(3);
/// An idle printer that is online has emptied its buffer by then, so its XON was lost.
const LONGEST_IDLE_PAUSE: Duration = Duration::from_secs(5);

/// How much of a page went to the printer.
#[derive(PartialEq)]
enum Sent {
    Nothing,
    Part,
    Whole,
}

pub(super) struct PrinterSession<'a> {
    wire: Wire<'a>,
    can_clear: bool,
    /// The count of restarts when a probe was last answered, unless a page has failed since.
    in_step_at: Option<u32>,
    next_recovery: Instant,
}

impl<'a> PrinterSession<'a> {
    pub fn new(wire: Wire<'a>) -> Self {
        Self { wire, can_clear: false, in_step_at: None, next_recovery: Instant::now() }
    }

    /// Returns `Ok` only when the service has gone.
    pub async fn serve(mut self) -> io::Result<()> {
        // A reply to GS r does not name its page, so after a reconnection it proves nothing.
        let forgotten = self.leftovers().held.take_if(|held| held.id.is_none());
        self.leftovers().is_torn |= forgotten.is_some_and(|held| held.may_be_unprinted);
        self.wake().await?;
        // With no proof, a clear might take with it tickets that count as printed.
        self.can_clear = !self.may_assume() && self.clear().await?;
        self.refresh().await?;
        if self.leftovers().held.is_none() {
            self.get_in_step().await?;
        }
        loop {
            // The driver keeps the request, so it is answered even if this session breaks off.
            if let Some(Request::Wait { afresh: true, .. }) = self.wire.driver.in_hand {
                let worked = self.wire.state.works();
                self.wire.poll_briefly().await?;
                self.put_in_order(worked).await?;
                self.get_in_step().await?;
            }
            match self.wire.driver.in_hand.take() {
                Some(Request::Wait { done, .. }) => _ = done.send(()),
                Some(Request::Print(pages)) => self.print_all(pages).await?,
                None => {}
            }
            match timeout(POLL_INTERVAL, self.wire.driver.queue.recv()).await {
                Ok(None) => return Ok(()),
                Ok(request) => self.wire.driver.in_hand = request,
                Err(_) => self.refresh().await?,
            }
        }
    }

    fn leftovers(&mut self) -> &mut Leftovers {
        &mut self.wire.driver.leftovers
    }

    /// Asks for the status. Some printers answer only once a cut-off command is padded to its end.
    async fn wake(&mut self) -> io::Result<u8> {
        let answer = self.wire.ask(replies::PRINTER_STATUS).await;
        let padding = Script::padding(self.leftovers().padding);
        if answer.is_ok() || padding.bytes.is_empty() {
            return answer;
        }
        self.wire.write(&padding.bytes).await?;
        tokio::time::sleep(self.wire.wire_time(padding.bytes.len())).await;
        self.wire.ask(replies::PRINTER_STATUS).await
    }

    async fn refresh(&mut self) -> io::Result<()> {
        let worked = self.wire.state.works();
        self.wire.poll().await?;
        self.put_in_order(worked).await
    }

    /// Recovers from a recoverable error, ends a stale XOFF, and pads a command that was cut off.
    async fn put_in_order(&mut self, worked: bool) -> io::Result<()> {
        let has_fault = self.wire.state == DeviceState::Fault;
        if has_fault && !self.wire.is_busy() && Instant::now() >= self.next_recovery {
            self.next_recovery = Instant::now() + RECOVERY_INTERVAL;
            if replies::is_recoverable(self.wire.ask(replies::ERROR_CAUSE).await?) {
                self.wire.write(&escpos::RECOVER_AND_CLEAR).await?;
                let leftovers = self.leftovers();
                leftovers.is_torn |= leftovers.held.take().is_some();
            }
        }
        if self.wire.state.works() {
            let is_stale = |since: &mut Instant| !worked || since.elapsed() >= LONGEST_IDLE_PAUSE;
            self.wire.paused_since.take_if(is_stale);
            let padding = Script::padding(self.leftovers().padding);
            self.wire.send(&padding, Instant::now() + DRAIN_TIME).await?;
        }
        Ok(())
    }

    /// Finds out whether the printer has the process id, and whether it is still busy with
    /// anything. Replies come in order, so once the probe's GS r is answered no other is owed.
    async fn get_in_step(&mut self) -> io::Result<()> {
        let restarts = self.wire.restarts;
        if self.in_step_at == Some(restarts) || !self.wire.state.works() {
            return Ok(());
        }
        if self.leftovers().gives_proof == Some(false) {
            self.in_step_at = Some(restarts);
            return self.wire.write(&escpos::AUTOMATIC_STATUS_ON).await;
        }
        self.await_proof(Instant::now() + DRAIN_TIME).await?;
        let leftovers = self.leftovers();
        leftovers.held.take_if(|held| held.id.is_none());
        leftovers.replies_owed += 1;
        let ask_id = escpos::ask_process_id(PROBE_ID);
        let probe = [&escpos::AUTOMATIC_STATUS_ON[..], &ask_id, &escpos::ASK_IN_TURN];
        self.wire.write(&probe.concat()).await?;
        let mut deadline = Instant::now() + PROBE_TIME;
        while let Some(reply) = self.wire.hear(deadline).await? {
            if matches!(reply, Reply::InTurn { .. } | Reply::ProcessId(PROBE_ID)) {
                // The reply may be to an earlier question, but then ours is right behind it.
                let is_last = self.leftovers().replies_owed == 0;
                self.in_step_at = Some(restarts);
                deadline = Instant::now() + if is_last { Duration::ZERO } else { GRACE_TIME };
            }
        }
        if self.in_step_at == Some(restarts) {
            self.leftovers().replies_owed = 0;
        } else if self.leftovers().gives_proof.is_none() {
            self.wire.poll_briefly().await?;
            let is_well = self.wire.state.works() && self.wire.restarts == restarts;
            if is_well && self.leftovers().gives_proof.is_none() {
                if !self.may_assume() {
                    tracing::warn!("printer: it confirms no page; see `confirm` under [printer]");
                }
                self.leftovers().gives_proof = Some(false);
            }
        }
        Ok(())
    }

    fn may_assume(&self) -> bool {
        self.wire.driver.settings.confirm == Confirmation::Status
    }

    /// Prints the pages and reports them together, so a sale of any size costs two disk syncs.
    async fn print_all(&mut self, pages: Vec<Page>) -> io::Result<()> {
        let is_assumed = self.may_assume() && self.leftovers().gives_proof == Some(false);
        let mut report = PrintReport { is_assumed, ..PrintReport::default() };
        // A sale got the printer in step before it was recorded, but a slip has not.
        let has_slips = pages.iter().any(|page| page.receipt().is_none());
        let mut connection = if has_slips { self.get_in_step().await } else { Ok(()) };
        let (mut goes_on, count) = (true, pages.len());
        for (place, page) in pages.into_iter().enumerate() {
            let mut outcome = Outcome::NOT_SENT;
            if goes_on && connection.is_ok() && self.wire.state.works() {
                connection = self.print(&page, &mut outcome).await;
                goes_on = matches!(outcome.fault, None | Some(PrintFault::Unconfirmed));
            }
            if is_assumed && outcome.fault.is_some() {
                // The printer may be pages behind, so the earlier pages are in doubt too.
                report.unknown.extend(report.printed.drain(..).map(|it| (it, PrintFault::Held)));
            }
            outcome.add_to(&mut report, page.purpose);
            if goes_on && connection.is_ok() && place + 1 < count {
                connection = self.wire.poll().await;
            }
        }
        self.wire.driver.reporter.tell(Input::Printed(report));
        connection
    }

    /// Prints one page. `outcome` is updated at each step, so it is right even after an I/O error.
    async fn print(&mut self, page: &Page, outcome: &mut Outcome) -> io::Result<()> {
        let deadline =
            Instant::now() + if page.receipt().is_some() { PAGE_TIME } else { SLIP_TIME };
        self.wire.drop_strays().await?;
        let restarts = self.wire.restarts;
        if self.leftovers().is_torn {
            let marker = Paper::default().rule().large("ÉRVÉNYTELEN").text("Megszakadt nyomtatás");
            if self.send_page(&marker, &[], deadline).await? != Sent::Whole {
                return Ok(());
            }
        }
        let was_in_step = self.in_step_at.take();
        let expects_proof = self.leftovers().gives_proof != Some(false);
        let id = (expects_proof && self.wire.has_process_id).then(|| self.leftovers().next_id());
        let question = match id {
            Some(id) => escpos::ask_process_id(id),
            None if self.may_assume() && !expects_proof => Vec::new(),
            None => escpos::ASK_IN_TURN.to_vec(),
        };
        self.leftovers().held = None;
        outcome.fault = Some(PrintFault::Held);
        match self.send_page(&page.paper, &question, deadline).await? {
            Sent::Nothing => {
                *outcome = Outcome::NOT_SENT;
                return Ok(());
            }
            Sent::Part => {}
            Sent::Whole => {
                self.leftovers().replies_owed += u32::from(question == escpos::ASK_IN_TURN);
                let deadline =
                    if expects_proof { deadline } else { Instant::now() + PRINTING_TIME };
                let is_confirmed =
                    self.wire.restarts == restarts && self.is_confirmed(id, page, deadline).await?;
                outcome.is_whole = self.wire.restarts == restarts;
                if outcome.is_whole && (is_confirmed || (!expects_proof && self.wire.state.works()))
                {
                    self.in_step_at = was_in_step;
                    outcome.fault =
                        (!is_confirmed && !question.is_empty()).then_some(PrintFault::Unconfirmed);
                    if let Some(held) = &mut self.leftovers().held {
                        held.may_be_unprinted = false;
                    }
                    return Ok(());
                }
                if outcome.is_whole && self.wire.state.works() {
                    self.leftovers().gives_proof = None;
                }
            }
        }
        let has_restarted = self.wire.restarts != restarts;
        if has_restarted {
            (outcome.fault, self.leftovers().is_torn) = (Some(PrintFault::Restarted), true);
        }
        if self.can_clear && !self.wire.is_busy() && self.clear().await? && !has_restarted {
            *outcome = Outcome { fault: Some(PrintFault::Cleared), is_whole: false };
        }
        Ok(())
    }

    async fn send_page(
        &mut self,
        paper: &Paper,
        question: &[u8],
        deadline: Instant,
    ) -> io::Result<Sent> {
        let mut script = Script::of(paper, &self.wire.driver.settings);
        script.command(question);
        let was_torn = std::mem::replace(&mut self.leftovers().is_torn, true);
        let (sent, is_torn) = match self.wire.send(&script, deadline).await? {
            0 => (Sent::Nothing, was_torn),
            count if count < script.bytes.len() => (Sent::Part, true),
            _ => (Sent::Whole, false),
        };
        self.leftovers().is_torn = is_torn;
        Ok(sent)
    }

    /// Awaits the page's confirmation. Without one the page stays held, and may be confirmed late.
    async fn is_confirmed(
        &mut self,
        id: Option<[u8; 4]>,
        page: &Page,
        deadline: Instant,
    ) -> io::Result<bool> {
        let held =
            PageInPrinter { id, is_answered: false, late_receipt: None, may_be_unprinted: true };
        self.leftovers().held = Some(held);
        let waited = self.await_proof(deadline).await;
        if let Some(held) = &mut self.leftovers().held {
            held.late_receipt = page.receipt().cloned();
        }
        waited.map(|()| self.leftovers().held.is_none())
    }

    async fn await_proof(&mut self, mut deadline: Instant) -> io::Result<()> {
        while let Some(is_answered) = self.leftovers().held.as_ref().map(|held| held.is_answered) {
            if !self.wire.state.works() {
                deadline = deadline.min(Instant::now() + GRACE_TIME);
            }
            let must_listen = !is_answered || self.wire.is_busy();
            if must_listen && Instant::now() >= deadline {
                break;
            }
            let next_poll = deadline.min(Instant::now() + POLL_INTERVAL);
            if !must_listen || self.wire.hear(next_poll).await?.is_none() {
                self.wire.poll().await?;
            }
        }
        Ok(())
    }

    /// Empties the printer's buffer. Returns `false` if the printer does not know the command.
    async fn clear(&mut self) -> io::Result<bool> {
        self.wire.write(&escpos::CLEAR_BUFFERS).await?;
        let deadline = Instant::now() + if self.can_clear { PROBE_TIME } else { CLEAR_TIME };
        while let Some(reply) = self.wire.hear(deadline).await? {
            if reply == Reply::Cleared {
                let leftovers = self.leftovers();
                leftovers.give_up_held_page();
                (leftovers.padding, leftovers.replies_owed) = (0, 0);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
