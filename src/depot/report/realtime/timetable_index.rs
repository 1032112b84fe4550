//! What the map and the feeds need of the timetable in force.

use std::collections::HashMap;
use std::sync::Arc;

use crate::depot::report::Reports;
use crate::depot::store::TimetableRow;
use crate::fare::{LineName, Moment};
use crate::network::{Pattern, Position, Schedule, Shape, Timetable};
use crate::support::error::Result;

pub(crate) struct TimetableIndex {
    pub timetable: Timetable,
    shapes: Vec<Shape>,
    /// Each journey's pattern, and whether it departs more than once a day.
    journeys: HashMap<Arc<str>, (u32, bool)>,
}

impl Reports<'_> {
    /// Returns the index of the timetable in force. Unpacking a timetable takes long, so the
    /// `known` index is returned again while its timetable is in force.
    pub fn timetable_index(
        &self,
        known: Option<Arc<TimetableIndex>>,
        now: Moment,
    ) -> Result<Arc<TimetableIndex>> {
        let held = self.timetables.all()?;
        let Some(row) = TimetableRow::in_force(&held, self.tariffs.today(now)?) else {
            let timetable: Timetable = self.timetables.network()?.into();
            return Ok(TimetableIndex::of(Schedule { timetable, ..Schedule::default() }));
        };
        match known.filter(|index| index.timetable.id == row.id) {
            Some(index) => Ok(index),
            None => Ok(TimetableIndex::of(self.timetables.packed(row.id)?.unpack()?)),
        }
    }
}

impl TimetableIndex {
    fn of(Schedule { timetable, journeys: all, shapes, .. }: Schedule) -> Arc<Self> {
        let mut journeys: HashMap<Arc<str>, (u32, bool)> = HashMap::new();
        for journey in all {
            let first = (journey.pattern, false);
            journeys.entry(journey.id).and_modify(|(_, repeats)| *repeats = true).or_insert(first);
        }
        Arc::new(Self { timetable, shapes, journeys })
    }

    /// Returns a journey's pattern, and whether the journey runs by frequency.
    pub(super) fn journey(&self, id: &str) -> Option<(&Pattern, bool)> {
        let &(pattern, is_repeated) = self.journeys.get(id)?;
        Some((self.timetable.patterns.get(pattern as usize)?, is_repeated))
    }

    /// Returns the patterns of one line, or of all lines.
    pub fn patterns<'a>(&'a self, line: Option<&'a LineName>) -> impl Iterator<Item = &'a Pattern> {
        let name = |it: &Pattern| self.timetable.lines.get(it.line as usize).map(|(name, _)| name);
        self.timetable.patterns.iter().filter(move |it| line.is_none() || name(it) == line)
    }

    /// Returns the points of a pattern's shape, or those of its stops if it has no shape.
    pub fn road(&self, pattern: &Pattern) -> Vec<Position> {
        match pattern.shape.and_then(|at| self.shapes.get(at as usize)) {
            Some(shape) => shape.points().collect(),
            None => self.timetable.stops_of(pattern).filter_map(|stop| stop.position).collect(),
        }
    }
}
