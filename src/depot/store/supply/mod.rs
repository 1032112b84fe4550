//! What the bundle is made from.

pub(super) mod deny_list;
pub(super) mod drivers;
pub(super) mod editions;
pub(super) mod tariffs;
pub(super) mod timetables;
pub(super) mod units;
