//! The pages about the buses: their state, the map and USB sticks.

pub mod download;
pub mod fleet;
pub mod stick;
