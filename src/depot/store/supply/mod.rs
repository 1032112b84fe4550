//! What the bundle is made from.

pub(super) mod editions;
pub(super) mod timetables;
