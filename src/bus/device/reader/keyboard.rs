//! A reader that types: from its key codes back to the text that it read.
//!
//! Our barcodes have no small letters, so neither Shift nor Caps Lock changes a letter. The layout
//! is told from each read, since `KZ1` is typed with other keys on each.

use std::time::Duration;

use evdev::KeyCode;

use super::text_mode::TextMode;
use crate::ticket::Barcode;

/// Some readers type slowly, for the sake of slow hosts.
const SHORTEST_PAUSE: Duration = Duration::from_millis(200);
const STROKES_KEPT: usize = 4 * Barcode::LONGEST;
/// This byte, which is in no barcode, stands for any unknown key.
const OTHER: u8 = b'?';

/// A row of keys: the code of its first, and what each gives alone and with Shift.
type KeyRow = (KeyCode, &'static [u8], &'static [u8]);

struct Layout {
    rows: [KeyRow; 4],
    with_alt_gr: &'static [(KeyCode, u8)],
}

const US: Layout = Layout {
    rows: [
        (KeyCode::KEY_1, b"1234567890-=", b"!@#$%^&*()_+"),
        (KeyCode::KEY_Q, b"QWERTYUIOP[]", b"QWERTYUIOP{}"),
        (KeyCode::KEY_A, b"ASDFGHJKL;'`", b"ASDFGHJKL:\"~"),
        (KeyCode::KEY_Z, b"ZXCVBNM,./", b"ZXCVBNM<>?"),
    ],
    with_alt_gr: &[],
};

const HUNGARIAN: Layout = Layout {
    rows: [
        (KeyCode::KEY_1, b"123456789???", b"'\"+!%/=()???"),
        (KeyCode::KEY_Q, b"QWERTZUIOP??", b"QWERTZUIOP??"),
        (KeyCode::KEY_A, b"ASDFGHJKL??0", b"ASDFGHJKL???"),
        (KeyCode::KEY_Z, b"YXCVBNM,.-", b"YXCVBNM?:_"),
    ],
    with_alt_gr: &[
        (KeyCode::KEY_SEMICOLON, b'$'),
        (KeyCode::KEY_SLASH, b'*'),
        (KeyCode::KEY_G, b']'),
    ],
};

const KEYPAD: KeyRow = (KeyCode::KEY_KP7, b"789-456+1230.", b"789-456+1230.");

#[derive(Clone, Copy, Debug)]
enum Stroke {
    /// A key that types the same byte on every layout.
    Byte(u8),
    /// A key whose byte depends on the layout.
    Key { key: KeyCode, shift: bool, alt_gr: bool },
}

#[derive(Debug, Default)]
pub(crate) struct Keyboard {
    modifiers: Vec<KeyCode>,
    /// A character's number, which is being typed on the keypad with Alt held.
    number: Option<u8>,
    strokes: Vec<Stroke>,
    text: TextMode,
}

impl Keyboard {
    pub fn push(&mut self, key: KeyCode, is_down: bool) -> Vec<Vec<u8>> {
        match self.stroke(key, is_down) {
            Some(Stroke::Byte(b'\r' | b'\n')) => self.hand_over(b"\r"),
            Some(stroke) => {
                self.strokes.push(stroke);
                if self.strokes.len() > STROKES_KEPT { self.hand_over(b"") } else { Vec::new() }
            }
            None => Vec::new(),
        }
    }

    /// Returns what a key types at once, for a keyboard on which a person may be typing too.
    pub fn character(&mut self, key: KeyCode, is_down: bool) -> Option<u8> {
        let stroke = self.stroke(key, is_down)?;
        self.strokes.push(stroke);
        let typed = self.typed().pop();
        if typed == Some(b'\r') || self.strokes.len() > STROKES_KEPT {
            self.strokes.clear();
        }
        typed
    }

    /// Returns how long a silence ends the unfinished read, or `None` if there is none.
    pub fn pause_limit(&self) -> Option<Duration> {
        let mut text = self.text.clone();
        text.push(&self.typed());
        text.pause_limit().map(|pause_limit| pause_limit.max(SHORTEST_PAUSE))
    }

    pub fn pause(&mut self) -> Vec<Vec<u8>> {
        [self.hand_over(b""), self.text.pause()].concat()
    }

    fn hand_over(&mut self, ending: &[u8]) -> Vec<Vec<u8>> {
        let typed = [&self.typed(), ending].concat();
        self.strokes.clear();
        self.text.push(&typed)
    }

    /// Returns the text of the strokes, in the layout in which a barcode begins soonest.
    fn typed(&self) -> Vec<u8> {
        let prefix = Barcode::PREFIX.as_bytes();
        let begins = |text: &[u8]| {
            let is_prefix = |at: &usize| text[*at..].iter().zip(prefix).all(|(a, b)| a == b);
            (0..text.len()).find(is_prefix).unwrap_or(usize::MAX)
        };
        let [us, hungarian]: [Vec<u8>; 2] =
            [US, HUNGARIAN].map(|layout| self.strokes.iter().map(|it| layout.byte(*it)).collect());
        if begins(&hungarian) < begins(&us) { hungarian } else { us }
    }

