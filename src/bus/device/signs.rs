//! The telegrams for destination and next-stop signs on the IBIS vehicle bus.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{SettingFault, Within};
use crate::bus::unit::SignData;
use crate::support::input::{fold, unaccented};
use crate::support::textual::keywords;

/// A telegram gives its count of blocks as one hexadecimal digit.
const MOST_BLOCKS: usize = 15;

/// `[signs]` in `unit.toml`. Nothing is sent that is not asked for.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SignSettings {
    line: Option<LineTelegram>,
    destination: Option<DestinationTelegram>,
    next_stop: Option<StopTelegram>,
    /// The destination code of each headsign.
    codes: BTreeMap<String, Within<0, 999>>,
    /// For each letter, the ASCII character in whose place the signs' font has it.
    characters: BTreeMap<char, Glyph>,
}

keywords! {
    LineTelegram {
        WithLetters = "DS001neu",
    }
}

keywords! {
    DestinationTelegram {
        Code = "DS003",
        Text = "DS003a",
    }
}

keywords! {
    StopTelegram {
        InBlocks = "DS003c",
        Of16 = "DS009",
        Of20 = "DS009a",
        Of24 = "DS009b",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "char")]
struct Glyph(char);

impl TryFrom<char> for Glyph {
    type Error = SettingFault;

    fn try_from(glyph: char) -> Result<Self, SettingFault> {
        let fault = || SettingFault::NotForASign(format!("{glyph:?}"));
        (' '..='~').contains(&glyph).then_some(Self(glyph)).ok_or_else(fault)
    }
}

impl SignSettings {
    pub fn is_in_use(&self) -> bool {
        self.line.is_some() || self.destination.is_some() || self.next_stop.is_some()
    }

    /// Returns the signs' telegrams. They are blank between trips, as is a destination with no
    /// code.
    pub(super) fn telegrams(&self, data: Option<&SignData>) -> Vec<String> {
        let [line, headsign, stop] =
            data.map_or([""; 3], |it| [it.line.as_str(), &it.headsign, &it.stop]);
        let code = || self.codes.iter().find(|(name, _)| fold(name) == fold(headsign));
        let line = self.line.map(|_| format!("q{:0>4.4}", self.spelled(line)));
        let destination = self.destination.map(|telegram| match telegram {
            DestinationTelegram::Code => format!("z{:03}", code().map_or(0, |(_, code)| code.0)),
            DestinationTelegram::Text => in_blocks("zA", 16, &self.spelled(headsign)),
        });
        let next_stop = self.next_stop.map(|telegram| match (telegram, self.spelled(stop)) {
            (StopTelegram::InBlocks, name) => in_blocks("zI", 4, &name),
            (StopTelegram::Of16, name) => format!("v{name:<16.16}"),
            (StopTelegram::Of20, name) => format!("v{name:<20.20}"),
            (StopTelegram::Of24, name) => format!("v{name:<24.24}"),
        });
        [line, destination, next_stop].into_iter().flatten().collect()
    }

    /// Spells text in IBIS's seven-bit alphabet, which has German letters and no other accents.
    fn spelled(&self, text: &str) -> String {
        let glyph = |letter: char| match letter {
            _ if let Some(Glyph(own)) = self.characters.get(&letter) => *own,
            'ä' => '{',
            'ö' => '|',
            'ü' => '}',
            'ß' => '~',
            'Ä' => '[',
            'Ö' => '\\',
            'Ü' => ']',
            '‐'..='―' => '-',
            _ => {
                let plain = unaccented(letter.encode_utf8(&mut [0; 4])).next();
                plain.filter(|it| (' '..='z').contains(it) && !"[\\]".contains(*it)).unwrap_or(' ')
            }
        };
        text.chars().map(glyph).collect()
    }
}

/// Pads text to whole blocks and prefixes their count. IBIS's digits after 9 are `:;<=>?`.
fn in_blocks(letters: &str, block: usize, text: &str) -> String {
    let blocks = text.len().div_ceil(block).clamp(1, MOST_BLOCKS);
    let (count, width) = (char::from(b'0' + blocks as u8), blocks * block);
    format!("{letters}{count}{text:<width$.width$}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn telegrams(settings: &str, stop: Option<&str>) -> Vec<String> {
        let data = stop.map(|stop| SignData {
            line: "8a".parse().unwrap(),
            headsign: "Dózsaváros".to_owned(),
            stop: stop.to_owned(),
        });
        toml::from_str::<SignSettings>(settings).unwrap().telegrams(data.as_ref())
    }

    #[test]
    fn each_telegram_has_its_length_and_only_the_buss_letters() {
        let text = "line = 'DS001neu'\ndestination = 'DS003a'\nnext_stop = 'DS003c'";
        let sent = telegrams(text, Some("Fűzfő–Üröm\r"));
        assert_eq!(sent, ["q008A", "zA1Dozsavaros      ", "zI3Fuzfo-]r|m  "]);
        assert_eq!(telegrams(text, None), ["q0000", "zA1                ", "zI1    "]);
        let coded = "destination = 'DS003'\nnext_stop = 'DS009'\n\
            codes = { dozsavaros = 12 }\ncharacters = { 'á' = '@' }";
        assert_eq!(telegrams(coded, Some("Autóbusz-állomás, Piac")), ["z012", "vAutobusz-@llom@s"]);
        assert_eq!(telegrams("", Some("Piac")), [""; 0]);
    }
}
