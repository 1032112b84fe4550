//! From a terminal's bytes and the kernel's events to what the driver meant.

mod barcodes;
mod contacts;
mod devices;
mod keys;
mod tty;

use ratatui::layout::Position;

pub(super) use self::barcodes::BarcodeFilter;
pub(super) use self::contacts::{Touch, TouchPoint};
pub(super) use self::devices::{DeviceEvent, listen};
pub(super) use self::keys::{Debouncer, Key};
pub(super) use self::tty::read_the_terminal;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Input {
    /// A key, as the character that is printed on it. Enter is `\r`.
    Typed(char),
    /// What a barcode reader typed.
    Scan(String),
    /// A finger has come down.
    Press(Position),
    /// The finger has gone up. The position is that of the tap, or `None` if it was no tap.
    Release(Option<Position>),
}

#[cfg(any(test, fuzzing))]
pub(crate) fn fuzz(bytes: &[u8]) {
    let at = |count: usize| std::time::Duration::from_millis(20 * count as u64);
    let mut filter = BarcodeFilter::default();
    for (count, input) in tty::decode(bytes).into_iter().enumerate() {
        let _ = (filter.pause(at(count)), filter.push(input, at(count)));
    }
    let mut contacts =
        contacts::Contacts::new([0..=799, 0..=479], bytes.len().is_multiple_of(2), [0; 2]);
    for (count, &[kind, code, a, b, c, d]) in bytes.as_chunks().0.iter().enumerate() {
        let code = u16::from(code) + if kind % 4 == 1 { 0x100 } else { 0 };
        let event =
            evdev::InputEvent::new((kind % 4).into(), code, i32::from_le_bytes([a, b, c, d]));
        contacts.push(&event.destructure(), at(count));
    }
}
