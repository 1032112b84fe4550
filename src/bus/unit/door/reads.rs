//! What the readers have read in the last few moments, by the uptime.

use std::collections::VecDeque;
use std::time::Duration;

use crate::bus::unit::turn::Turn;

const READS_KEPT: usize = 64;
/// A faulty reader must not fill the journal: further unreadable scans are shown but not recorded.
const NOISE_RECORDS_A_MINUTE: usize = 30;

#[derive(Clone, Debug, Default)]
pub(super) struct RecentReads {
    /// A digest of each code read in the last few seconds, and the uptime of its last read.
    recent: Vec<(blake3::Hash, Duration)>,
    /// When the latest unreadable reads were recorded.
    noise: VecDeque<Duration>,
}

impl RecentReads {
    /// Whether the code was just read. Each read restarts the wait, so one held in view counts
    /// once.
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
