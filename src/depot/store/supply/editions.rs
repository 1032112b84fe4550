//! What the bundle is made from: tariffs, calendar, network, drivers, units and the deny list.

use std::collections::BTreeMap;

use rusqlite::{Params, Row, params};

use crate::columns::read_moment;
use crate::depot::store::rows::{from_row, insert, moment, moment_if_any, parsed};
use crate::depot::store::{Store, from_json, to_json};
use crate::exchange::{Changes, Driver, Edition, Parts, Report};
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
    /// The release that the unit runs, unknown until one of its start records has arrived.
    pub release: Option<Release>,
    /// When the unit last delivered records of a shift whose times could not be believed.
    pub misdated: Option<Moment>,
}

/// A unit's enrolment and last contact, which tell whether it may hold undelivered records.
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

    /// Stores the public key that signs bundles, unless one is stored. No bus is sent it.
    pub fn note_key(&self, key: &PublicKey) -> Result<()> {
        let (name, body) = (Part::Signer.as_str(), key.to_string());
        insert!(self.0, "INSERT OR IGNORE INTO parts" { name, changed: Edition::NONE, body })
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

    /// Returns what a bus lacks that runs `release` and has edition `since` of the bundle.
    pub fn changes_since(&self, since: Edition, release: Release, now: Moment) -> Result<Changes> {
        self.read(|| {
            let sql = "SELECT name FROM parts WHERE changed > ?1";
            let changed: Vec<Part> = self.0.all(sql, [since], |row| parsed(row, "name"))?;
            let is_due = |part: Part| since == Edition::NONE || changed.contains(&part);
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
                self.0.all(sql, params![since, now.timestamp()], |row| {
                    Ok(Denial {
                        serial: row.get(0)?,
                        expires: read_moment(row, 1)?,
                        marks: row.get(2)?,
                    })
                })?;
            // Sorted denials compress better, and the bus inserts them faster.
            denials.sort_unstable_by_key(|denial| denial.serial);
            let has_timetables = release > Release::FIRST && is_due(Part::Timetables);
            let timetables = has_timetables.then(|| self.listed_timetables(since)).transpose()?;
            Ok(Changes { parts, denials, timetables, card_secrets: None })
        })
    }

    /// Whether anything but the deny list has changed after edition `since`.
    pub fn has_parts_after(&self, since: Edition) -> Result<bool> {
        self.0.required("SELECT max(changed) > ?1 FROM parts", [since])
    }

    /// Marks the units' keys as changed, so that every bus is sent them again.
    pub fn resend_units(&self, now: Moment) -> Result<()> {
        self.change_part(Part::Units, None, now)
    }

    fn change_part(&self, part: Part, body: Option<&str>, now: Moment) -> Result<()> {
        let changed = self.next_edition(Edition::NONE, now)?;
        insert!(self.0, "REPLACE INTO parts" { name: part.as_str(), changed, body })
    }

    fn part_body(&self, part: Part) -> Result<Option<String>> {
        self.0.value("SELECT body FROM parts WHERE name = ?1", [part.as_str()])
    }

    pub fn tariff_texts(&self) -> Result<Vec<String>> {
        self.0.all("SELECT text FROM tariffs ORDER BY position", [], |row| Ok(row.get(0)?))
    }

    pub fn set_tariff_texts(&self, texts: &[String], now: Moment) -> Result<()> {
        self.0.run("DELETE FROM tariffs", [])?;
        for text in texts {
            insert!(self.0, "INSERT INTO tariffs" { text })?;
        }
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

    /// Marks the timetables as changed, and returns the new edition.
    pub fn change_timetables(&self, now: Moment) -> Result<Edition> {
        self.change_part(Part::Timetables, None, now)?;
        self.edition()
    }

    pub fn drivers(&self) -> Result<BTreeMap<DriverId, Driver>> {
        let read = |row: &Row| Ok((row.get("id")?, from_row!(row => Driver { name, pin_hash })));
        Ok(self.0.all("SELECT id, name, pin_hash FROM drivers", [], read)?.into_iter().collect())
    }

    /// Adds or replaces a driver, or removes the driver if `driver` is `None`.
    pub fn set_driver(&self, id: &DriverId, driver: Option<&Driver>, now: Moment) -> Result<()> {
        if let Some(Driver { name, pin_hash }) = driver {
            insert!(self.0, "INSERT INTO names" { driver: id, since: now.timestamp(), name })?;
            insert!(self.0, "REPLACE INTO drivers" { id, name, pin_hash })?;
        } else {
            self.0.run("DELETE FROM drivers WHERE id = ?1", [id])?;
        }
        self.change_part(Part::Drivers, None, now)
    }

    pub fn units(&self) -> Result<Vec<UnitRow>> {
        self.select_units("ORDER BY length(id), id", [])
    }

    fn select_units(&self, clauses: &str, values: impl Params) -> Result<Vec<UnitRow>> {
        let columns = "id, public_key, revoked, last_contact, report, release, misdated";
        self.0.all(&format!("SELECT {columns} FROM units {clauses}"), values, |row| {
            let report: Option<String> = row.get("report")?;
            Ok(from_row!(row => UnitRow {
                id, key: row.get("public_key")?, revoked, release,
                last_contact: report.is_some().then(|| moment(row, "last_contact")).transpose()?,
                report: report.as_deref().map(from_json).transpose()?,
                misdated: moment_if_any(row, "misdated")?,
            }))
        })
    }

    pub fn contacts(&self) -> Result<Vec<Contact>> {
        let sql = "SELECT id, enrolled, revoked, last_contact FROM units ORDER BY length(id), id";
        self.0.all(sql, [], |row| {
            Ok(from_row!(row => Contact {
                id, enrolled: moment(row, "enrolled")?, revoked,
                last: moment_if_any(row, "last_contact")?,
            }))
        })
    }

    pub fn unit(&self, id: &UnitId) -> Result<Option<UnitRow>> {
        Ok(self.select_units("WHERE id = ?1", [id])?.pop())
    }

    /// Stores the release that a unit started with, unless a later start is already known.
    pub fn note_release(&self, id: &UnitId, release: Release, started: Moment) -> Result<()> {
        let sql = "UPDATE units SET release = ?2, started = ?3
            WHERE id = ?1 AND coalesce(started, 0) <= ?3";
        self.0.run(sql, params![id, release, started.timestamp()]).map(drop)
    }

    pub fn note_misdated(&self, id: &UnitId, now: Moment) -> Result<()> {
        let sql = "UPDATE units SET misdated = ?2 WHERE id = ?1";
        self.0.run(sql, params![id, now.timestamp()]).map(drop)
    }

    pub fn add_unit(&self, id: &UnitId, key: &PublicKey, now: Moment) -> Result<()> {
        insert!(self.0, "INSERT INTO units" { id, public_key: key, enrolled: now.timestamp() })?;
        self.change_part(Part::Units, None, now)
    }

    pub fn revoke_unit(&self, id: &UnitId, now: Moment) -> Result<()> {
        self.0.run("UPDATE units SET revoked = 1 WHERE id = ?1", [id])?;
        self.change_part(Part::Units, None, now)
    }

    /// Stores a unit's status report, unless a newer one is known: a stick may come late.
    pub fn note_contact(&self, id: &UnitId, report: &Report, at: Moment) -> Result<()> {
        let sql = "UPDATE units SET last_contact = ?2, report = ?3 WHERE id = ?1 AND coalesce(last_contact, 0) <= ?2";
        self.0.run(sql, params![id, at.timestamp(), to_json(report)?]).map(drop)
    }

    pub fn marks(&self, serial: Serial) -> Result<Marks> {
        let sql = "SELECT marks FROM denials WHERE serial = ?1";
        Ok(self.0.value(sql, [serial])?.unwrap_or_default())
    }

    pub fn set_denial(&self, denial: &Denial, edition: Edition) -> Result<()> {
        let Denial { serial, expires, marks } = denial;
        insert!(self.0, "INSERT INTO denials" {
            serial, expires: expires.timestamp(), marks, changed: edition,
        } "ON CONFLICT DO UPDATE
            SET expires = max(expires, :expires), marks = :marks, changed = :changed")
    }
}
