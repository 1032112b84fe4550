//! The drivers, one by one or from a spreadsheet.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::Serialize;
use unicode_normalization::UnicodeNormalization;

use crate::depot::{Author, Depot};
use crate::exchange::{Driver, Duty};
use crate::record::DriverId;
use crate::support::error::{Code, Error, Flaw, Result};
use crate::support::files::TextFile;
use crate::support::input::{Row, SizeLimit, Table};
use crate::support::secret;
use crate::support::text::{Bilingual, listed, say};

const LONGEST_NAME: usize = 100;
const HEADINGS: [&[&str]; 3] = [
    &["id", "driver id", "driver", "azonosito", "torzsszam", "dolgozoi szam"],
    &["name", "driver name", "nev", "teljes nev"],
    &["pin", "pin code", "pin kod", "pinkod"],
];

pub(crate) struct Pin(String);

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

enum ListedPin {
    New(Pin),
    Kept { hash: String },
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct DriversImported {
    pub added: usize,
    pub updated: usize,
}

impl DriversImported {
    pub fn summary(&self) -> Bilingual {
        say!("drivers-imported", added = self.added, updated = self.updated)
    }
}

impl Depot {
    pub const DRIVER_LIST_LIMIT: SizeLimit = SizeLimit::kibibytes("a list of drivers", 256);

    pub fn add_driver(
        &self,
        id: &DriverId,
        (name, duty): (&str, Duty),
        pin: &Pin,
        may_replace: bool,
        author: &Author,
    ) -> Result<()> {
        let name = clean_name(name)?;
        let driver = Driver::new(name, duty, &secret::hash(&pin.0)?);
        self.change(author, format_args!("set {duty} {id}"), || {
            if !may_replace && self.store.drivers()?.contains_key(id) {
                return Err(Error::refused(Code::AlreadyExists, say!("driver-exists", id = id)));
            }
            self.store.set_driver(id, Some(&driver), author.now)
        })
    }

    pub fn remove_driver(&self, id: &DriverId, author: &Author) -> Result<()> {
        self.change(author, format_args!("removed driver {id}"), || {
            if self.store.drivers()?.contains_key(id) {
                self.store.set_driver(id, None, author.now)
            } else {
                Err(Error::refused(Code::UnknownDriver, say!("no-such-driver", id = id)))
            }
        })
    }

    /// What the list would do, if it gives any known driver a name or a PIN.
    pub fn drivers_changed_by(&self, file: &TextFile) -> Result<Vec<Bilingual>> {
        let (known, mut changes) = (self.store.drivers()?, Vec::new());
        let (mut added, mut pins) = (Vec::new(), Vec::new());
        for (id, (new, pin)) in file.parse(|text| parse_list(text, &known))? {
            match known.get(&id) {
                None => added.push(id),
                Some(old) => {
                    changes.extend(
                        (old.name != new)
                            .then(|| say!("driver-renamed", id = id, old = old.name, new = new)),
                    );
                    pins.extend(matches!(pin, ListedPin::New(_)).then_some(id));
                }
            }
        }
        changes.extend((!pins.is_empty()).then(|| say!("drivers-get-pins", ids = listed(&pins))));
        changes.extend(
            (!changes.is_empty() && !added.is_empty())
                .then(|| say!("drivers-are-new", ids = listed(&added))),
        );
        Ok(changes)
    }

    pub fn driver(&self, id: &DriverId) -> Result<Option<Driver>> {
        Ok(self.store.drivers()?.remove(id))
    }

    /// Takes every row or none. A known driver whose PIN is left empty keeps it.
    pub fn import_drivers(&self, file: &TextFile, author: &Author) -> Result<DriversImported> {
        let known: BTreeMap<DriverId, Driver> = self.store.drivers()?;
        let listed: BTreeMap<DriverId, (String, ListedPin)> =
            file.parse(|text| parse_list(text, &known))?;
        let mut drivers: Vec<(DriverId, Driver)> = Vec::new();
        for (id, (name, pin)) in listed {
            let duty = known.get(&id).map_or(Duty::Driver, Driver::duty);
            let hash = match pin {
                ListedPin::New(pin) => secret::hash(&pin.0)?,
                ListedPin::Kept { hash } => hash,
            };
            drivers.push((id, Driver::new(name, duty, &hash)));
        }
        let updated = drivers.iter().filter(|(id, _)| known.contains_key(id)).count();
        let added = drivers.len() - updated;
        self.change(
            author,
            format_args!("imported drivers: {added} added, {updated} updated"),
            || {
                drivers.iter().try_for_each(|(id, driver)| {
                    self.store.set_driver(id, Some(driver), author.now)
                })
            },
        )?;
        Ok(DriversImported { added, updated })
    }
}

fn parse_list(
    text: &str,
    known: &BTreeMap<DriverId, Driver>,
) -> Result<BTreeMap<DriverId, (String, ListedPin)>, Flaw> {
    let mut listed: BTreeMap<DriverId, (String, ListedPin)> = BTreeMap::new();
    for Row { line, cells: [id, name, pin] } in Table::parse(text, HEADINGS)?.0 {
        let flaw = |cause: String| Flaw::on_line(line, cause);
        let id: DriverId = id.parse().map_err(flaw)?;
        let name = clean_name(&name).map_err(|error| flaw(error.to_string()))?;
        let pin = match known.get(&id) {
            Some(driver) if pin.is_empty() => ListedPin::Kept { hash: driver.hash().to_owned() },
            _ => ListedPin::New(pin.parse().map_err(|_| {
                flaw(
                    "a PIN is 4 to 8 digits; if leading zeros were lost, format the column as text"
                        .to_owned(),
                )
            })?),
        };
        let is_twin = |other: &&DriverId| {
            **other != id && other.as_str().trim_start_matches('0') == id.as_str()
        };
        if let Some(twin) = known.keys().find(is_twin).filter(|_| !known.contains_key(&id)) {
            return Err(flaw(format!(
                "{id} looks like driver {twin} without its leading zeros; format the column as text"
            )));
        }
        if listed.insert(id.clone(), (name, pin)).is_some() {
            return Err(flaw(format!("duplicate driver id {id}")));
        }
    }
    if listed.is_empty() {
        return Err("there is no driver in it".into());
    }
    Ok(listed)
}

/// Composed, on one line, and without control characters.
fn clean_name(typed: &str) -> Result<String> {
    let words: Vec<&str> = typed
        .split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.is_empty())
        .collect();
    let name: String = words.join(" ").nfc().collect();
    if (1..=LONGEST_NAME).contains(&name.chars().count()) {
        Ok(name)
    } else {
        Err(Error::bad_input(Code::BadName, say!("bad-name", most = LONGEST_NAME)))
    }
}
