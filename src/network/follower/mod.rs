//! Where along its course a bus is.
//!
//! The nearest stop is often the wrong one: it may be across the road, or on the way back. So every
//! point of the track has a cost, that of the least strange drive that ends there and fits all the
//! fixes so far (Viterbi's method). A drive is strange where it is off the road, goes backwards,
//! or gets further than the fixes did.

use std::sync::Arc;
use std::time::Duration;

use super::track::{Track, TrackPoint};
use super::{Course, Position};

const AT_A_STOP_METRES: f64 = 50.0;
const LEFT_A_STOP_METRES: f64 = 70.0;
/// Someone may be getting on at a stop this near, if the feed has misplaced it.
const NEAR_A_STOP_METRES: f64 = 120.0;
/// A shorter move is noise.
const STEP_METRES: f64 = 30.0;
/// A bus has halted after this many standing fixes. A halt is weighed once, however long it lasts.
const FIXES_TO_HALT: u8 = 3;
/// A longer move from one fix to the next is a gap or a wild fix.
const LEAP_METRES: f64 = 200.0;
/// After a leap, this many fixes count even if the bus stands, and count this much more.
const FIXES_AFTER_A_LEAP: u8 = 5;
const WEIGHT_AFTER_A_LEAP: f64 = 2.5;
const FASTEST_METRES_A_SECOND: f64 = 20.0;

/// The cost of a step that is wholly off the road.
const OFF_THE_ROAD: f64 = 1.5;
/// The cost of turning up somewhere else on the track, as after a short cut. It doubles at
/// `FAR_METRES` ahead and triples at twice that, since a diversion may well cross the way home.
const ANYWHERE: f64 = 8.0;
const FAR_METRES: f64 = 2_000.0;
/// The cost of getting further than the fixes show, when there was time to.
const UNSEEN_DRIVE: f64 = 2.5;
/// Another drive that costs only this much more than the best may well be the true one.
const MARGIN: f64 = 2.0;

#[derive(Clone, Debug)]
pub(crate) struct Follower {
    track: Arc<Track>,
    costs: Arc<[f64]>,
    /// The index of the call that the bus reached last.
    call: usize,
    /// The last call that was reached in its turn. A later one is a guess, and can be taken back.
    sure_call: usize,
    /// The call that the last fix would have skipped to.
    proposed: Option<usize>,
    smoothed: Option<Position>,
    /// Where the costs were last worked out.
    anchor: Position,
    fixes_to_weigh: u8,
    fixes_standing: u8,
}

/// Where along its course a fix puts the bus.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CoursePosition {
    /// The index of the call that the bus reached last.
    pub call: usize,
    pub is_at_the_stop: bool,
    /// The share of the way to the next call that is behind the bus, from 0 to 1.
    pub share: f64,
    /// Whether it is certain that whoever boards at this moment does so at `call`.
    pub is_sure: bool,
}

impl Follower {
    /// Starts following from `call`. Returns `None` if the course's stops have no positions.
    pub fn new(course: &Course, call: usize) -> Option<Self> {
        Self::on(Arc::new(Track::of(course)?), call)
    }

    /// Starts again from the call that the driver keyed in.
    pub fn moved_to(&self, call: usize) -> Option<Self> {
        Self::on(Arc::clone(&self.track), call)
    }

    fn on(track: Arc<Track>, call: usize) -> Option<Self> {
        let mark = *track.marks.get(call)?;
        let cost = |at: usize| if at == mark { 0.0 } else { f64::INFINITY };
        Some(Self {
            costs: (0..track.points.len()).map(cost).collect(),
            anchor: track.points[mark].position,
            track,
            call,
            sure_call: call,
            proposed: None,
            smoothed: None,
            fixes_to_weigh: 0,
            fixes_standing: 0,
        })
    }

