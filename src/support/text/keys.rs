//! The keys of the messages. The compiler refuses one that the message files lack.

use super::ENGLISH;

/// The key of a message that exists. [`phrase!`] makes one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Phrase(&'static str);

/// A column or a form's field: its name for scripts, and its heading for people.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Label {
    pub name: &'static str,
    pub heading: Phrase,
}

/// Makes the [`Phrase`] of a key, and fails to compile if no message has that key.
macro_rules! phrase {
    ($key:expr) => {{
        const PHRASE: $crate::support::text::Phrase = $crate::support::text::Phrase::find($key);
        PHRASE
    }};
}

/// Makes a [`Label`]: the heading of `label!("handed_in")` is the message `column-handed-in`.
macro_rules! label {
    ($name:literal) => {
        $crate::support::text::Label {
            name: $name,
            heading: $crate::support::text::phrase!(concat!("column-", $name)),
        }
    };
}

macro_rules! labels {
    ($($name:literal),+ $(,)?) => {
        const { &[$($crate::support::text::label!($name)),+] }
    };
}

pub(crate) use {label, labels, phrase};

/// A hash table of the keys of all messages, in which a free slot holds the empty text. The
/// compiler is slow at running code, so a list to search through would add a minute to each build.
const KEYS: &[&str] = &keys_of(&ENGLISH);
const SLOTS: usize = 4_096;

impl Phrase {
    /// Looks a key up while [`phrase!`] is compiled. `_` in `wanted` stands for `-`.
    pub const fn find(wanted: &str) -> Self {
        let key = KEYS[slot_of(wanted, KEYS)];
        assert!(!key.is_empty(), "no message has this key");
        Self(key)
    }

    pub(super) fn key(self) -> &'static str {
        self.0
    }
}

/// Returns the slot that holds a key, or else the free one where it belongs.
const fn slot_of(key: &str, table: &[&str]) -> usize {
    let (mut rest, mut slot) = (key.as_bytes(), 0);
    while let [byte, others @ ..] = rest {
        let byte = if *byte == b'_' { b'-' } else { *byte };
        slot = (slot * 31 + byte as usize) % SLOTS;
        rest = others;
    }
    while !table[slot].is_empty() && !is_spelled(table[slot].as_bytes(), key.as_bytes()) {
        slot = (slot + 1) % SLOTS;
    }
    slot
}

const fn is_spelled(key: &[u8], wanted: &[u8]) -> bool {
    if key.len() != wanted.len() {
        return false;
    }
    let mut at = 0;
    while at < key.len() && (key[at] == wanted[at] || (key[at] == b'-' && wanted[at] == b'_')) {
        at += 1;
    }
    at == key.len()
}

/// Collects the keys of message files. A key is the first word of a line that begins with a letter.
const fn keys_of(mut files: &[&'static str]) -> [&'static str; SLOTS] {
    let mut keys = [""; SLOTS];
    while let [file, others @ ..] = files {
        let mut rest = *file;
        while let Some(first) = rest.as_bytes().first() {
            if first.is_ascii_lowercase() {
                let key = split_before(rest, b' ').0;
                keys[slot_of(key, &keys)] = key;
            }
            rest = split_before(rest, b'\n').1.split_at(1).1;
        }
        files = others;
    }
    keys
}

const fn split_before(text: &str, byte: u8) -> (&str, &str) {
    let (bytes, mut at) = (text.as_bytes(), 0);
    while bytes[at] != byte {
        at += 1;
    }
    text.split_at(at)
}
