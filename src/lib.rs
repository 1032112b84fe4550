//! kalauz, the ticket machine of a city bus.
//!
//! What it offers others is its commands, their JSON, its configuration, routes and stored
//! formats. It has no Rust API. `docs/architecture.md` says how the modules fit together.

mod smartcard;
mod support;

mod exchange;
mod fare;
mod network;
mod record;
mod ticket;

mod columns;

mod bus;
mod depot;

mod cli;
mod sim;

/// For this package's own binary, tests and benchmarks. Any release may change any of it.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::main;
    pub use crate::sim::devices::*;
    #[cfg(any(test, fuzzing))]
    pub use crate::sim::fuzzing;
    pub use crate::sim::load;
    pub use crate::sim::touch_screen::TouchScreen;
}