    /// Takes a GPS fix, `since` after the one before, and returns where the bus is.
    pub fn hear(&mut self, fix: Position, is_standing: bool, since: Duration) -> CoursePosition {
        let here = self.smooth(fix, is_standing, since);
        let moved = self.anchor.metres_to(here);
        let steps = if is_standing { 2.0 } else { 1.0 };
        self.fixes_standing = if is_standing { self.fixes_standing.saturating_add(1) } else { 0 };
        let has_halted = self.fixes_standing == FIXES_TO_HALT;
        if moved >= steps * STEP_METRES || has_halted || self.fixes_to_weigh > 0 {
            let weight = if self.fixes_to_weigh > 0 { WEIGHT_AFTER_A_LEAP } else { steps };
            self.costs = self.weighed(self.driven(moved, since), here, weight);
            (self.anchor, self.fixes_to_weigh) = (here, self.fixes_to_weigh.saturating_sub(1));
        }
        let best = self.nearest_around(self.best(), here);
        let is_on_the_road = self.misfit(best, here) < OFF_THE_ROAD / 2.0;
        // With no shape the slack is wide, so being within it is no ground to skip a stop.
        let is_on_the_line = here.metres_to(self.track.points[best].position) < NEAR_A_STOP_METRES;
        let skipped_to = self.call_by_costs(best).filter(|_| is_on_the_road && is_on_the_line);
        let is_confirmed = std::mem::replace(&mut self.proposed, skipped_to) == skipped_to;
        if self.is_at_the_next_stop(here) {
            (self.call, self.sure_call) = (self.call + 1, self.call + 1);
        } else if let Some(call) = skipped_to.filter(|_| is_confirmed) {
            self.call = call;
        }
        self.on_course(here, best, is_on_the_road)
    }

    fn smooth(&mut self, fix: Position, is_standing: bool, since: Duration) -> Position {
        let before = self.smoothed.filter(|it| it.metres_to(fix) < LEAP_METRES);
        if before.is_none() && self.anchor.metres_to(fix) >= LEAP_METRES {
            self.fixes_to_weigh = FIXES_AFTER_A_LEAP;
        }
        let share = if is_standing { 0.25 } else { 0.5 };
        let before = before.filter(|_| since < Duration::from_secs(4));
        *self.smoothed.insert(before.map_or(fix, |before| before.towards(fix, share)))
    }

    /// Returns each point's cost after the bus has moved that many metres.
    fn driven(&self, moved: f64, since: Duration) -> Vec<f64> {
        let points = &self.track.points;
        let (free, metres_a_unit) = (moved + 20.0, 30.0 + moved / 2.0);
        let in_time = since.as_secs_f64() * FASTEST_METRES_A_SECOND;
        let cost_of = |advance: f64| match advance {
            ..0.0 => -advance / 15.0,
            _ if advance <= in_time => ((advance - free) / metres_a_unit).clamp(0.0, UNSEEN_DRIVE),
            _ => ((advance - free) / metres_a_unit).max(0.0),
        };
        let furthest = in_time.max(free + ANYWHERE * metres_a_unit);
        let best = points[self.best()].metres_along;
        let by_a_jump = |to: &TrackPoint| {
            ANYWHERE * (1.0 + ((to.metres_along - best) / FAR_METRES).clamp(-0.25, 2.0))
        };
        let mut costs: Vec<f64> = points.iter().map(by_a_jump).collect();
        let drives = points.iter().zip(&*self.costs);
        for (from, cost) in drives.filter(|(it, cost)| **cost < by_a_jump(it)) {
            let [first, end] = [-2.0 * STEP_METRES, furthest]
                .map(|advance| self.track.point_from(from.metres_along + advance));
            for (to, least) in points[first..end].iter().zip(&mut costs[first..end]) {
                *least = least.min(cost + cost_of(to.metres_along - from.metres_along));
            }
        }
        costs
    }

    /// Adds to each point's cost how badly it fits the fix, and shifts the lowest cost to zero.
    fn weighed(&self, mut costs: Vec<f64>, here: Position, weight: f64) -> Arc<[f64]> {
        let behind = self.track.metres_to_call(self.sure_call).unwrap_or(0.0) - NEAR_A_STOP_METRES;
        costs[..self.track.point_from(behind)].fill(f64::INFINITY);
        for (at, cost) in costs.iter_mut().enumerate() {
            *cost += weight * self.misfit(at, here);
        }
        let least = costs.iter().copied().fold(f64::INFINITY, f64::min);
        costs.into_iter().map(|cost| cost - least).collect()
    }

