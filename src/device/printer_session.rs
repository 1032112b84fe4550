//! One unbroken conversation with the printer. Any I/O error or silence ends it.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::escpos::{self, Script};
use super::link::Port;
use super::printer::{Driver, Request, not_sent};
use super::replies::{self, Replies, Reply};
use crate::record::{DeviceState, PrintFault};
use crate::ticket::{Paper, ReceiptNumber};
use crate::unit::{Input, Page, PrintReport};

const POLL_INTERVAL: Duration = Duration::from_millis(400);
/// A question is put twice before the printer counts as gone.
const ANSWER_TIME: Duration = Duration::from_millis(550);
const CLEAR_TIME: Duration = Duration::from_millis(400);
const PROBE_TIME: Duration = Duration::from_millis(1500);
const PAGE_TIME: Duration = Duration::from_secs(11);
/// A confirmation can be just behind the news that the paper has ended.
const GRACE_TIME: Duration = Duration::from_millis(250);
/// How long a page that was held in the printer gets to come out before the next is sent.
const DRAIN_TIME: Duration = Duration::from_millis(2500);
const RECOVERY_INTERVAL: Duration = Duration::from_secs(3);
/// Sent at the pace of the wire, this little is under way when XOFF comes; some buffers hold 45.
const PIECE_BYTES: usize = 16;
const PROBE_ID: [u8; 4] = *b"KZ??";

/// What a page that failed has left in the printer. It outlasts the session.
#[derive(Default)]
pub(super) struct Leftovers {
    /// Bytes that a command cut short still waits for.
    padding: usize,
    /// Part of a page was printed, and has not been marked and cut off.
    is_torn: bool,
    /// A whole page that may yet come out.
    held: Option<Awaited>,
    pages_sent: u16,
}

impl Leftovers {
    pub fn with_padding(padding: usize) -> Self {
        Self { padding, ..Self::default() }
    }
}

/// A page that has been sent, and the reply that will show that it is out.
struct Awaited {
    receipt: Option<ReceiptNumber>,
    proof: Reply,
}

pub(super) struct Session<'a> {
    driver: &'a mut Driver,
    port: Port,
    replies: Replies,
    heard: VecDeque<Reply>,
    state: DeviceState,
    is_paused: bool,
    can_clear: bool,
    /// Unknown until the printer has been probed, which needs paper in it.
    has_process_id: Option<bool>,
    next_recovery: Instant,
}

impl<'a> Session<'a> {
    pub fn new(driver: &'a mut Driver, port: Port) -> Self {
        // A reply to GS r does not say what it answers, so after a break it would prove nothing.
        driver.leftovers.held.take_if(|held| !matches!(held.proof, Reply::ProcessId(_)));
        Self {
            driver,
            port,
            replies: Replies::default(),
            heard: VecDeque::new(),
            state: DeviceState::Offline,
            is_paused: false,
            can_clear: false,
            has_process_id: None,
            next_recovery: Instant::now(),
        }
    }

    /// Returns `Ok` only when the service has gone.
    pub async fn serve(mut self) -> io::Result<()> {
        self.ask(replies::PRINTER_STATUS).await?;
        self.can_clear = self.clear().await?;
        self.refresh().await?;
        loop {
            // Held in the driver, a request is still answered if the session ends before it is served.
            if let Some(Request::Wait { afresh: true, .. }) = self.driver.in_hand {
                let is_unchanged: bool = self.state.works()
                    && replies::names_no_offline_cause(self.ask(replies::OFFLINE_CAUSE).await?);
                if !is_unchanged {
                    self.refresh().await?;
                }
            }
            match self.driver.in_hand.take() {
                Some(Request::Wait { done, .. }) => drop(done.send(())),
                Some(Request::Print(pages)) => self.print_all(pages).await?,
                None => {}
            }
            match tokio::time::timeout(POLL_INTERVAL, self.driver.queue.recv()).await {
                Ok(None) => return Ok(()),
                Ok(request) => self.driver.in_hand = request,
                Err(_) => self.refresh().await?,
            }
        }
    }

    /// Polls, and puts a printer that works again in order for the next page.
    async fn refresh(&mut self) -> io::Result<()> {
        let worked: bool = self.state.works();
        self.poll().await?;
        if self.state == DeviceState::Fault && Instant::now() >= self.next_recovery {
            self.next_recovery = Instant::now() + RECOVERY_INTERVAL;
            if replies::is_recoverable(self.ask(replies::ERROR_CAUSE).await?) {
                self.port.write(&escpos::RECOVER_AND_CLEAR).await?;
            }
        }
        if !self.state.works() {
            return Ok(());
        }
        if !worked {
            // Its XON may have been lost with the fault; if it is still busy it will say so again.
            self.is_paused = false;
            let deadline: Instant = Instant::now() + DRAIN_TIME;
            while self.driver.leftovers.held.is_some() && self.hear(deadline).await?.is_some() {}
        }
        self.mend_torn_page().await?;
        if self.has_process_id.is_none() {
            self.has_process_id = Some(self.probe().await?);
        }
        Ok(())
    }

