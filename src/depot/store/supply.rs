//! What the bundle is made from: tariffs, calendar, network, drivers, units and the deny list.

use std::collections::BTreeMap;

use rusqlite::{Row, params};

use super::{Store, from_json, to_json};
use crate::columns::read_moment;
use crate::exchange::Changes;
use crate::exchange::{Driver, Edition, Parts, Report};
use crate::fare::Moment;
use crate::network::Network;
use crate::record::{Denial, DriverId, Marks};
use crate::support::error::Result;
use crate::support::release::Release;
use crate::support::sqlite::Queries;
use crate::support::textual::keywords;
use crate::ticket::{PublicKey, Serial, UnitId};

keywords! {
    Part {
        Tariffs = "tariffs",
        Calendar = "calendar",
        Network = "network",
Timetables = "timetables",
        Signer = "signer",
        Drivers = "drivers",
        Units = "units",
    }
}

pub(crate) struct UnitRow {
    pub id: UnitId,
    pub key: PublicKey,
    pub revoked: bool,
    pub last_contact: Option<Moment>,
    pub report: Option<Report>,
    /// Unknown until one of its starts has arrived.
    pub release: Option<Release>,
    /// When records of a shift last came whose time could not be believed.
    pub misdated: Option<Moment>,
}

/// What it takes to tell whether a unit may still hold records.
pub(crate) struct Contact {
    pub id: UnitId,
    pub enrolled: Moment,
    pub revoked: bool,
    pub last: Option<Moment>,
}

impl Store {
    pub fn create(&self, url: &str) -> Result<()> {
        self.0.run("INSERT INTO depot (url, edition) VALUES (?1, 0)", [url]).map(drop)
    }

    pub fn url(&self) -> Result<String> {
        self.0.required("SELECT url FROM depot", [])
    }

    /// The public half of the key that signs the bundle. Only the first is kept, and no bus is sent it.
    pub fn note_key(&self, key: &PublicKey) -> Result<()> {
        let row = params![Part::Signer.as_str(), Edition::NONE, key.to_string()];
        self.0.run("INSERT OR IGNORE INTO parts VALUES (?1, ?2, ?3)", row).map(drop)
    }

    pub fn has_noted_another_key_than(&self, key: &PublicKey) -> Result<bool> {
        Ok(self.part_body(Part::Signer)?.is_some_and(|noted| noted != key.to_string()))
    }

    pub fn edition(&self) -> Result<Edition> {
        self.0.required("SELECT edition FROM depot", [])
    }

    /// Begins an edition that is newer than the present one and than `beyond`.
    pub fn next_edition(&self, beyond: Edition, now: Moment) -> Result<Edition> {
        let edition = self.edition()?.max(beyond).next(now);
        self.0.run("UPDATE depot SET edition = ?1", [edition]).map(|_| edition)
    }

    /// What a bus of that release lacks, when it has edition `since`.
    pub fn changes_since(&self, since: Edition, release: Release, now: Moment) -> Result<Changes> {
        self.read(|| {
            let changed: Vec<String> =
                self.0.all("SELECT name FROM parts WHERE changed > ?1", [since], |row| {
                    Ok(row.get(0)?)
                })?;
            let is_due = |part: Part| {
                since == Edition::NONE || changed.iter().any(|name| name == part.as_str())
            };
            let keys = |units: Vec<UnitRow>| {
                units.into_iter().filter(|it| !it.revoked).map(|it| (it.id, it.key)).collect()
            };
            let parts = Parts {
                tariffs: is_due(Part::Tariffs).then(|| self.tariff_texts()).transpose()?,
                calendar: is_due(Part::Calendar).then(|| self.calendar_text()).transpose()?,
                network: is_due(Part::Network).then(|| self.network()).transpose()?,
                drivers: is_due(Part::Drivers).then(|| self.drivers()).transpose()?,
                unit_keys: is_due(Part::Units).then(|| self.units().map(keys)).transpose()?,
            };
            let sql =
                "SELECT serial, expires, marks FROM denials WHERE changed > ?1 AND expires >= ?2";
            let mut denials: Vec<Denial> =
                self.0.all(sql, params![since, now.timestamp()], read_denial)?;
            // In order they compress better, and the bus inserts them faster.
            denials.sort_unstable_by_key(|denial| denial.serial);
            let has_timetables = release > Release::FIRST && is_due(Part::Timetables);
            let timetables = has_timetables.then(|| self.listed_timetables(since)).transpose()?;
            Ok(Changes { parts, denials, timetables, card_secrets: None })
        })
    }

