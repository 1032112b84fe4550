//! The wire to the printer: questions out, replies in, and bytes sent no faster than it can take.
//! Any I/O error or silence ends the conversation.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::escpos::{self, Script};
use super::replies::{self, Replies, Reply};
use super::{Driver, Leftovers};
use crate::bus::device::port::Port;
use crate::bus::unit::{Input, PrintReport};
use crate::record::DeviceState;

pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(400);
/// A printer that restarts is deaf for longer than this and the longest command together.
const POLL_INTERVAL_WHILE_SENDING: Duration = Duration::from_millis(250);
/// Questions that a busy printer is holding back pile up, so it is seldom asked.
const POLL_INTERVAL_WHILE_BUSY: Duration = Duration::from_secs(3);
/// A question is put twice before the printer counts as gone.
const ANSWER_TIME: Duration = Duration::from_millis(650);
/// Pages go in pieces this small, so that little is under way at XOFF. Some buffers hold 45 bytes.
const PIECE_BYTES: usize = 16;
pub(super) const PROBE_ID: [u8; 4] = *b"KZ??";

pub(super) struct Wire<'a> {
    pub driver: &'a mut Driver,
    pub state: DeviceState,
    /// When XOFF came, unless XON has followed.
    pub paused_since: Option<Instant>,
    /// Whether the printer has been seen to answer with a process id.
    pub has_process_id: bool,
    /// Counts the signs that the printer has restarted, and so lost whatever it had been sent.
    pub restarts: u32,
    is_xon_due: bool,
    /// When to poll again a printer that has stopped and takes no byte, not even a question.
    busy_until: Option<Instant>,
    port: Port,
    replies: Replies,
    heard: VecDeque<Reply>,
}

impl<'a> Wire<'a> {
    pub fn new(driver: &'a mut Driver, port: Port) -> Self {
        Self {
            driver,
            state: DeviceState::Offline,
            paused_since: None,
            has_process_id: false,
            restarts: 0,
            is_xon_due: false,
            busy_until: None,
            port,
            replies: Replies::default(),
            heard: VecDeque::new(),
        }
    }

