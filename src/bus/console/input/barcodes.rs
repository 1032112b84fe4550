//! Telling a barcode that a reader types from the driver's keys. No keypad has the letter with
//! which a barcode begins.

use std::time::Duration;

use super::Input;
use crate::ticket::Barcode;

/// The length of an AIM prefix such as `]Q1`. A reader may send STX and that before a barcode.
const AIM_LENGTH: usize = 3;
/// A reader types the next character within this, and a person seldom does.
const GAP: Duration = Duration::from_millis(250);
/// An Enter that comes later than this after a read is the driver's.
const SECOND_LINE_END: Duration = Duration::from_millis(80);
/// How long to wait for the rest of a barcode, so that a stall does not turn it into keys.
const STALL: Duration = Duration::from_millis(1_000);

#[derive(Debug, Default)]
pub(in crate::bus::console) struct BarcodeFilter {
    held: String,
    last: Duration,
    /// A read has just been passed on, and its line end or ETX may follow.
    is_after_a_read: bool,
}

impl BarcodeFilter {
    pub fn push(&mut self, input: Input, now: Duration) -> Vec<Input> {
        let Input::Typed(typed) = input else { return vec![input] };
        let is_late = now > std::mem::replace(&mut self.last, now) + SECOND_LINE_END;
        self.is_after_a_read &= typed.is_control() && !(typed == '\r' && is_late);
        if self.is_after_a_read {
            return Vec::new();
        }
        if typed.is_control() && self.is_a_barcode() {
            return self.flush();
        }
        self.held.push(typed);
        let is_too_long = self.held.len() > 4 * Barcode::LONGEST;
        if is_too_long || !self.may_be_a_barcode() { self.flush() } else { Vec::new() }
    }

    /// Returns the held characters, as a scan or as keys, once nothing has been typed for a while.
    pub fn pause(&mut self, now: Duration) -> Vec<Input> {
        let code = self.code();
        let is_unfinished = self.is_a_barcode()
            && Barcode::full_length(code.as_bytes()).is_none_or(|it| code.len() < it);
        if now < self.last + if is_unfinished { STALL } else { GAP } {
            return Vec::new();
        }
        let inputs = self.flush();
        self.is_after_a_read = false;
        inputs
    }

    fn flush(&mut self) -> Vec<Input> {
        self.is_after_a_read = self.is_a_barcode();
        let inputs = if self.is_after_a_read {
            vec![Input::Scan(self.code())]
        } else {
            self.held.chars().map(Input::Typed).collect()
        };
        self.held.clear();
        inputs
    }

    /// Returns the held text with no STX or AIM prefix, in capitals, since Caps Lock swaps the
    /// case.
    fn code(&self) -> String {
        let text = self.held.trim_start_matches('\x02');
        let code =
            if text.starts_with(']') { text.get(AIM_LENGTH..).unwrap_or_default() } else { text };
        code.to_ascii_uppercase()
    }

    /// Whether the held text could begin a barcode. Y counts as Z, since a wrong keyboard layout
    /// swaps them, and such a read must not be taken for key presses.
    fn may_be_a_barcode(&self) -> bool {
        let code = self.code().replace('Y', "Z");
        code.bytes().zip(Barcode::PREFIX.bytes()).all(|(own, wanted)| own == wanted)
    }

    fn is_a_barcode(&self) -> bool {
        self.code().len() >= Barcode::PREFIX.len() && self.may_be_a_barcode()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bus::unit::tests::sample_barcode;

    /// Filters `typed`, in which `~` is a pause of half a second. A scan comes out in brackets.
    fn sorted(typed: &str) -> String {
        let (mut filter, mut now, mut inputs) =
            (BarcodeFilter::default(), Duration::ZERO, Vec::new());
        for character in typed.chars().chain("~~~".chars()) {
            now += Duration::from_millis(if character == '~' { 500 } else { 5 });
            inputs.extend(filter.pause(now));
            if character != '~' {
                inputs.extend(filter.push(Input::Typed(character), now));
            }
        }
        let spelled = |input| match input {
            Input::Typed(character) => character.to_string(),
            Input::Scan(code) => format!("[{code}]"),
            other => panic!("{other:?}"),
        };
        inputs.into_iter().map(spelled).collect()
    }

    #[test]
    fn a_barcode_is_a_scan_and_none_of_it_is_keys() {
        let code = String::from_utf8(sample_barcode(1)).unwrap();
        let (start, end) = code.split_at(50);
        for typed in [
            format!("15{code}\r~\r"),
            format!("15\x02]Q1{}\r\r\x03~\r", code.to_lowercase()),
            format!("15{code}~\r"),
            format!("15{start}~{end}\r~\r"),
        ] {
            assert_eq!(sorted(&typed), format!("15[{code}]\r"), "{typed:?}");
        }
        assert_eq!(sorted(&format!("{code}\r{code}\r1")), format!("[{code}][{code}]1"));
        assert_eq!(sorted("KY1?5\r"), "[KY1?5]");
    }

    #[test]
    fn a_letter_that_a_person_types_is_a_key() {
        assert_eq!(sorted("8k~\r8K\rkz2\x03"), "8k\r8K\rkz2\x03");
    }
}
