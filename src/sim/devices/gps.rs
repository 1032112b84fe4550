//! A GPS receiver.

use std::time::{Duration, Instant};

use chrono::{DateTime, TimeDelta, Utc};

use super::Device;

const INTERVAL: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Gps {
    /// The position in degrees north and east, or `None` for no fix.
    pub position: Option<(f64, f64)>,
    /// How far its time is from the system's. An old receiver is 7,168 days behind.
    pub error: TimeDelta,
    /// How many sentences to send without the usual wait between them.
    pub burst: usize,
    last_sent: Option<Instant>,
}

impl Device for Gps {
    fn turn(&mut self, _: &[u8]) -> Vec<u8> {
        if self.burst == 0 && self.last_sent.is_some_and(|at| at.elapsed() < INTERVAL) {
            return Vec::new();
        }
        self.burst = self.burst.saturating_sub(1);
        self.last_sent = Some(Instant::now());
        let now: DateTime<Utc> = Utc::now() + self.error;
        let minutes = |degrees: f64| degrees.trunc() * 100.0 + degrees.fract() * 60.0;
        let fix = match self.position {
            Some((north, east)) => {
                format!("A,{:09.4},N,{:010.4},E,0.0,", minutes(north), minutes(east))
            }
            None => "V,,,,,,".to_owned(),
        };
        let body = format!("GPRMC,{},{fix},{},,", now.format("%H%M%S.00"), now.format("%d%m%y"));
        format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte)).into_bytes()
    }
}
