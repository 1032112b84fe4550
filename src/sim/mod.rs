//! Simulated devices and buses, for the demo, the tests and the benchmarks.

mod bus;
mod crowd;
mod demo_rig;
pub(crate) mod devices;
#[cfg(test)]
mod fleet;
mod headless;
pub mod load;
#[cfg(test)]
pub(crate) mod nav;
mod passengers;
mod screen;
pub mod touch_screen;
pub(crate) mod town;
mod week;

pub(crate) use headless::{Reconciliation, play_a_shift};
pub(crate) use screen::Demo;

#[cfg(any(test, fuzzing))]
pub mod fuzzing;
