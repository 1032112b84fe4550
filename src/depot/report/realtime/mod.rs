//! Where the buses are at present. Positions are kept in memory only.

mod feeds;
mod messages;
mod timetable_index;

use std::collections::BTreeMap;

use chrono::TimeDelta;

pub(crate) use self::feeds::Feed;
pub(crate) use self::timetable_index::TimetableIndex;
use super::{Cell, Row, Table};
use crate::exchange::Progress;
use crate::fare::{Moment, TownClock};
use crate::network::Position;
use crate::support::text::{labels, say};
use crate::ticket::UnitId;

/// A position is dropped at this age, because journey planners want none older.
const FORGOTTEN_AFTER: TimeDelta = TimeDelta::seconds(90);
const LATE_FROM_S: i32 = 180;
const EARLY_FROM_S: i32 = -60;

#[derive(Clone, Debug)]
pub(crate) struct Vehicle {
    pub unit: UnitId,
    pub progress: Progress,
    pub heard: Moment,
}

#[derive(Default)]
pub(crate) struct LatestPositions(BTreeMap<UnitId, Vehicle>);

impl LatestPositions {
    /// Notes a bus's progress. A bus on no trip, or with an impossible position, is forgotten.
    pub fn note(&mut self, unit: &UnitId, progress: Option<Progress>, heard: Moment) {
        let is_on_earth = |it: Position| it.latitude.abs() <= 90.0 && it.longitude.abs() <= 180.0;
        match progress.filter(|it| it.fix.is_none_or(|(fix, _)| is_on_earth(fix))) {
            Some(progress) => {
                self.0.insert(unit.clone(), Vehicle { unit: unit.clone(), progress, heard })
            }
            None => self.0.remove(unit),
        };
    }

    pub fn vehicles(&mut self, now: Moment) -> Vec<Vehicle> {
        self.0.retain(|_, vehicle| (now - vehicle.heard).abs() < FORGOTTEN_AFTER);
        self.0.values().cloned().collect()
    }
}

impl Vehicle {
    /// Returns the bus's GPS position, or that of its stop if it has no fix.
    pub fn place(&self) -> Option<Position> {
        let Progress { fix, call, .. } = &self.progress;
        fix.map(|(position, _)| position).or_else(|| call.as_ref()?.stop.position)
    }

    pub fn is_off_time(&self) -> bool {
        self.progress.delay_s.is_some_and(|delay| !(EARLY_FROM_S..LATE_FROM_S).contains(&delay))
    }

    /// Returns the delay, rounded to the nearest minute.
    pub fn delay_minutes(&self) -> Option<i64> {
        self.progress.delay_s.map(|delay| (i64::from(delay) + 30).div_euclid(60))
    }
}

pub(crate) fn vehicle_list(vehicles: &[Vehicle], clock: TownClock) -> Table {
    let row = |vehicle: &Vehicle| {
        let Progress { line, headsign, run, call, fix, .. } = &vehicle.progress;
        let departs = run.as_ref().map(|run| clock.local(run.departs).format("%H:%M"));
        let cells = vec![
            Cell::text(&vehicle.unit),
            Cell::text(line),
            Cell::or_empty(headsign.as_ref(), Cell::text),
            Cell::or_empty(run.as_ref(), |run| Cell::text(&run.journey)),
            Cell::or_empty(departs, Cell::text),
            Cell::or_empty(call.as_ref(), |call| Cell::text(&call.stop.name)),
            Cell::or_empty(vehicle.delay_minutes(), Cell::Count),
            Cell::Notes(fix.is_none().then(|| say!("note-no-fix")).into_iter().collect()),
        ];
        Row { cells, stands_out: vehicle.is_off_time() }
    };
    let columns =
        labels!["unit", "line", "headsign", "journey", "departs", "stop", "delay_minutes", "notes"];
    Table::new(columns, vehicles.iter().map(row).collect())
}