    /// Whether anything but the deny list has changed.
    pub fn has_parts_after(&self, since: Edition) -> Result<bool> {
        self.0.required("SELECT max(changed) > ?1 FROM parts", [since])
    }

    /// Has the units' keys, and all that goes with them, sent to every bus again.
    pub fn resend_units(&self, now: Moment) -> Result<()> {
        self.change_part(Part::Units, None, now)
    }

    fn change_part(&self, part: Part, body: Option<&str>, now: Moment) -> Result<()> {
        let row = params![part.as_str(), self.next_edition(Edition::NONE, now)?, body];
        self.0.run("INSERT OR REPLACE INTO parts VALUES (?1, ?2, ?3)", row).map(drop)
    }

    fn part_body(&self, part: Part) -> Result<Option<String>> {
        self.0.value("SELECT body FROM parts WHERE name = ?1", [part.as_str()])
    }

    pub fn tariff_texts(&self) -> Result<Vec<String>> {
        self.0.all("SELECT text FROM tariffs ORDER BY position", [], |row| Ok(row.get(0)?))
    }

    pub fn set_tariff_texts(&self, texts: &[String], now: Moment) -> Result<()> {
        self.0.run("DELETE FROM tariffs", [])?;
        texts.iter().try_for_each(|text| {
            self.0.run("INSERT INTO tariffs (text) VALUES (?1)", [text]).map(drop)
        })?;
        self.change_part(Part::Tariffs, None, now)
    }

    pub fn calendar_text(&self) -> Result<String> {
        Ok(self.part_body(Part::Calendar)?.unwrap_or_default())
    }

    pub fn set_calendar_text(&self, text: &str, now: Moment) -> Result<()> {
        self.change_part(Part::Calendar, Some(text), now)
    }

    pub fn network(&self) -> Result<Network> {
        self.part_body(Part::Network)?.map_or(Ok(Network::default()), |text| from_json(&text))
    }

    pub fn set_network(&self, network: &Network, now: Moment) -> Result<()> {
        self.change_part(Part::Network, Some(&to_json(network)?), now)
    }

    /// Gives the edition in which they change.
    pub fn change_timetables(&self, now: Moment) -> Result<Edition> {
        self.change_part(Part::Timetables, None, now)?;
        self.edition()
    }

    pub fn drivers(&self) -> Result<BTreeMap<DriverId, Driver>> {
        let read =
            |row: &Row| Ok((row.get(0)?, Driver { name: row.get(1)?, pin_hash: row.get(2)? }));
        Ok(self.0.all("SELECT id, name, pin_hash FROM drivers", [], read)?.into_iter().collect())
    }

    /// `None` removes the driver.
    pub fn set_driver(&self, id: &DriverId, driver: Option<&Driver>, now: Moment) -> Result<()> {
        if let Some(driver) = driver {
            self.0.run(
                "INSERT INTO names VALUES (?1, ?2, ?3)",
                params![id, now.timestamp(), driver.name],
            )?;
        }
        match driver {
            Some(it) => self.0.run(
                "INSERT OR REPLACE INTO drivers VALUES (?1, ?2, ?3)",
                params![id, it.name, it.pin_hash],
            )?,
            None => self.0.run("DELETE FROM drivers WHERE id = ?1", [id])?,
        };
        self.change_part(Part::Drivers, None, now)
    }

