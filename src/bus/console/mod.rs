//! The driver's console and the passenger's display. Both are only clients of the service: they
//! hold no rule and nothing that a kill could lose.
//!
//! A screen is a [`panel::Panel`] whose buttons carry their actions, so a key works exactly when
//! it is on the screen, and a touch is the same as its key.

mod desk;
mod display;
mod keys;
mod panel;
mod render;
mod screens;
mod session;
mod terminal;

pub(crate) use display::Display;
pub(crate) use session::Session;
pub(crate) use terminal::{App, Flow, run};

#[cfg(test)]
mod tests;
