//! The stops, times and road that one trip is to follow. A course is a copy, so a new timetable
//! changes no trip that has begun.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use super::{Departure, JourneyStore, Pattern, Shape, Stop, Timetable};
use crate::fare::Moment;
use crate::support::error::Result;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Course {
    pub headsign: String,
    pub calls: Vec<Call>,
    pub shape: Option<Shape>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Call {
    pub stop: Stop,
    /// The timetable's times at this stop. A trip outside the timetable has none.
    pub due: Option<ScheduledTimes>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ScheduledTimes {
    /// The feed's `stop_sequence`.
    pub sequence: u32,
    pub arrives: Moment,
    pub departs: Moment,
}

impl Timetable {
    pub fn course(&self, pattern: &Pattern, store: &dyn JourneyStore) -> Result<Course> {
        let call = |stop: &Stop| Call { stop: stop.clone(), due: None };
        Ok(Course {
            headsign: pattern.headsign.clone(),
            calls: self.stops_of(pattern).map(call).collect(),
            shape: pattern.shape.map(|it| store.shape(self.id, it)).transpose()?.flatten(),
        })
    }
}

impl Departure<'_> {
    pub fn course(&self, store: &dyn JourneyStore) -> Result<Course> {
        let mut course = self.timetable.course(self.pattern, store)?;
        let timing = store.timing(self.timetable.id, self.journey.timing)?.unwrap_or_default();
        let mut due =
            ScheduledTimes { sequence: 0, arrives: self.run.departs, departs: self.run.departs };
        for (call, leg) in course.calls.iter_mut().zip(timing.legs()) {
            due.sequence = due.sequence.saturating_add(leg.sequence_step);
            due.arrives = due.departs + TimeDelta::seconds(leg.drive_s.into());
            due.departs = due.arrives + TimeDelta::seconds(leg.wait_s.into());
            call.due = Some(due);
        }
        Ok(course)
    }
}
