//! From a terminal's bytes and the kernel's events to what the driver meant.

mod bursts;
mod contacts;
mod devices;
mod keys;
mod tty;

use ratatui::layout::Position;

pub(super) use self::bursts::Bursts;
pub(super) use self::contacts::{Share, Touch};
pub(super) use self::devices::{Heard, listen};
pub(super) use self::keys::{Debouncer, Key};
pub(super) use self::tty::read_the_terminal;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Input {
    /// A key of the keypad comes as what is printed on it, and Enter as `\r`.
    Typed(char),
    /// What a barcode reader typed.
    Scan(String),
    /// A finger has come down.
    Press(Position),
    /// It has gone up: as a tap, or else with no position.
    Release(Option<Position>),
}
