//! Adding and removing drivers and inspectors, one by one or from a spreadsheet.

use serde::Serialize;

use super::Supply;
use super::driver_list::{self, ListedPin, Pin, clean_name};
use crate::depot::books::{Author, Change};
use crate::exchange::{Driver, Duty};
use crate::record::DriverId;
use crate::support::error::{Code, Error, Result, refused};
use crate::support::files::TextFile;
use crate::support::text::{Bilingual, Fault, listed, say};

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

impl Supply<'_> {
    pub fn driver(&self, id: &DriverId) -> Result<Option<Driver>> {
        Ok(self.drivers.all()?.remove(id))
    }

    pub fn add_driver(
        &self,
        id: &DriverId,
        (name, duty): (&str, Duty),
        pin: &Pin,
        may_replace: bool,
        author: &Author,
    ) -> Result<()> {
        let name =
            clean_name(name).map_err(|fault| Error::bad_input(Code::BadName, fault.bilingual()))?;
        let driver = Driver::new(name, duty, &pin.hash()?);
        self.log.make(author, Change::DriverSet { id: id.clone(), duty }, || {
            if !may_replace && self.driver(id)?.is_some() {
                return Err(refused!(AlreadyExists, "driver-exists", id = id));
            }
            self.drivers.set(id, &driver, author.now)
        })
    }

    pub fn remove_driver(&self, id: &DriverId, author: &Author) -> Result<()> {
        self.log.make(author, Change::DriverRemoved { id: id.clone() }, || {
            self.driver(id)?.ok_or_else(|| refused!(UnknownDriver, "no-such-driver", id = id))?;
            self.drivers.remove(id, author.now)
        })
    }

    /// Says what a list would change, so that the administrator can be asked first. A list that
    /// only adds drivers needs no question, and gives nothing.
    pub fn drivers_changed_by(&self, file: &TextFile) -> Result<Vec<Bilingual>> {
        let (known, mut changes) = (self.drivers.all()?, Vec::new());
        let (mut added, mut with_new_pins) = (Vec::new(), Vec::new());
        for (id, (new, pin)) in file.parse(|text| driver_list::parse(text, &known))? {
            let Some(old) = known.get(&id) else {
                added.push(id);
                continue;
            };
            if old.name != new {
                changes.push(say!("driver-renamed", id = id, old = old.name, new = new));
            }
            if let ListedPin::New(_) = pin {
                with_new_pins.push(id);
            }
        }
        if !with_new_pins.is_empty() {
            changes.push(say!("drivers-get-pins", ids = listed(&with_new_pins)));
        }
        if !changes.is_empty() && !added.is_empty() {
            changes.push(say!("drivers-are-new", ids = listed(&added)));
        }
        Ok(changes)
    }

    /// Takes every row or none. A known driver whose PIN is left empty keeps the old one.
    pub fn import_drivers(&self, file: &TextFile, author: &Author) -> Result<DriversImported> {
        let known = self.drivers.all()?;
        let mut drivers: Vec<(DriverId, Driver)> = Vec::new();
        for (id, (name, pin)) in file.parse(|text| driver_list::parse(text, &known))? {
            let duty = known.get(&id).map_or(Duty::Driver, Driver::duty);
            let hash = match pin {
                ListedPin::New(pin) => pin.hash()?,
                ListedPin::Kept { hash } => hash,
            };
            drivers.push((id, Driver::new(name, duty, &hash)));
        }
        let updated = drivers.iter().filter(|(id, _)| known.contains_key(id)).count();
        let added = drivers.len() - updated;
        self.log.make(author, Change::DriversImported { added, updated }, || {
            drivers.iter().try_for_each(|(id, driver)| self.drivers.set(id, driver, author.now))
        })?;
        Ok(DriversImported { added, updated })
    }
}
