//! The administrator's pages.

pub mod backup;
pub mod changes;
pub mod drivers;
pub mod staff;
pub mod tariffs;
pub mod timetables;
pub mod units;
