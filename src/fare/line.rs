//! Line names, and the sets of them that a tariff speaks of.

use std::ops::RangeInclusive;
use std::str::FromStr;

use derive_more::Display;
use unicode_normalization::UnicodeNormalization;

use super::fault::FareFault;
use crate::support::text::listed;
use crate::support::textual::serde_as_text;

/// A line's name in capitals and without spaces, so `8 a` is `8A`. Names match only whole.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Display)]
pub(crate) struct LineName(String);

impl LineName {
    /// The name is kept short, since a one-line pass carries it in its barcode.
    const LONGEST_BYTES: usize = 16;

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Returns the number that the name begins with: the 8 of `8A`.
    fn leading_number(&self) -> Option<u32> {
        self.0.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    }

    /// Returns a sort key that puts 2 before 10, and numbers before names.
    pub fn timetable_order(&self) -> (u32, Self) {
        (self.leading_number().unwrap_or(u32::MAX), self.clone())
    }
}

impl FromStr for LineName {
    type Err = FareFault;

    fn from_str(text: &str) -> Result<Self, FareFault> {
        let letters = text.nfc().filter(|c| !c.is_whitespace());
        let is_plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let name = if is_plain {
            text.to_ascii_uppercase()
        } else {
            letters.flat_map(char::to_uppercase).nfc().collect()
        };
        if (1..=Self::LONGEST_BYTES).contains(&name.len()) && !name.contains(char::is_control) {
            return Ok(Self(name));
        }
        Err(FareFault::NotALine(text.into(), Self::LONGEST_BYTES))
    }
}

serde_as_text!(LineName);

/// One line, or `900..999` for every line whose name begins with a number in that range.
#[derive(Clone, Debug, PartialEq, Display)]
pub(super) enum LinePattern {
    Named(LineName),
    #[display("{}..{}", _0.start(), _0.end())]
    Numbered(RangeInclusive<u32>),
}

impl FromStr for LinePattern {
    type Err = FareFault;

    fn from_str(text: &str) -> Result<Self, FareFault> {
        let Some((first, last)) = text.split_once("..") else {
            let is_a_number = |word: &&str| word.starts_with(|c: char| c.is_ascii_digit());
            let numbers = text.split_whitespace().filter(is_a_number);
            if text.contains([',', ';']) || numbers.count() > 1 {
                return Err(FareFault::SeveralLines(text.into()));
            }
            // 4-6 can be a line's name, but 900-999 is surely meant as a range.
            let ends: Vec<Option<u32>> =
                text.split(['-', '–']).map(|end| end.trim().parse().ok()).collect();
            if matches!(ends[..], [Some(first), Some(last)] if last.saturating_sub(first) >= 10) {
                return Err(FareFault::RangeWithADash(text.into()));
            }
            return text.parse().map(Self::Named);
        };
        match (first.trim().parse(), last.trim().parse()) {
            (Ok(first), Ok(last)) if first <= last => Ok(Self::Numbered(first..=last)),
            _ => Err(FareFault::NotARange(text.into())),
        }
    }
}

serde_as_text!(LinePattern);

#[derive(Clone, Debug, Default, PartialEq, serde::Deserialize, Display)]
#[display("{}", listed(_0))]
pub(super) struct Lines(Vec<LinePattern>);

impl Lines {
    pub fn contains(&self, line: &LineName) -> bool {
        let number = line.leading_number();
        self.0.iter().any(|pattern| match pattern {
            LinePattern::Named(name) => name == line,
            LinePattern::Numbered(range) => number.is_some_and(|it| range.contains(&it)),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn named(&self) -> impl Iterator<Item = &LineName> {
        self.0.iter().filter_map(|pattern| match pattern {
            LinePattern::Named(name) => Some(name),
            LinePattern::Numbered(_) => None,
        })
    }
}