    async fn print_all(&mut self, pages: Vec<Page>) -> io::Result<()> {
        let mut pages = pages.into_iter();
        let mut printed: Vec<ReceiptNumber> = Vec::new();
        let mut failed: Option<(ReceiptNumber, PrintFault)> = None;
        let mut outcome: io::Result<()> = Ok(());
        while let Some(page) = self.state.works().then(|| pages.next()).flatten() {
            let fault: PrintFault = match self.print(&page).await {
                Ok(None) => {
                    printed.extend(page.receipt);
                    continue;
                }
                Ok(Some(fault)) => fault,
                Err(error) => {
                    outcome = Err(error);
                    PrintFault::Held
                }
            };
            failed = page.receipt.map(|receipt| (receipt, fault));
            break;
        }
        let unknown = failed.into_iter().chain(not_sent(pages).unknown).collect();
        self.driver.reporter.tell(Input::Printed(PrintReport { printed, unknown }));
        outcome
    }

    /// `None` when the printer has confirmed the page.
    async fn print(&mut self, page: &Page) -> io::Result<Option<PrintFault>> {
        let deadline: Instant = Instant::now() + PAGE_TIME;
        let mut script: Script = Script::of(&page.paper, &self.driver.settings);
        let leftovers: &mut Leftovers = &mut self.driver.leftovers;
        (leftovers.held, leftovers.pages_sent) = (None, leftovers.pages_sent.wrapping_add(1));
        let proof: Reply = if self.has_process_id == Some(true) {
            let id: [u8; 4] =
                format!("{:04X}", leftovers.pages_sent).into_bytes().try_into().unwrap_or(PROBE_ID);
            script.command(&escpos::ask_process_id(id));
            Reply::ProcessId(id)
        } else {
            script.command(&escpos::ASK_IN_TURN);
            Reply::InTurn { has_paper: true }
        };

        self.driver.leftovers.is_torn = true;
        if self.send(&script, deadline).await? {
            // Until the driver hears that it failed, the page is awaited with no receipt to report.
            (self.driver.leftovers.is_torn, self.driver.leftovers.held) =
                (false, Some(Awaited { receipt: None, proof }));
            let waited: io::Result<()> = self.await_proof(deadline).await;
            let Some(held) = &mut self.driver.leftovers.held else { return Ok(None) };
            held.receipt = page.receipt.clone();
            waited?;
        }
        let held: Option<Awaited> = self.driver.leftovers.held.take();
        if self.can_clear && self.clear().await? {
            return Ok(Some(PrintFault::Cleared));
        }
        self.driver.leftovers.held = held;
        Ok(Some(PrintFault::Held))
    }

    /// Says whether all of it was sent. If not, the leftovers say what its last command lacks.
    async fn send(&mut self, script: &Script, deadline: Instant) -> io::Result<bool> {
        let piece_bytes: usize =
            PIECE_BYTES * (self.driver.settings.baud.get() as usize / 19_200).max(1);
        let mut sent: usize = 0;
        while sent < script.bytes.len() {
            let is_in_command: bool = script.command_around(sent).is_some();
            if !self.state.works() || Instant::now() >= deadline {
                return Ok(false);
            }
            if self.is_paused {
                let is_quiet: bool = self.hear(Instant::now() + POLL_INTERVAL).await?.is_none();
                if is_quiet && !is_in_command {
                    self.poll().await?;
                }
                continue;
            }
            let end: usize = script.piece_end(sent, piece_bytes);
            self.driver.leftovers.padding = escpos::LONGEST_COMMAND;
            self.port.write(&script.bytes[sent..end]).await?;
            self.driver.leftovers.padding =
                script.command_around(end).map_or(0, |command| command.end - end);
            let off_the_wire: Instant =
                Instant::now() + self.driver.framing().wire_time(end - sent);
            sent = end;
            while sent < script.bytes.len() && self.hear(off_the_wire).await?.is_some() {}
        }
        Ok(true)
    }

    async fn await_proof(&mut self, mut deadline: Instant) -> io::Result<()> {
        while self.driver.leftovers.held.is_some() && Instant::now() < deadline {
            if !self.state.works() {
                deadline = deadline.min(Instant::now() + GRACE_TIME);
            }
            if self.hear(deadline.min(Instant::now() + POLL_INTERVAL)).await?.is_none() {
                self.poll().await?;
            }
        }
        Ok(())
    }

