//! What the door remembers for a few seconds or minutes, by the uptime.

use std::collections::VecDeque;
use std::time::Duration;

use crate::bus::unit::state::{BOARDINGS_KEPT, Boarded};
use crate::bus::unit::turn::Turn;
use crate::ticket::Serial;

const READS_KEPT: usize = 64;
/// A faulty reader must not fill the journal: noise beyond this is shown but not recorded.
const NOISE_RECORDS_A_MINUTE: usize = 30;

#[derive(Clone, Debug, Default)]
pub(super) struct Reads {
    /// A digest of each code read in the last few seconds, and the uptime of its last read.
    recent: Vec<(blake3::Hash, Duration)>,
    /// When the latest unreadable reads were recorded.
    noise: VecDeque<Duration>,
}

impl Reads {
    /// Each repeat starts the wait again, so a code held in view stays one read.
    pub fn is_repeat(&mut self, turn: &Turn, bytes: &[u8]) -> bool {
        let (digest, now) = (blake3::hash(bytes), turn.uptime);
        let window = Duration::from_secs(turn.setup.rules.same_read_s.into());
        self.recent.retain(|(_, at)| now < *at + window);
        let is_repeat = self.recent.iter().any(|(read, _)| *read == digest);
        self.recent.retain(|(read, _)| *read != digest);
        self.recent.insert(0, (digest, now));
        self.recent.truncate(READS_KEPT);
        is_repeat
    }

    pub fn has_room_for_noise(&mut self, now: Duration) -> bool {
        self.noise.retain(|at| now < *at + Duration::from_secs(60));
        let has_room = self.noise.len() < NOISE_RECORDS_A_MINUTE;
        self.noise.extend(has_room.then_some(now));
        has_room
    }

    pub fn forget(&mut self) {
        self.recent.clear();
    }
}

#[derive(Clone, Debug)]
pub(super) struct Boardings {
    started: Duration,
    /// Who has got on within the passback time, and the uptime then.
    recent: VecDeque<(Serial, Duration)>,
}

impl Boardings {
    pub fn new(uptime: Duration) -> Self {
        Self { started: uptime, recent: VecDeque::new() }
    }

    pub fn note(&mut self, turn: &Turn, serial: Serial) {
        self.recent.retain(|(_, at)| turn.uptime < *at + passback(turn));
        self.recent.push_front((serial, turn.uptime));
        self.recent.truncate(BOARDINGS_KEPT);
    }

    /// By the uptime where it can tell, since the clock may have been set in between.
    pub fn is_recent(&self, turn: &Turn, boarded: Boarded) -> bool {
        let is_within = |since: Duration| turn.uptime < since + passback(turn);
        if !boarded.before_start {
            return self
                .recent
                .iter()
                .any(|(serial, at)| *serial == boarded.serial && is_within(*at));
        }
        turn.time.is_trusted()
            && is_within(self.started)
            && (turn.now() - boarded.at).to_std().is_ok_and(|age| age < passback(turn))
    }
}

fn passback(turn: &Turn) -> Duration {
    Duration::from_secs(turn.setup.rules.passback_s.into())
}
