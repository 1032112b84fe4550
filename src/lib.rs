//! kalauz, the ticket machine of a city bus.
//!
//! What it offers others is its commands, their JSON, its configuration, routes and stored
//! formats. It has no Rust API. `docs/architecture.md` says how the modules fit together.

mod error;
mod files;
mod input;
mod secret;
#[cfg(test)]
mod seeded;
mod text;

mod exchange;
mod fare;
mod network;
mod record;
mod ticket;

mod sqlite;

mod console;
mod device;
mod journal;
mod service;
mod unit;

mod depot;

mod cli;
mod sim;

/// For this package's own binary, tests and benchmarks. Any release may change any of it.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::main;
    pub use crate::sim::devices::*;
    pub use crate::sim::load;
}
