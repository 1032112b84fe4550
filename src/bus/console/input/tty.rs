//! Decoding a terminal's bytes. With Num Lock off, or in application mode, a keypad sends escape
//! sequences that terminal libraries drop.

use std::io;
use std::sync::mpsc::SyncSender;

use ratatui::layout::Position;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::Input;

const ESCAPE: u8 = 0x1B;
/// The rest of a sequence comes within this, or else it was the Esc key.
const SEQUENCE_TIME: Timespec = Timespec { tv_sec: 0, tv_nsec: 60_000_000 };
const LONGEST_SEQUENCE: usize = 32;

/// Sends on the inputs from stdin, until the terminal or the receiver has gone.
pub(in crate::bus::console) fn read_the_terminal(is_linux: bool, sender: &SyncSender<Input>) {
    let (stdin, mut bytes) = (io::stdin(), [0; 512]);
    let mut decoder = Decoder { is_linux, ..Decoder::default() };
    loop {
        let timeout = (!decoder.sequence.is_empty()).then_some(&SEQUENCE_TIME);
        let inputs = match poll(&mut [PollFd::new(&stdin, PollFlags::IN)], timeout) {
            Ok(0) => decoder.pause(),
            Err(_) => continue,
            Ok(_) => match rustix::io::retry_on_intr(|| rustix::io::read(&stdin, &mut bytes)) {
                Ok(0) | Err(_) => return,
                Ok(count) => bytes[..count].iter().flat_map(|byte| decoder.push(*byte)).collect(),
            },
        };
        if inputs.into_iter().any(|input| sender.send(input).is_err()) {
            return;
        }
    }
}

#[derive(Default)]
struct Decoder {
    is_linux: bool,
    sequence: Vec<u8>,
    last: u8,
}

impl Decoder {
    fn push(&mut self, byte: u8) -> Vec<Input> {
        let last = std::mem::replace(&mut self.last, byte);
        match (&self.sequence[..], byte) {
            ([], b'\n') if last == b'\r' => Vec::new(),
            ([], b'\n') => vec![Input::Typed('\r')],
            ([], 0x08 | 0x7F) => vec![Input::Typed('.')],
            ([], ESCAPE) | ([ESCAPE], b'[' | b'O') | ([ESCAPE, b'['], b'[') => self.keep(byte),
            ([], _) => vec![Input::Typed(if byte.is_ascii() { byte.into() } else { '?' })],
            ([ESCAPE], _) => [self.pause(), self.push(byte)].concat(),
            // An old mouse report: three bytes of any value.
            ([ESCAPE, b'[', b'M', button, column], _) => {
                let numbers = [*button, *column, byte].map(|it| u16::from(it.saturating_sub(32)));
                self.sequence.clear();
                click(&numbers)
            }
            ([ESCAPE, b'['], b'M') | ([ESCAPE, b'[', b'M', ..], _) => self.keep(byte),
            (begun, 0x20..=0x3F) if begun.len() < LONGEST_SEQUENCE => self.keep(byte),
            _ => {
                let sequence = std::mem::take(&mut self.sequence);
                self.meaning(&sequence[1..], byte)
            }
        }
    }

    fn keep(&mut self, byte: u8) -> Vec<Input> {
        self.sequence.push(byte);
        Vec::new()
    }

    fn pause(&mut self) -> Vec<Input> {
        let was_escape = std::mem::take(&mut self.sequence) == [ESCAPE];
        if was_escape { vec![Input::Typed('.')] } else { Vec::new() }
    }

    fn meaning(&self, begun: &[u8], last: u8) -> Vec<Input> {
        let key = match (begun, last) {
            ([b'[', b'<', numbers @ ..], b'M') => {
                let numbers = String::from_utf8_lossy(numbers);
                return click(&numbers.split(';').flat_map(str::parse).collect::<Vec<u16>>());
            }
            (b"[2", b'~') => '0',
            (b"[" | b"O", b'F') | (b"[4" | b"[8", b'~') => '1',
            (b"[" | b"O", b'B') => '2',
            (b"[6", b'~') => '3',
            (b"[" | b"O", b'D') => '4',
            (b"[" | b"O", b'E' | b'G') => '5',
            (b"[" | b"O", b'C') => '6',
            (b"[" | b"O", b'H') | (b"[1" | b"[7", b'~') => '7',
            (b"[" | b"O", b'A') => '8',
            (b"[5", b'~') => '9',
            (b"[3", b'~') => '.',
            (b"O", b'l') if self.is_linux => '+',
            // In application mode each key sends its own character, raised by 64.
            (b"O", b'j'..=b'y' | b'M') => (last - 64).into(),
            (b"O", b'Q') => '/',
            (b"O", b'R') => '*',
            (b"O", b'S') => '-',
            _ => return Vec::new(),
        };
        vec![Input::Typed(key)]
    }
}

/// Makes a tap of a mouse report's button, column and row, if it is a press of the left button.
fn click(numbers: &[u16]) -> Vec<Input> {
    let &[0, column @ (1..), row @ (1..)] = numbers else { return Vec::new() };
    let place = Position::new(column - 1, row - 1);
    vec![Input::Press(place), Input::Release(Some(place))]
}

#[cfg(any(test, fuzzing))]
pub(super) fn decode(bytes: &[u8]) -> Vec<Input> {
    let mut decoder = Decoder { is_linux: bytes.len().is_multiple_of(2), ..Decoder::default() };
    let inputs = bytes.iter().flat_map(|byte| decoder.push(*byte)).collect();
    [inputs, decoder.pause()].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inputs(bytes: &str) -> Vec<Input> {
        let mut decoder = Decoder::default();
        let mut inputs: Vec<Input> =
            bytes.replace('^', "\x1B").bytes().flat_map(|it| decoder.push(it)).collect();
        inputs.extend(decoder.pause());
        inputs
    }

    #[test]
    fn a_keypad_types_the_same_in_every_mode() {
        for bytes in [
            "^[2~^[F^[B^[6~^[D^[E^[C^[H^[A^[5~^[3~\n+-*/",
            "^[2~^[4~^[B^[6~^[D^[G^[C^[1~^[A^[5~\x7F\r\n+-*/",
            "^Op^Oq^Or^Os^Ot^Ou^Ov^Ow^Ox^Oy^On^OM^Ok^Om^Oj^Oo",
            "01234^[[A^[24~56789^^[1;5A\r+^OS^OR^OQ",
        ] {
            let typed: Vec<Input> = "0123456789.\r+-*/".chars().map(Input::Typed).collect();
            assert_eq!(inputs(bytes), typed, "{bytes}");
        }
    }

    #[test]
    fn only_the_left_buttons_press_is_a_tap() {
        let tap = [Input::Press(Position::new(4, 16)), Input::Release(Some(Position::new(4, 16)))];
        assert_eq!(inputs("^[<35;1;1M^[<0;5;17M^[<0;5;17m^[<2;5;17M"), tap);
        assert_eq!(inputs("^[M %1^[M#%1"), tap);
    }
}
