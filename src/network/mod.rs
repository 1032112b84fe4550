//! Where and when the buses run: stops, lines, journeys, and following a bus along one.

mod course;
mod days;
mod follower;
mod gtfs;
mod journey;
mod outline;
mod place;
mod schedule;
mod timetable;
mod track;

pub(crate) use self::course::{Call, Course, ScheduledTimes};
pub(crate) use self::follower::{CoursePosition, Follower};
pub(crate) use self::gtfs::{Feed, Import};
pub(crate) use self::journey::{DatedJourney, Departure, Journey, Timing};
pub(crate) use self::outline::{Direction, Line, Network};
pub(crate) use self::place::{Position, Shape, Stop};
pub(crate) use self::schedule::{JourneyKey, JourneyStore, PackedSchedule, Schedule, TimetableId};
pub(crate) use self::timetable::{Pattern, Timetable, Timetables};
