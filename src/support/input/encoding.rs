//! From the bytes of a saved file to composed text with Unix line ends.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::InputFault;
use crate::support::error::Flaw;

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1250.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, Flaw> {
    let (encoding, mark_length) = encoding_of(bytes)?;
    clean(encoding, &bytes[mark_length..])
}

/// Detects the encoding, and returns it with the length of its byte-order mark.
pub(super) fn encoding_of(bytes: &[u8]) -> Result<(&'static Encoding, usize), Flaw> {
    Encoding::for_bom(bytes).map_or_else(|| Ok((guess(bytes)?, 0)), Ok)
}

pub(super) fn clean(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, Flaw> {
    let (text, malformed): (Cow<str>, bool) = encoding.decode_without_bom_handling(bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // DOS programs end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');

    let stray = |c: char| (c.is_control() && !"\n\t".contains(c)) || (malformed && c == '\u{fffd}');
    let misread =
        text.find(stray).or_else(|| (encoding == WINDOWS_1250).then(|| symbol_in_word(text))?);
    match misread {
        Some(offset) => {
            Err(Flaw::at_byte(text.as_bytes(), offset, InputFault::Encoding(encoding.name())))
        }
        None if text.is_ascii() || is_nfc(text) => Ok(text.to_owned()),
        None => Ok(text.nfc().collect()),
    }
}

fn guess(bytes: &[u8]) -> Result<&'static Encoding, Flaw> {
    match (bytes, std::str::from_utf8(bytes)) {
        ([1..=255, 0, ..], _) => Ok(UTF_16LE),
        ([0, 1..=255, ..], _) => Ok(UTF_16BE),
        (_, Ok(_)) => Ok(UTF_8),
        (_, Err(error)) if has_utf8_accents(bytes) => {
            Err(Flaw::at_byte(bytes, error.valid_up_to(), InputFault::MixedEncodings))
        }
        (_, Err(_)) => Ok(WINDOWS_1250),
    }
}

/// Looks for UTF-8's accented letters. In Windows-1250 they would be `Ă` or `Ĺ` and a symbol, which
/// nobody writes.
fn has_utf8_accents(bytes: &[u8]) -> bool {
    bytes.windows(2).any(|pair| matches!(pair, [0xC3 | 0xC5, 0x80..=0xBF]))
}

/// Finds a symbol inside a word, which is how an accented letter of a DOS or Mac code page comes
/// out when it is read as Windows-1250.
fn symbol_in_word(text: &str) -> Option<usize> {
    text.char_indices().find_map(|(offset, symbol)| {
        let suspect = "‚‹‡†ˇ˘¤µ—”".contains(symbol);
        let before = text[..offset].ends_with(char::is_alphabetic);
        let after = text[offset + symbol.len_utf8()..].starts_with(char::is_alphabetic);
        (suspect && before && after).then_some(offset)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "név\nGyőr, Fűzfő\n";

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let marked = format!("\u{feff}{TEXT}");
        let forms = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(TEXT, u16::to_le_bytes),
            WINDOWS_1250.encode(TEXT).0.into_owned(),
            TEXT.replace('\n', "\r\n").into_bytes(),
            TEXT.nfd().collect::<String>().into_bytes(),
        ];
        for form in forms {
            assert_eq!(decode(&form).unwrap(), TEXT);
        }
    }

    #[test]
    fn what_would_be_misread_is_refused_with_its_line() {
        let mixed = b"n\xc3\xa9v\nGy\xf5r";
        let dos = b"name\nGy\x8br";
        let binary: &[u8] = b"PK\n\x03\x04";
        for bytes in [mixed, dos, binary] {
            assert_eq!(decode(bytes).unwrap_err().line, Some(2));
        }
    }
}