    /// Finishes a broken command, and marks and cuts off the page that it was in.
    async fn mend_torn_page(&mut self) -> io::Result<()> {
        let deadline: Instant = Instant::now() + DRAIN_TIME;
        let padding: usize = self.driver.leftovers.padding;
        if padding > 0 {
            self.send(&Script::padding(padding), deadline).await?;
        }
        if self.driver.leftovers.is_torn {
            let notice: Paper =
                Paper::default().rule().large("ÉRVÉNYTELEN").text("Megszakadt nyomtatás");
            self.driver.leftovers.is_torn =
                !self.send(&Script::of(&notice, &self.driver.settings), deadline).await?;
        }
        Ok(())
    }

    /// Replies come in order, so if GS r is answered first the process id never will be.
    async fn probe(&mut self) -> io::Result<bool> {
        self.driver.leftovers.held = None;
        self.port
            .write(&[escpos::ask_process_id(PROBE_ID).as_slice(), &escpos::ASK_IN_TURN].concat())
            .await?;
        let mut deadline: Instant = Instant::now() + PROBE_TIME;
        let mut has_process_id: bool = false;
        while let Some(reply) = self.hear(deadline).await? {
            has_process_id |= reply == Reply::ProcessId(PROBE_ID);
            match reply {
                Reply::InTurn { .. } if has_process_id => break,
                // This may be the reply to a page from before the service started.
                Reply::InTurn { .. } | Reply::ProcessId(PROBE_ID) => {
                    deadline = deadline.min(Instant::now() + GRACE_TIME)
                }
                _ => {}
            }
        }
        Ok(has_process_id)
    }

    /// Drops whatever the printer holds. `false` if it does not know the command.
    async fn clear(&mut self) -> io::Result<bool> {
        self.port.write(&escpos::CLEAR_BUFFERS).await?;
        let deadline: Instant =
            Instant::now() + if self.can_clear { PROBE_TIME } else { CLEAR_TIME };
        while let Some(reply) = self.hear(deadline).await? {
            if reply == Reply::Cleared {
                (self.driver.leftovers.padding, self.driver.leftovers.held) = (0, None);
                return Ok(true);
            }
        }
        Ok(false)
    }

    async fn poll(&mut self) -> io::Result<()> {
        let printer: u8 = self.ask(replies::PRINTER_STATUS).await?;
        let cause: u8 = self.ask(replies::OFFLINE_CAUSE).await?;
        let paper: u8 = self.ask(replies::PAPER_STATUS).await?;
        self.state = match replies::polled_state(printer, cause, paper) {
            // It may have come back between the first question and the second.
            DeviceState::Offline => {
                replies::polled_state(self.ask(replies::PRINTER_STATUS).await?, cause, paper)
            }
            state => state,
        };
        self.driver.reporter.state(self.state);
        Ok(())
    }

    /// A reply does not name its question, so only one is ever open.
    async fn ask(&mut self, question: u8) -> io::Result<u8> {
        for attempt in 0..2 {
            self.port.write(&escpos::ask_now(question)).await?;
            let deadline: Instant = Instant::now() + ANSWER_TIME;
            while let Some(reply) = self.hear(deadline).await? {
                let Reply::Now(answer) = reply else { continue };
                // If the first attempt was only slow, its twin must not answer the next question.
                let settled: Instant = Instant::now() + ANSWER_TIME;
                while attempt > 0
                    && !matches!(self.hear(settled).await?, None | Some(Reply::Now(_)))
                {
                }
                return Ok(answer);
            }
        }
        Err(io::Error::new(io::ErrorKind::TimedOut, "it does not answer"))
    }

    /// The next reply, after acting on what it says by itself. `None` at the deadline.
    async fn hear(&mut self, deadline: Instant) -> io::Result<Option<Reply>> {
        while self.heard.is_empty() && Instant::now() < deadline {
            let bytes: &[u8] = self.port.read_by(deadline).await?;
            self.heard.extend(bytes.iter().filter_map(|byte| self.replies.push(*byte)));
        }
        let Some(reply) = self.heard.pop_front() else { return Ok(None) };
        match reply {
            Reply::Xon | Reply::Xoff => self.is_paused = reply == Reply::Xoff,
            // Good news waits for a poll, which also puts the printer in order.
            Reply::Automatic(state) if !state.works() => {
                self.state = state;
                self.driver.reporter.state(state);
            }
            _ => {}
        }
        if let Some(Awaited { receipt: Some(receipt), .. }) =
            self.driver.leftovers.held.take_if(|held| held.proof == reply)
        {
            let late: PrintReport = PrintReport { printed: vec![receipt], unknown: Vec::new() };
            self.driver.reporter.tell(Input::Printed(late));
        }
        Ok(Some(reply))
    }
}