    pub fn units(&self) -> Result<Vec<UnitRow>> {
        self.0.all("SELECT * FROM units ORDER BY length(id), id", [], read_unit)
    }

    pub fn contacts(&self) -> Result<Vec<Contact>> {
        let sql = "SELECT id, enrolled, revoked, last_contact FROM units ORDER BY length(id), id";
        self.0.all(sql, [], |row| {
            let last = row.get::<_, Option<i64>>(3)?.and_then(Moment::from_timestamp_secs);
            Ok(Contact {
                id: row.get(0)?,
                enrolled: read_moment(row, 1)?,
                revoked: row.get(2)?,
                last,
            })
        })
    }

    pub fn unit(&self, id: &UnitId) -> Result<Option<UnitRow>> {
        Ok(self.0.all("SELECT * FROM units WHERE id = ?1", [id], read_unit)?.pop())
    }

    /// An old stick does not overwrite a later start's.
    pub fn note_release(&self, id: &UnitId, release: Release, started: Moment) -> Result<()> {
        let sql = "UPDATE units SET release = ?2, started = ?3
            WHERE id = ?1 AND coalesce(started, 0) <= ?3";
        self.0.run(sql, params![id, release, started.timestamp()]).map(drop)
    }

    pub fn note_misdated(&self, id: &UnitId, now: Moment) -> Result<()> {
        self.0
            .run("UPDATE units SET misdated = ?2 WHERE id = ?1", params![id, now.timestamp()])
            .map(drop)
    }

    pub fn add_unit(&self, id: &UnitId, key: &PublicKey, now: Moment) -> Result<()> {
        self.0.run(
            "INSERT INTO units (id, public_key, enrolled) VALUES (?1, ?2, ?3)",
            params![id, key, now.timestamp()],
        )?;
        self.change_part(Part::Units, None, now)
    }

    pub fn revoke_unit(&self, id: &UnitId, now: Moment) -> Result<()> {
        self.0.run("UPDATE units SET revoked = 1 WHERE id = ?1", [id])?;
        self.change_part(Part::Units, None, now)
    }

    /// An old stick does not overwrite a newer report.
    pub fn note_contact(&self, id: &UnitId, report: &Report, at: Moment) -> Result<()> {
        let sql = "UPDATE units SET last_contact = ?2, report = ?3 WHERE id = ?1 AND coalesce(last_contact, 0) <= ?2";
        self.0.run(sql, params![id, at.timestamp(), to_json(report)?]).map(drop)
    }

    pub fn marks(&self, serial: Serial) -> Result<Marks> {
        Ok(self
            .0
            .value("SELECT marks FROM denials WHERE serial = ?1", [serial])?
            .unwrap_or_default())
    }

    pub fn set_denial(&self, denial: &Denial, edition: Edition) -> Result<()> {
        let sql = "INSERT INTO denials VALUES (?1, ?2, ?3, ?4)
            ON CONFLICT DO UPDATE SET expires = max(expires, ?2), marks = ?3, changed = ?4";
        self.0
            .run(sql, params![denial.serial, denial.expires.timestamp(), denial.marks, edition])
            .map(drop)
    }
}

fn read_denial(row: &Row) -> Result<Denial> {
    Ok(Denial { serial: row.get(0)?, expires: read_moment(row, 1)?, marks: row.get(2)? })
}

fn read_unit(row: &Row) -> Result<UnitRow> {
    let report = row.get::<_, Option<String>>(4)?.map(|text| from_json(&text)).transpose()?;
    let last_contact = report.is_some().then(|| read_moment(row, 3)).transpose()?;
    Ok(UnitRow {
        id: row.get(0)?,
        key: row.get(1)?,

        revoked: row.get(2)?,
        last_contact,
        report,
        release: row.get("release")?,
        misdated: row.get::<_, Option<i64>>("misdated")?.and_then(Moment::from_timestamp_secs),
    })
}
