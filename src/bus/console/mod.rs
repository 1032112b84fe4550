//! The driver's console and the passenger's display. Both are only clients of the service: they
//! hold no rule and nothing that a kill could lose.
//!
//! A key goes from `input` to `state`, which may send the service a request. `screens` makes a
//! [`panel::Panel`] of the state, and `draw` puts it on a `terminal` or on `graphics`. The panel's
//! buttons carry their actions, so a key works exactly when it is shown, and a touch equals its
//! key.

mod app;
mod display;
mod draw;
mod driver;
pub(crate) mod graphics;
mod input;
mod panel;
mod screens;
mod state;
pub(crate) mod terminal;

pub(crate) use app::{App, Flow};
pub(crate) use display::PassengerDisplay;
pub(crate) use draw::Surface;
pub(crate) use driver::DriverConsole;

pub(crate) use input::Input;

#[cfg(any(test, fuzzing))]
pub(crate) use self::input::fuzz;

#[cfg(test)]
mod tests;