    /// Writes without flow control: a real-time command, or a few bytes on an idle line.
    pub async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.port.write(bytes).await
    }

    pub fn wire_time(&self, bytes: usize) -> Duration {
        self.port.wire_time(bytes)
    }

    pub fn is_busy(&self) -> bool {
        self.busy_until.is_some()
    }

    /// Returns how many bytes were sent, and notes in the leftovers what a cut-off command lacks.
    pub async fn send(&mut self, script: &Script, deadline: Instant) -> io::Result<usize> {
        let piece_bytes = PIECE_BYTES * (self.driver.settings.baud.get() as usize / 19_200).max(1);
        let (mut sent, mut last_poll, restarts) = (0, Instant::now(), self.restarts);
        while sent < script.bytes.len() {
            let is_between_commands = script.command_around(sent).is_none();
            if is_between_commands && last_poll.elapsed() >= POLL_INTERVAL_WHILE_SENDING {
                self.poll_briefly().await?;
                last_poll = Instant::now();
            }
            if !self.state.works() || self.restarts != restarts || Instant::now() >= deadline {
                break;
            }
            if self.paused_since.is_some() || self.port.is_held_back() == Some(true) {
                self.hear(Instant::now() + POLL_INTERVAL / 16).await?;
                continue;
            }
            let end = script.piece_end(sent, piece_bytes);
            self.port.write(&script.bytes[sent..end]).await?;
            self.driver.leftovers.padding =
                script.command_around(end).map_or(0, |command| command.end - end);
            let off_the_wire = Instant::now() + self.wire_time(end - sent);
            sent = end;
            while sent < script.bytes.len() && self.hear(off_the_wire).await?.is_some() {}
        }
        Ok(sent)
    }

    /// Asks one question, and goes on to a full poll unless the answer shows that all is well.
    pub async fn poll_briefly(&mut self) -> io::Result<()> {
        if self.state.works() {
            match self.ask(replies::OFFLINE_CAUSE).await {
                Ok(cause) if replies::names_no_offline_cause(cause) && self.state.works() => {
                    return Ok(());
                }
                Ok(_) => {}
                Err(error) => return self.unless_busy(error),
            }
        }
        self.poll().await
    }

    pub async fn poll(&mut self) -> io::Result<()> {
        if self.busy_until.is_some() {
            self.drop_strays().await?;
            if self.busy_until.is_some_and(|until| Instant::now() < until) {
                return Ok(());
            }
            // A freed printer answers all that was held back. Those replies must be dropped first.
            while self.hear(Instant::now() + POLL_INTERVAL / 4).await?.is_some() {}
            self.busy_until = None;
        }
        self.ask_everything().await.or_else(|error| self.unless_busy(error))
    }

    fn unless_busy(&mut self, error: io::Error) -> io::Result<()> {
        if error.kind() != io::ErrorKind::TimedOut || !self.may_be_busy() {
            return Err(error);
        }
        self.busy_until = Some(Instant::now() + POLL_INTERVAL_WHILE_BUSY);
        Ok(())
    }

    /// With RTS/CTS a printer that has stopped stays busy, so its silence is not a new fault.
    fn may_be_busy(&self) -> bool {
        use DeviceState::{CoverOpen, Fault, PaperOut};
        self.port.has_handshake() && matches!(self.state, PaperOut | CoverOpen | Fault)
    }

    async fn ask_everything(&mut self) -> io::Result<()> {
        let was_answered = self.driver.leftovers.held.as_ref().is_some_and(|held| held.is_answered);
        let cause = self.ask(replies::OFFLINE_CAUSE).await?;
        let paper = self.ask(replies::PAPER_STATUS).await?;
        let printer = self.ask(replies::PRINTER_STATUS).await?;
        self.state = match replies::polled_state(printer, cause, paper) {
            // The cause may have come about between the first question and the last.
            DeviceState::Offline => {
                replies::polled_state(printer, self.ask(replies::OFFLINE_CAUSE).await?, paper)
            }
            state => state,
        };
        self.driver.reporter.state(self.state);
        // A loose plug can fake the reply to GS r, so it counts only if the printer still works.
        let Leftovers { held, replies_owed, .. } = &mut self.driver.leftovers;
        match held.as_mut().filter(|held| held.is_answered) {
            Some(held) if !self.state.works() => {
                (held.is_answered, *replies_owed) = (false, *replies_owed + 1)
            }
            Some(_) if was_answered => self.confirm(),
            _ => {}
        }
        Ok(())
    }

    /// Asks a DLE EOT question. A reply does not name its question, so only one is ever open, and
    /// stray replies are dropped first.
    pub async fn ask(&mut self, question: u8) -> io::Result<u8> {
        self.drop_strays().await?;
        let is_held_back = self.port.is_held_back().unwrap_or(self.may_be_busy());
        if let Some(answer) = self.ask_once(question, is_held_back).await? {
            return Ok(answer);
        }
        if !self.may_be_busy() {
            self.suspect_a_restart();
        }
        let Some(answer) = self.ask_once(question, true).await? else {
            return Err(io::Error::new(io::ErrorKind::TimedOut, "it does not answer"));
        };
        // If the first attempt was only slow, its reply must not answer the next question.
        self.hear_status().await?;
        Ok(answer)
    }

    /// A busy printer still obeys a real-time command, if the port lets that through.
    async fn ask_once(&mut self, question: u8, ignores_busy: bool) -> io::Result<Option<u8>> {
        if ignores_busy {
            self.port.heed_handshake(false)?;
        }
        self.port.write(&escpos::ask_now(question)).await?;
        let answer = self.hear_status().await?;
        if ignores_busy {
            self.port.heed_handshake(true)?;
        }
        Ok(answer)
    }

    async fn hear_status(&mut self) -> io::Result<Option<u8>> {
        let deadline = Instant::now() + ANSWER_TIME;
        while let Some(reply) = self.hear(deadline).await? {
            if let Reply::Now(answer) = reply {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    pub async fn drop_strays(&mut self) -> io::Result<()> {
        self.heard.extend(self.port.read_now()?.iter().filter_map(|byte| self.replies.push(*byte)));
        while self.hear(Instant::now()).await?.is_some() {}
        Ok(())
    }

    /// Returns the next reply, having updated the state from it, or `None` at the deadline.
    pub async fn hear(&mut self, deadline: Instant) -> io::Result<Option<Reply>> {
        while self.heard.is_empty() && Instant::now() < deadline {
            let bytes = self.port.read_by(deadline).await?;
            self.heard.extend(bytes.iter().filter_map(|byte| self.replies.push(*byte)));
        }
        Ok(self.heard.pop_front().inspect(|reply| self.act_on(*reply)))
    }

    fn act_on(&mut self, reply: Reply) {
        self.busy_until = self.busy_until.map(|_| Instant::now());
        let Leftovers { held, replies_owed, gives_proof, .. } = &mut self.driver.leftovers;
        match reply {
            Reply::Xoff => (self.paused_since, self.is_xon_due) = (Some(Instant::now()), true),
            Reply::Xon if self.is_xon_due => (self.paused_since, self.is_xon_due) = (None, false),
            // Some printers send XON at power-up, and a dropped line reads as 00, GS r's reply.
            Reply::Xon => self.suspect_a_restart(),
            Reply::InTurn { .. } if *replies_owed == 0 => self.suspect_a_restart(),
            // A recovery is left to the next poll, after which the printer is put in order.
            Reply::Automatic(state) if !state.works() => {
                self.state = state;
                self.driver.reporter.state(state);
            }
            Reply::ProcessId(PROBE_ID) => (self.has_process_id, *gives_proof) = (true, Some(true)),
            Reply::ProcessId(id) if held.as_ref().is_some_and(|held| held.id == Some(id)) => {
                self.confirm()
            }
            Reply::InTurn { has_paper } => {
                (*replies_owed, *gives_proof) = (*replies_owed - 1, Some(true));
                if let Some(held) = held
                    && held.id.is_none()
                    && *replies_owed == 0
                {
                    held.is_answered = has_paper;
                }
            }
            _ => {}
        }
    }

    /// Notes a restart. No later reply can confirm the page that the printer held.
    fn suspect_a_restart(&mut self) {
        self.restarts = self.restarts.wrapping_add(1);
        self.driver.leftovers.give_up_held_page();
    }

    fn confirm(&mut self) {
        if let Some(receipt) = self.driver.leftovers.held.take().and_then(|it| it.late_receipt) {
            self.driver.reporter.tell(Input::Printed(PrintReport::of_printed(vec![receipt])));
        }
    }
}
