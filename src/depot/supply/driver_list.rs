//! Reading a list of drivers from a spreadsheet, and checking a driver's name and PIN.

use std::collections::BTreeMap;
use std::str::FromStr;

use unicode_normalization::UnicodeNormalization;

use crate::exchange::Driver;
use crate::record::DriverId;
use crate::support::error::{Code, Error, Flaw, Result};
use crate::support::input::{Row, SizeLimit, Table};
use crate::support::secret;
use crate::support::text::{faults, phrase, say};

pub(crate) const DRIVER_LIST_LIMIT: SizeLimit = SizeLimit::kib(phrase!("limit-drivers"), 256);
const LONGEST_NAME: usize = 100;
const HEADINGS: [&[&str]; 3] = [
    &["id", "driver id", "driver", "azonosito", "torzsszam", "dolgozoi szam"],
    &["name", "driver name", "nev", "teljes nev"],
    &["pin", "pin code", "pin kod", "pinkod"],
];

faults! {
    DriverListFault {
        Name(most: usize) = "bad-name",
        Pin = "fault-listed-pin",
        LostZeros(id: DriverId, twin: DriverId) = "fault-lost-zeros",
        Duplicate(id: DriverId) = "fault-duplicate-driver",
        Empty = "fault-no-driver",
    }
}

pub(crate) struct Pin(String);

impl Pin {
    pub(super) fn hash(&self) -> Result<String> {
        secret::hash(&self.0)
    }
}

impl FromStr for Pin {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let digits = text.trim();
        if (4..=8).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            Ok(Self(digits.to_owned()))
        } else {
            Err(Error::bad_input(Code::BadPin, say!("bad-pin")))
        }
    }
}

pub(super) enum ListedPin {
    New(Pin),
    Kept { hash: String },
}

/// Returns each listed driver's name and PIN. `known` are the drivers that the depot has already.
pub(super) fn parse(
    text: &str,
    known: &BTreeMap<DriverId, Driver>,
) -> Result<BTreeMap<DriverId, (String, ListedPin)>, Flaw> {
    let mut listed: BTreeMap<DriverId, (String, ListedPin)> = BTreeMap::new();
    for Row { line, cells: [id, name, pin] } in Table::parse(text, HEADINGS)?.0 {
        let flaw = |fault: DriverListFault| Flaw::on_line(line, fault);
        let id: DriverId = id.parse().map_err(|fault| Flaw::on_line(line, fault))?;
        let name = clean_name(&name).map_err(flaw)?;
        let pin = match known.get(&id) {
            Some(driver) if pin.is_empty() => ListedPin::Kept { hash: driver.hash().to_owned() },
            _ => ListedPin::New(pin.parse().map_err(|_| flaw(DriverListFault::Pin))?),
        };
        // A spreadsheet turns 007 into 7, which would add a second driver beside the first.
        let with_zeros = |other: &&DriverId| other.as_str().trim_start_matches('0') == id.as_str();
        if !known.contains_key(&id)
            && let Some(twin) = known.keys().find(with_zeros)
        {
            return Err(flaw(DriverListFault::LostZeros(id, twin.clone())));
        }
        if listed.insert(id.clone(), (name, pin)).is_some() {
            return Err(flaw(DriverListFault::Duplicate(id)));
        }
    }
    if listed.is_empty() { Err(DriverListFault::Empty.into()) } else { Ok(listed) }
}

/// Returns a name on one line, with composed accents and no control characters.
pub(super) fn clean_name(typed: &str) -> Result<String, DriverListFault> {
    let words = typed.split(|c: char| c.is_whitespace() || c.is_control());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let name: String = words.join(" ").nfc().collect();
    let fits = (1..=LONGEST_NAME).contains(&name.chars().count());
    if fits { Ok(name) } else { Err(DriverListFault::Name(LONGEST_NAME)) }
}
