//! The numbers by which buses, receipts, passes, shifts and trips are known.

use std::fmt;
use std::str::FromStr;

use derive_more::Display;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::NumberFault;
use crate::support::textual::{from_text, identifier, serde_as_text};

identifier!(
    /// The name of a bus's computer. It is short enough for a receipt number to fit 58 mm paper.
    UnitId,
    20,
    NumberFault,
    NumberFault::UnitId
);

/// The name of one unbroken sequence of a unit's records and receipts. It is drawn at random, so a
/// unit that has lost its disk needs nobody's help to avoid its old numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Display)]
#[display("{}", String::from_utf8_lossy(_0))]
pub(crate) struct Series([u8; 4]);

impl Series {
    /// The characters of a series. I, L, O and U are left out, since they are misread.
    const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";

    /// Makes a series that begins with a letter, so that no spreadsheet takes it for a number.
    pub fn from_random(random: u64) -> Self {
        let [first, rest @ ..] = (random as u32).to_le_bytes().map(usize::from);
        let [second, third, fourth] = rest.map(|byte| Self::ALPHABET[byte % 32]);
        Self([Self::ALPHABET[10 + first % 22], second, third, fourth])
    }

    /// Returns the series in which this one's penalties are numbered, which is never this one.
    pub fn for_penalties(self) -> Self {
        let Self([first, second, third, fourth]) = self;
        let place = Self::ALPHABET.iter().position(|letter| *letter == first).unwrap_or(0);
        Self([Self::ALPHABET[10 + (place + 1) % 22], second, third, fourth])
    }
}

impl FromStr for Series {
    type Err = NumberFault;

    fn from_str(text: &str) -> Result<Self, NumberFault> {
        let letters: Option<[u8; 4]> = text.to_ascii_uppercase().into_bytes().try_into().ok();
        let is_sound = |letters: &[u8; 4]| letters.iter().all(|it| Self::ALPHABET.contains(it));
        letters.filter(is_sound).map(Self).ok_or_else(|| NumberFault::Series(text.into()))
    }
}

serde_as_text!(Series);

/// The number on a receipt: `101-K7M2-000042`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ReceiptNumber {
    pub unit: UnitId,
    pub series: Series,
    pub number: u32,
}

impl FromStr for ReceiptNumber {
    type Err = NumberFault;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || -> Option<Self> {
            let (rest, number) = text.trim().rsplit_once('-')?;
            let (unit, series) = rest.rsplit_once('-')?;
            let (unit, series) = (unit.parse().ok()?, series.parse().ok()?);
            Some(Self { unit, series, number: number.parse().ok()? })
        };
        parse().ok_or_else(|| NumberFault::Receipt(text.into()))
    }
}

impl fmt::Display for ReceiptNumber {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{}-{}-{:06}", self.unit, self.series, self.number))
    }
}

serde_as_text!(ReceiptNumber);

/// The number on the paper that holds a passenger's identity. It must have a digit and no accent,
/// which keeps names out.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Display)]
pub(crate) struct Certificate(String);

impl Certificate {
    /// Returns the number under which a certificate that was entered again is kept: `555/2`.
    pub fn repeated(&self, time: u32) -> Self {
        let ending = format!("/{time}");
        Self(self.0.chars().take(20 - ending.len()).chain(ending.chars()).collect())
    }
}

impl FromStr for Certificate {
    type Err = NumberFault;

    fn from_str(text: &str) -> Result<Self, NumberFault> {
        let number = text.split_whitespace().collect::<String>().to_ascii_uppercase();
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-/".contains(&byte);
        let is_a_number =
            number.bytes().all(is_allowed) && number.contains(|c: char| c.is_ascii_digit());
        (is_a_number && number.len() <= 20).then_some(Self(number)).ok_or(NumberFault::Certificate)
    }
}

serde_as_text!(Certificate);

/// The number of a pass or ticket: fifteen digits, the most that a spreadsheet keeps. The depot
/// draws serials at random, so after a restore from a backup it cannot count its way into those
/// that it has forgotten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Display)]
pub(crate) struct Serial(u64);

impl Serial {
    const BLOCK: u64 = 100_000_000_000_000;

    /// The depot's serials begin with 1 to 8.
    pub fn from_random(random: u64) -> Self {
        Self(Self::BLOCK + random % (8 * Self::BLOCK))
    }

    /// A ticket from a driver has a serial that begins with 9, made from its receipt number.
    pub fn of_receipt(receipt: &ReceiptNumber) -> Self {
        let text = receipt.to_string().to_ascii_uppercase();
        let [a, b, c, d, e, f, g, h, ..] = *blake3::hash(text.as_bytes()).as_bytes();
        Self(9 * Self::BLOCK + u64::from_le_bytes([a, b, c, d, e, f, g, h]) % Self::BLOCK)
    }

    pub fn as_key(self) -> i64 {
        self.0 as i64
    }

    pub fn from_key(key: i64) -> Self {
        Self(key as u64)
    }
}

impl FromStr for Serial {
    type Err = NumberFault;

    /// Takes a serial, with or without spaces, or the receipt number of a driver's ticket.
    fn from_str(text: &str) -> Result<Self, NumberFault> {
        let number = text.split_whitespace().collect::<String>().parse::<u64>().ok();
        if let Some(number) = number.filter(|it| (Self::BLOCK..10 * Self::BLOCK).contains(it)) {
            return Ok(Self(number));
        }
        let receipt = text.parse().map_err(|_| NumberFault::Serial(text.into()))?;
        Ok(Self::of_receipt(&receipt))
    }
}

/// A serial is text in JSON, and a number in the compact formats.
impl Serialize for Serial {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.collect_str(self)
        } else {
            serializer.serialize_u64(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Serial {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            from_text(deserializer, str::parse)
        } else {
            u64::deserialize(deserializer).map(Self)
        }
    }
}

/// The id of a shift or a trip. It is cut from the hash chain, so even two clones of a bus differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Display)]
#[display("{}", hex::encode(_0))]
pub(crate) struct Tag(pub [u8; 6]);

impl FromStr for Tag {
    type Err = NumberFault;

    fn from_str(text: &str) -> Result<Self, NumberFault> {
        hex::FromHex::from_hex(text.trim()).map(Self).map_err(|_| NumberFault::Tag(text.into()))
    }
}

serde_as_text!(Tag);
