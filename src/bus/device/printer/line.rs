//! The wire to the printer: questions out, replies in, and bytes sent no faster than it can take.
//! Any I/O error or silence ends the conversation.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::escpos::{self, Script};
use super::replies::{self, Replies, Reply};
use super::{Driver, Leftovers, PageInPrinter};
use crate::bus::device::link::Port;
use crate::bus::unit::{Input, PrintReport};
use crate::record::DeviceState;

pub(super) const POLL_INTERVAL: Duration = Duration::from_millis(400);
/// Longer than a ticket with a native QR code takes at 9600 baud, so that one goes out unbroken.
const POLL_INTERVAL_WHILE_SENDING: Duration = Duration::from_millis(800);
/// A question is put twice before the printer counts as gone.
const ANSWER_TIME: Duration = Duration::from_millis(650);
/// Sent at the pace of the wire, this little is under way when XOFF comes; some buffers hold 45.
const PIECE_BYTES: usize = 16;
pub(super) const PROBE_ID: [u8; 4] = *b"KZ??";

pub(super) struct Line<'a> {
    pub driver: &'a mut Driver,
    pub state: DeviceState,
    /// When XOFF came, if XON has not.
    pub paused_since: Option<Instant>,
    /// `false` until the printer has shown otherwise.
    pub has_process_id: bool,
    port: Port,
    replies: Replies,
    heard: VecDeque<Reply>,
}

impl<'a> Line<'a> {
    pub fn new(driver: &'a mut Driver, port: Port) -> Self {
        let (replies, heard): (Replies, VecDeque<Reply>) = Default::default();
        Self {
            driver,
            state: DeviceState::Offline,
            paused_since: None,
            has_process_id: false,
            port,
            replies,
            heard,
        }
    }

    /// For a real-time command, or a few bytes when nothing else is under way.
    pub async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.port.write(bytes).await
    }

    /// Says whether all of it was sent. If not, the leftovers say what its last command lacks.
    pub async fn send(&mut self, script: &Script, deadline: Instant) -> io::Result<bool> {
        let piece_bytes = PIECE_BYTES * (self.driver.settings.baud.get() as usize / 19_200).max(1);
        let (mut sent, mut last_poll) = (0, Instant::now());
        while sent < script.bytes.len() {
            if script.command_around(sent).is_none()
                && last_poll.elapsed() >= POLL_INTERVAL_WHILE_SENDING
            {
                self.poll().await?;
                last_poll = Instant::now();
            }
            if !self.state.works() || Instant::now() >= deadline {
                return Ok(false);
            }
            if self.paused_since.is_some() {
                self.hear(Instant::now() + POLL_INTERVAL / 4).await?;
                continue;
            }
            let end = script.piece_end(sent, piece_bytes);
            self.port.write(&script.bytes[sent..end]).await?;
            self.driver.leftovers.padding =
                script.command_around(end).map_or(0, |command| command.end - end);
            let off_the_wire = Instant::now() + self.driver.framing().wire_time(end - sent);
            sent = end;
            while sent < script.bytes.len() && self.hear(off_the_wire).await?.is_some() {}
        }
        Ok(true)
    }

    pub async fn poll(&mut self) -> io::Result<()> {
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
        // A failing plug can make the byte that answers GS r, but a stopped printer never sends it.
        let Leftovers { held, turns_owed, .. } = &mut self.driver.leftovers;
        match held.as_mut().filter(|held| held.is_answered) {
            Some(held) if !self.state.works() => {
                (held.is_answered, *turns_owed) = (false, *turns_owed + 1)
            }
            Some(_) if was_answered => self.confirm(),
            _ => {}
        }
        Ok(())
    }

    /// A reply does not name its question, so only one is ever open, and strays are dropped first.
    pub async fn ask(&mut self, question: u8) -> io::Result<u8> {
        self.heard.extend(self.port.read_now()?.iter().filter_map(|byte| self.replies.push(*byte)));
        while self.hear(Instant::now()).await?.is_some() {}
        for attempt in 0..2 {
            self.port.write(&escpos::ask_now(question)).await?;
            let deadline = Instant::now() + ANSWER_TIME;
            while let Some(reply) = self.hear(deadline).await? {
                let Reply::Now(answer) = reply else { continue };
                // If the first attempt was only slow, its twin must not answer the next question.
                let settled = Instant::now() + ANSWER_TIME;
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
    pub async fn hear(&mut self, deadline: Instant) -> io::Result<Option<Reply>> {
        while self.heard.is_empty() && Instant::now() < deadline {
            let bytes = self.port.read_by(deadline).await?;
            self.heard.extend(bytes.iter().filter_map(|byte| self.replies.push(*byte)));
        }
        Ok(self.heard.pop_front().inspect(|reply| self.act_on(*reply)))
    }

    fn act_on(&mut self, reply: Reply) {
        let Leftovers { held, turns_owed, .. } = &mut self.driver.leftovers;
        match reply {
            Reply::Xon => self.paused_since = None,
            Reply::Xoff => self.paused_since = Some(Instant::now()),
            // Good news waits for a poll, after which the printer is put in order.
            Reply::Automatic(state) if !state.works() => {
                self.state = state;
                self.driver.reporter.state(state);
            }
            Reply::ProcessId(PROBE_ID) => self.has_process_id = true,
            Reply::ProcessId(id) if held.as_ref().is_some_and(|held| held.id == Some(id)) => {
                self.confirm()
            }
            Reply::InTurn { has_paper } => {
                *turns_owed = turns_owed.saturating_sub(1);
                let own = held.iter_mut().filter(|held| held.id.is_none() && *turns_owed == 0);
                own.for_each(|held| held.is_answered = has_paper);
            }
            _ => {}
        }
    }

    fn confirm(&mut self) {
        if let Some(PageInPrinter { late_receipt: Some(receipt), .. }) =
            self.driver.leftovers.held.take()
        {
            self.driver
                .reporter
                .tell(Input::Printed(PrintReport { printed: vec![receipt], unknown: Vec::new() }));
        }
    }
}
