//! Encoding text in a printer's code page. No byte that comes out of here can be a command.

use encoding_rs::WINDOWS_1250;
use unicode_normalization::UnicodeNormalization;

use crate::bus::device::CodePage;
use crate::support::input::unaccented;

/// The characters from 80 hex upwards.
const PC852: &str = "\
    ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
    └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■";
const PC437_LETTERS: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑ";

impl CodePage {
    pub fn epson_number(self) -> u8 {
        match self {
            Self::Pc852 => 18,
            Self::Wpc1250 => 45,
            Self::Pc437 => 0,
        }
    }

    /// Returns one byte for each printed column.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let spaced = text.nfc().map(|c| if c.is_whitespace() { ' ' } else { c });
        let visible = spaced.filter(|c| !c.is_control() && !is_invisible(*c));
        visible.flat_map(|c| self.nearest(c)).collect()
    }

    fn nearest(self, wanted: char) -> Vec<u8> {
        let like = |c: char| self.byte(c).or_else(|| self.byte(look_alike(c)));
        if let Some(byte) = like(wanted) {
            return vec![byte];
        }
        unaccented(&wanted.to_string()).map(|plain| like(plain).unwrap_or(b'?')).collect()
    }

    fn byte(self, wanted: char) -> Option<u8> {
        let in_table = |table: &str| {
            table.chars().zip(0x80..=0xFF).find(|(c, _)| *c == wanted).map(|(_, byte)| byte)
        };
        match self {
            _ if (' '..='~').contains(&wanted) => Some(wanted as u8),
            Self::Pc852 => in_table(PC852),
            Self::Pc437 => in_table(PC437_LETTERS),
            Self::Wpc1250 => match WINDOWS_1250.encode(&wanted.to_string()) {
                (bytes, _, false) => bytes.first().copied().filter(|byte| *byte >= 0x80),
                _ => None,
            },
        }
    }
}

/// Whether `c` is a soft hyphen, a zero-width character, a direction mark or a variation selector.
/// Pasted text often has these.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
}

fn look_alike(c: char) -> char {
    match c {
        'ő' => 'ö',
        'ű' => 'ü',
        'Ő' => 'Ö',
        'Ű' => 'Ü',
        '\u{2010}'..='\u{2015}' | '−' | '⁃' | '˗' | '⸺' | '⸻' => '-',
        '“'..='‟' | '«' | '»' | '″' | 'ʺ' => '"',
        '‘'..='‛' | '‹' | '›' | '′' | 'ʹ' | 'ʻ' | 'ʼ' | '´' => '\'',
        '•' | '·' | '‧' | '∙' => '*',
        '⁄' | '∕' => '/',
        '×' => 'x',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn the_long_umlauts_are_right_or_transliterated() {
        assert_eq!(CodePage::Pc852.encode("őűŐŰ"), [0x8B, 0xFB, 0x8A, 0xEB]);
        assert_eq!(CodePage::Wpc1250.encode("őűŐŰ"), [0xF5, 0xFB, 0xD5, 0xDB]);
        assert_eq!(CodePage::Pc437.encode("őÁ – 中…"), b"\x94A - ?...");
    }

    #[test]
    fn pasted_hyphens_quotes_and_invisible_characters_are_no_question_marks() {
        for page in CodePage::ALL {
            let name = page.encode("\u{feff}Minta\u{2011}Busz\u{2010}K\u{ad}ft.\u{200b}");
            assert_eq!(name, b"Minta-Busz-Kft.");
            let marks = page.encode("‚a‛ „b‟ «c» ‹d› e′ f″ gʼ ‒ ― • \u{2060}\u{200e}");
            assert!(!marks.contains(&b'?'));
        }
    }

    proptest! {
        #![proptest_config(crate::support::seeded::cases(500))]

        #[test]
        fn text_never_becomes_a_command(text in proptest::collection::vec(any::<char>(), 0..40)) {
            for page in CodePage::ALL {
                let bytes = page.encode(&String::from_iter(&text));
                prop_assert!(bytes.iter().all(|byte| *byte >= b' ' && *byte != 0x7F));
            }
        }
    }
}
