//! The pages. Each draws what a method of the depot gives; none has a rule of its own.

pub(super) mod backup;
pub(super) mod books;
pub(super) mod cash;
pub(super) mod confirm;
pub(super) mod counter;
pub(super) mod download;
pub(super) mod drivers;
pub(super) mod fleet;
pub(super) mod login;
pub(super) mod nav;
pub(super) mod notices;
pub(super) mod passes;
pub(super) mod penalty;
pub(super) mod printed;
pub(super) mod reports;
pub(super) mod search;
pub(super) mod shifts;
pub(super) mod staff;
pub(super) mod stick;
pub(super) mod takings;
pub(super) mod tariffs;
pub(super) mod till;
pub(super) mod timetables;
pub(super) mod today;
pub(super) mod units;
