//! One trip's rows of `stop_times.txt`, and the times that follow from them.

use serde::{Deserialize, Serialize};

use crate::network::Stop;
use crate::network::journey::Leg;

const DAY_S: u32 = 86_400;
/// No journey begins or lasts this long after the start of its service day.
const LATEST_S: u32 = 7 * DAY_S;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct StopTime {
    pub sequence: u32,
    pub stop: u32,
    /// The arrival, and the wait until the departure.
    times_s: Option<(u32, u32)>,
}

/// One trip's stop times. They are packed, since a feed may have tens of millions, and need not
/// list a trip's together.
#[derive(Default)]
pub(super) struct StopTimes(Vec<u8>);

pub(super) struct TripTimes {
    pub departs_s: u32,
    pub legs: Vec<Leg>,
    /// Whether some times went backwards, and were put right.
    pub were_disordered: bool,
}

/// Reads a GTFS time as seconds: `7:05:00`, `25:10:00`, or either without the seconds.
pub(super) fn seconds(text: &str) -> Option<u32> {
    let mut parts = text.split(':').map(|part| part.parse::<u32>().ok());
    let (hours, minutes) = (parts.next()??, parts.next()??);
    let seconds = parts.next().unwrap_or(Some(0))?;
    let is_sound =
        hours < LATEST_S / 3600 && minutes < 60 && seconds < 60 && parts.next().is_none();
    is_sound.then(|| hours * 3600 + minutes * 60 + seconds)
}

/// Returns how much later `to` is. Some feeds write 00:05 for five past the next midnight.
fn later_by(from: u32, to: u32) -> Option<u32> {
    let next_day = || (to + DAY_S).checked_sub(from).filter(|it| *it < DAY_S / 2);
    to.checked_sub(from).or_else(next_day)
}

impl StopTime {
    pub fn new(sequence: u32, stop: u32, arrives: Option<u32>, departs: Option<u32>) -> Self {
        let times = arrives.or(departs).zip(departs.or(arrives));
        let times_s =
            times.map(|(from, to)| later_by(from, to).map_or((to, 0), |wait| (from, wait)));
        Self { sequence, stop, times_s }
    }
}

impl StopTimes {
    pub fn push(&mut self, call: StopTime) -> postcard::Result<()> {
        let mut bytes = [0; 32];
        self.0.extend(&*postcard::to_slice(&call, &mut bytes)?);
        Ok(())
    }

    /// Frees spare memory, for when the rows move on to another trip.
    pub fn shrink(&mut self) {
        self.0.shrink_to_fit();
    }

    pub fn in_order(self) -> Vec<StopTime> {
        let (mut calls, mut rest) = (Vec::new(), &self.0[..]);
        while let Ok((call, after)) = postcard::take_from_bytes::<StopTime>(rest) {
            calls.push(call);
            rest = after;
        }
        calls.sort_by_key(|call| (call.sequence, call.stop));
        calls
    }
}

impl TripTimes {
    /// Works out a trip's legs. A stop with no time gets one by its distance from those around it.
    /// Returns `None` if the first or the last stop has no time.
    pub fn of(calls: &[StopTime], stops: &[Stop]) -> Option<Self> {
        let (first, _) = (calls.first()?, calls.last()?.times_s?);
        let departs_s = first.times_s.map(|(arrives, wait)| arrives + wait)?;
        let leg = Leg { sequence_step: first.sequence, drive_s: 0, wait_s: 0 };
        let mut times = Self { departs_s, legs: vec![leg], were_disordered: false };
        let (mut from, mut clock) = (0, departs_s);
        for (to, call) in calls.iter().enumerate().skip(1) {
            let Some((arrives, wait_s)) = call.times_s else { continue };
            let drive_s = later_by(clock, arrives);
            times.were_disordered |= drive_s.is_none();
            times.add_legs(&calls[from..=to], stops, drive_s.unwrap_or(0), wait_s);
            (from, clock) = (to, clock + drive_s.unwrap_or(0) + wait_s);
        }
        Some(times)
    }

    fn add_legs(&mut self, calls: &[StopTime], stops: &[Stop], drive_s: u32, wait_s: u32) {
        let position = |call: &StopTime| stops[call.stop as usize].position;
        let metres =
            |ends: &[StopTime]| Some(position(&ends[0])?.metres_to(position(&ends[1])?).max(1.0));
        let lengths: Option<Vec<f64>> = calls.windows(2).map(metres).collect();
        let lengths = lengths.unwrap_or_else(|| vec![1.0; calls.len() - 1]);
        let (whole, mut so_far, mut driven_s) = (lengths.iter().sum::<f64>(), 0.0, 0);
        for (ends, length) in calls.windows(2).zip(lengths) {
            so_far += length;
            let arrives_s = (f64::from(drive_s) * so_far / whole).round() as u32;
            self.legs.push(Leg {
                sequence_step: ends[1].sequence - ends[0].sequence,
                drive_s: arrives_s - std::mem::replace(&mut driven_s, arrives_s),
                wait_s: if ends[1].times_s.is_some() { wait_s } else { 0 },
            });
        }
    }
}