    /// Returns the cost of a fix at `here` if the bus is at `point`. Within the point's slack,
    /// distance only breaks ties.
    fn misfit(&self, point: usize, here: Position) -> f64 {
        let point = self.track.points[point];
        let metres = here.metres_to(point.position);
        ((metres - point.slack).max(0.0) / 30.0 + metres.min(point.slack) / 1_000.0)
            .min(OFF_THE_ROAD)
    }

    fn best(&self) -> usize {
        let costs = self.costs.iter().enumerate();
        costs.min_by(|one, other| one.1.total_cmp(other.1)).map_or(0, |(at, _)| at)
    }

    /// Returns the point near `point` that is closest to the fix. The costs cannot tell, since they
    /// are a step old and flat within the noise.
    fn nearest_around(&self, point: usize, here: Position) -> usize {
        let points = &self.track.points;
        let [first, end] = [-2.0, 2.0]
            .map(|steps| self.track.point_from(points[point].metres_along + steps * STEP_METRES));
        let metres = |at: &usize| here.metres_to(points[*at].position);
        (first..end).min_by(|one, other| metres(one).total_cmp(&metres(other))).unwrap_or(point)
    }

    /// Whether the bus has reached the next stop. Of two stops that are close together, it must be
    /// clearly nearer to the second.
    fn is_at_the_next_stop(&self, here: Position) -> bool {
        let Some(&Some(next)) = self.track.stops.get(self.call + 1) else { return false };
        let apart = self.track.stops[self.call].map_or(f64::MAX, |it| it.metres_to(next));
        let reach = AT_A_STOP_METRES.min(apart * 0.4).max(15.0);
        let along = self.track.metres_to_call(self.call + 1).unwrap_or(0.0);
        let around = self.track.point_from(along - STEP_METRES)..=self.track.marks[self.call + 1];
        here.metres_to(next) <= reach && self.costs[around].iter().any(|cost| *cost < 2.0 * MARGIN)
    }

    /// Returns the call that every likely drive has reached, if that is not the present one.
    fn call_by_costs(&self, best: usize) -> Option<usize> {
        let (earliest, latest) = self.likely_range(best);
        let reached = |metres: f64| {
            let marks = self.track.marks.iter().map(|mark| self.track.points[*mark].metres_along);
            marks.take_while(|along| *along <= metres).count().saturating_sub(1)
        };
        // Likely drives end within the noise of the true place, on both sides of it.
        let ahead = reached(self.track.points[best].metres_along + STEP_METRES / 2.0)
            .min(reached(earliest + NEAR_A_STOP_METRES));
        let behind = reached(latest + NEAR_A_STOP_METRES).max(self.sure_call);
        (ahead > self.call).then_some(ahead).or((behind < self.call).then_some(behind))
    }

    /// Returns the first and the last distance along the track at which a likely drive ends.
    fn likely_range(&self, best: usize) -> (f64, f64) {
        let is_likely = |cost: &f64| *cost < MARGIN;
        let ends = [self.costs.iter().position(is_likely), self.costs.iter().rposition(is_likely)];
        ends.map(|at| self.track.points[at.unwrap_or(best)].metres_along).into()
    }

    fn on_course(&self, here: Position, best: usize, is_on_the_road: bool) -> CoursePosition {
        let metres_to = |call: usize| Some(here.metres_to((*self.track.stops.get(call)?)?));
        let from = self.track.metres_to_call(self.call).unwrap_or(0.0);
        let to = self.track.metres_to_call(self.call + 1).unwrap_or(f64::INFINITY);
        let along = self.track.points[best].metres_along;
        let is_at_the_stop = metres_to(self.call).is_some_and(|it| it <= LEFT_A_STOP_METRES)
            && along < from + 2.0 * NEAR_A_STOP_METRES;
        let is_near_the_next = metres_to(self.call + 1).is_none_or(|it| it < NEAR_A_STOP_METRES)
            && self.call + 1 < self.track.stops.len();
        let is_between = is_on_the_road && !is_near_the_next && self.likely_range(best).1 < to;
        CoursePosition {
            call: self.call,
            is_at_the_stop,
            share: ((along - from) / (to - from).max(1.0)).clamp(0.0, 1.0),
            is_sure: is_at_the_stop || (is_between && self.proposed.is_none()),
        }
    }
}

#[cfg(test)]
mod tests;
