//! Text into a printer's code page. No byte that comes out of here can be a command.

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

    /// One byte for each printed column.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let spaced = text.nfc().map(|c| if c.is_whitespace() { ' ' } else { c });
        spaced.filter(|c| !c.is_control()).flat_map(|c| self.nearest(c)).collect()
    }

    fn nearest(self, wanted: char) -> Vec<u8> {
        let look_alike = match wanted {
            'ő' => 'ö',
            'ű' => 'ü',
            'Ő' => 'Ö',
            'Ű' => 'Ü',
            '–' | '—' | '−' => '-',
            '„' | '“' | '”' => '"',
            '‘' | '’' => '\'',
            other => other,
        };
        if let Some(byte) = self.byte(wanted).or_else(|| self.byte(look_alike)) {
            return vec![byte];
        }
        unaccented(&wanted.to_string()).map(|plain| self.byte(plain).unwrap_or(b'?')).collect()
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
