//! The driver's console and the passenger's display. Both are only clients of the service: they
//! hold no rule and nothing that a kill could lose.
//!
//! A screen is a [`panel::Panel`] whose buttons carry their actions, so a key works exactly when
//! it is on the screen, and a touch is the same as its key. One drawing serves a terminal's cells
//! and a display's pixels.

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
pub(crate) use display::Display;
pub(crate) use draw::Surface;
pub(crate) use driver::Session;
pub(crate) use graphics as glass;
pub(crate) use input::Input;

#[cfg(any(test, fuzzing))]
pub(crate) use self::input::fuzz;

#[cfg(test)]
mod tests;
