//! What an SSI reader is told, one command at a time: its set-up, and the sound of each verdict.

use std::collections::VecDeque;
use std::time::Duration;

use tokio::time::Instant;

use super::ssi::{Answer, Command};
use crate::bus::device::Diagnostic;
use crate::fare::Verdict;

const ANSWER_TIME: Duration = Duration::from_millis(500);
const TRIES: u8 = 3;
/// A reader that loses power forgets its set-up, and its port does not show it.
const SET_UP_INTERVAL: Duration = Duration::from_secs(20);
/// How long a reader is surely awake after it was heard. It goes to sleep after a second.
const AWAKE_FOR: Duration = Duration::from_millis(300);

pub(super) struct Outgoing {
    pub packet: Vec<u8>,
    pub may_be_asleep: bool,
}

pub(super) struct Commands {
    waiting: VecDeque<Command>,
    open: Option<Unanswered>,
    next_set_up: Instant,
    last_heard: Option<Instant>,
    is_own_beep_off: bool,
    has_gone_silent: bool,
}

/// A command that has not been answered.
#[derive(Clone, Copy)]
struct Unanswered {
    command: Command,
    tries: u8,
    /// When the command is sent again or given up.
    due: Instant,
    is_asked_for_again: bool,
}

impl Commands {
    pub fn new(now: Instant) -> Self {
        Self {
            waiting: VecDeque::new(),
            open: None,
            next_set_up: now,
            last_heard: None,
            is_own_beep_off: false,
            has_gone_silent: false,
        }
    }

    /// Whether the reader has stopped answering. One that never answered may just have ACKs off.
    pub fn has_gone_silent(&self) -> bool {
        self.has_gone_silent
    }

    pub fn next_due(&self) -> Instant {
        self.open.map_or(self.next_set_up, |open| open.due)
    }

    /// Returns the command to send now, if any.
    pub fn due(&mut self, now: Instant) -> Option<Outgoing> {
        if let Some(open) = self.open.take_if(|open| now >= open.due) {
            // A beep that met silence may well have sounded, and two would be another verdict.
            let is_harmless = open.is_asked_for_again || !matches!(open.command, Command::Beep(_));
            if is_harmless && open.tries < TRIES {
                return Some(self.send(open.command, open.tries + 1, now));
            }
            if open.command == Command::OwnBeepOff {
                self.has_gone_silent |= self.is_own_beep_off && !open.is_asked_for_again;
                self.is_own_beep_off = false;
            }
        }
        if self.open.is_some() {
            return None;
        }
        if self.waiting.is_empty() && now >= self.next_set_up {
            self.waiting.extend([Command::OwnBeepOff, Command::EnableScanning]);
            self.next_set_up = now + SET_UP_INTERVAL;
        }
        let command = self.waiting.pop_front()?;
        Some(self.send(command, 1, now))
    }

    pub fn hear(&mut self, answer: Answer, now: Instant) -> Option<Diagnostic> {
        (self.last_heard, self.has_gone_silent) = (Some(now), false);
        let open = self.open.take()?;
        if answer == Answer::SendAgain {
            self.open = Some(Unanswered { due: now, is_asked_for_again: true, ..open });
            return None;
        }
        (open.command == Command::OwnBeepOff).then(|| {
            self.is_own_beep_off = answer == Answer::Done;
            if self.is_own_beep_off {
                Diagnostic::SetUpAccepted
            } else {
                Diagnostic::OwnBeepStaysOn
            }
        })
    }

    /// Returns the beep for a read, ahead of all other commands. A code held in view gets no new
    /// `verdict`, but its `last` is sounded again if the reader's own beep would suggest an accept.
    pub fn after_read(
        &mut self,
        verdict: Option<Verdict>,
        last: Option<Verdict>,
        now: Instant,
    ) -> Option<Outgoing> {
        (self.last_heard, self.has_gone_silent) = (Some(now), false);
        let sound = verdict.or(last.filter(|it| *it != Verdict::Accept && !self.is_own_beep_off))?;
        if let Some(open) = self.open.filter(|open| !matches!(open.command, Command::Beep(_))) {
            self.waiting.push_front(open.command);
        }
        let is_no_accept = verdict.is_some_and(|it| it != Verdict::Accept);
        if is_no_accept && !self.waiting.contains(&Command::OwnBeepOff) {
            self.waiting.push_front(Command::OwnBeepOff);
        }
        Some(self.send(Command::Beep(sound), 1, now))
    }

    fn send(&mut self, command: Command, tries: u8, now: Instant) -> Outgoing {
        self.open =
            Some(Unanswered { command, tries, due: now + ANSWER_TIME, is_asked_for_again: false });
        let may_be_asleep = self.last_heard.is_none_or(|at| now > at + AWAKE_FOR);
        Outgoing { packet: command.packet(tries > 1), may_be_asleep }
    }
}