    fn stroke(&mut self, key: KeyCode, is_down: bool) -> Option<Stroke> {
        use KeyCode as K;
        let modifiers = [
            K::KEY_LEFTSHIFT,
            K::KEY_RIGHTSHIFT,
            K::KEY_LEFTCTRL,
            K::KEY_RIGHTCTRL,
            K::KEY_LEFTALT,
            K::KEY_RIGHTALT,
        ];
        if modifiers.contains(&key) {
            self.modifiers.retain(|held| *held != key);
            self.modifiers.extend(is_down.then_some(key));
            return self.number.take_if(|_| key == K::KEY_LEFTALT).map(Stroke::Byte);
        }
        let [left_shift, right_shift, left_control, right_control, alt, alt_gr] =
            modifiers.map(|it| self.modifiers.contains(&it));
        let shift = left_shift || right_shift;
        let control = left_control || right_control;
        Some(match (key, in_row(KEYPAD, key, false)) {
            _ if !is_down => return None,
            (K::KEY_CAPSLOCK | K::KEY_NUMLOCK, _) => return None,
            (_, Some(digit @ b'0'..=b'9')) if alt => {
                self.number =
                    Some(self.number.unwrap_or(0).wrapping_mul(10).wrapping_add(digit - b'0'));
                return None;
            }
            (_, Some(byte)) => Stroke::Byte(byte),
            (K::KEY_ENTER | K::KEY_KPENTER | K::KEY_TAB | K::KEY_DOWN, _) => Stroke::Byte(b'\r'),
            (K::KEY_J | K::KEY_M, _) if control && !alt => Stroke::Byte(b'\r'),
            _ if control && !alt && !alt_gr => Stroke::Byte(0),
            (K::KEY_SPACE, _) => Stroke::Byte(b' '),
            (K::KEY_KPASTERISK, _) => Stroke::Byte(b'*'),
            (K::KEY_KPSLASH, _) => Stroke::Byte(b'/'),
            _ => Stroke::Key { key, shift, alt_gr: alt_gr || (control && alt) },
        })
    }
}

impl Layout {
    fn byte(&self, stroke: Stroke) -> u8 {
        match stroke {
            Stroke::Byte(byte) => Some(byte),
            Stroke::Key { key, alt_gr: true, .. } => {
                self.with_alt_gr.iter().find(|(own, _)| *own == key).map(|(_, byte)| *byte)
            }
            Stroke::Key { key, shift, .. } => {
                self.rows.iter().find_map(|row| in_row(*row, key, shift))
            }
        }
        .unwrap_or(OTHER)
    }
}

fn in_row((first, plain, shifted): KeyRow, key: KeyCode, shift: bool) -> Option<u8> {
    let place = key.code().checked_sub(first.code())?;
    (if shift { shifted } else { plain }).get(usize::from(place)).copied()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bus::unit::tests::sample_barcode;

    /// Returns the keys held together for a character, by their names in the kernel's headers.
    fn keys_for(character: char, is_hungarian: bool, caps_lock: bool) -> String {
        let key = match (character, is_hungarian) {
            ('Y', true) => 'Z',
            ('Z', true) => 'Y',
            (other, _) => other,
        };
        let named = match (character, is_hungarian) {
            ('A'..='Z', _) if !caps_lock => return format!("LEFTSHIFT {key}"),
            ('0', true) => "GRAVE",
            ('A'..='Z' | '0'..='9', _) => return key.to_string(),
            (' ', _) => "SPACE",
            ('.', _) => "DOT",
            ('%', _) => "LEFTSHIFT 5",
            ('$', false) => "LEFTSHIFT 4",
            ('*', false) => "RIGHTSHIFT 8",
            ('+', false) => "LEFTSHIFT EQUAL",
            ('-', false) => "MINUS",
            ('/', false) | ('-', true) => "SLASH",
            (':', false) => "LEFTSHIFT SEMICOLON",
            ('$', true) => "RIGHTALT SEMICOLON",
            ('*', true) => "LEFTCTRL LEFTALT SLASH",
            ('+', true) => "LEFTSHIFT 3",
            ('/', true) => "LEFTSHIFT 6",
            (':', true) => "LEFTSHIFT DOT",
            other => panic!("{other:?}"),
        };
        named.to_owned()
    }

    fn press(keyboard: &mut Keyboard, names: &str) -> Vec<Vec<u8>> {
        let keys: Vec<KeyCode> =
            names.split(' ').map(|it| format!("KEY_{it}").parse().unwrap()).collect();
        let events =
            keys.iter().map(|key| (*key, true)).chain(keys.iter().rev().map(|key| (*key, false)));
        events.flat_map(|(key, is_down)| keyboard.push(key, is_down)).collect()
    }

    #[test]
    fn barcodes_are_read_on_either_layout_with_or_without_caps_lock_and_a_line_end() {
        let mut keyboard = Keyboard::default();
        for serial in 0..24 {
            let barcode = sample_barcode(serial);
            let ending = ["ENTER", "LEFTCTRL J", "CAPSLOCK"][serial as usize % 3];
            let typed = |byte: &u8| keys_for(char::from(*byte), serial & 1 == 1, serial & 2 == 2);
            let keys = ["LEFTCTRL B".to_owned()].into_iter().chain(barcode.iter().map(typed));
            let keys = keys.chain([ending.into(), "LEFTCTRL C".into()]);
            let reads: Vec<Vec<u8>> = keys.flat_map(|names| press(&mut keyboard, &names)).collect();
            assert_eq!([reads, keyboard.pause()].concat(), [barcode]);
        }
    }

    #[test]
    fn a_character_may_be_typed_by_its_number() {
        let mut keyboard = Keyboard::default();
        press(&mut keyboard, "LEFTALT KP0 KP7 KP5");
        assert_eq!(press(&mut keyboard, "KPENTER"), [b"K"]);
    }
}
