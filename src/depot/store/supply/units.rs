//! The buses' computers, and what each last said of itself.

use rusqlite::{Params, params};

use super::editions::Part;
use crate::columns::read_moment;
use crate::depot::store::rows::{from_json, from_row, insert, moment_if_any, to_json};
use crate::depot::store::{Units, Writable};
use crate::exchange::UnitReport;
use crate::fare::Moment;
use crate::support::error::{Result, refused};
use crate::support::release::Release;
use crate::support::sqlite::Queries;
use crate::ticket::{PublicKey, UnitId};

pub(crate) struct UnitRow {
    pub id: UnitId,
    pub key: PublicKey,
    pub revoked: bool,
    pub last_contact: Option<Moment>,
    pub report: Option<UnitReport>,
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

impl<Access> Units<'_, Access> {
    pub fn all(&self) -> Result<Vec<UnitRow>> {
        self.select("ORDER BY length(id), id", [])
    }

    pub fn get(&self, id: &UnitId) -> Result<Option<UnitRow>> {
        Ok(self.select("WHERE id = ?1", [id])?.pop())
    }

    pub fn known(&self, id: &UnitId) -> Result<UnitRow> {
        self.get(id)?.ok_or_else(|| refused!(UnknownUnit, "no-such-unit", id = id))
    }

    fn select(&self, clauses: &str, values: impl Params) -> Result<Vec<UnitRow>> {
        let columns = "id, public_key, revoked, last_contact, report, release, misdated";
        self.db.all(&format!("SELECT {columns} FROM units {clauses}"), values, |row| {
            let report: Option<String> = row.get("report")?;
            Ok(from_row!(row => UnitRow {
                id, key: row.get("public_key")?, revoked, release,
                last_contact: report.is_some().then(|| read_moment(row, "last_contact")).transpose()?,
                report: report.as_deref().map(from_json).transpose()?,
                misdated: moment_if_any(row, "misdated")?,
            }))
        })
    }

    pub fn contacts(&self) -> Result<Vec<Contact>> {
        let sql = "SELECT id, enrolled, revoked, last_contact FROM units ORDER BY length(id), id";
        self.db.all(sql, [], |row| {
            Ok(from_row!(row => Contact {
                id, enrolled: read_moment(row, "enrolled")?, revoked,
                last: moment_if_any(row, "last_contact")?,
            }))
        })
    }
}

impl Units<'_, Writable> {
    pub fn add(&self, id: &UnitId, key: &PublicKey, now: Moment) -> Result<()> {
        insert!(self.db, "INSERT INTO units" { id, public_key: key, enrolled: now.timestamp() })?;
        self.db.change_part(Part::Units, None, now)
    }

    pub fn revoke(&self, id: &UnitId, now: Moment) -> Result<()> {
        self.db.run("UPDATE units SET revoked = 1 WHERE id = ?1", [id])?;
        self.db.change_part(Part::Units, None, now)
    }

    /// Stores the release that a unit started with, unless a later start is already known.
    pub fn note_release(&self, id: &UnitId, release: Release, started: Moment) -> Result<()> {
        let sql = "UPDATE units SET release = ?2, started = ?3
            WHERE id = ?1 AND coalesce(started, 0) <= ?3";
        self.db.run(sql, params![id, release, started.timestamp()]).map(drop)
    }

    pub fn note_misdated(&self, id: &UnitId, now: Moment) -> Result<()> {
        let sql = "UPDATE units SET misdated = ?2 WHERE id = ?1";
        self.db.run(sql, params![id, now.timestamp()]).map(drop)
    }

    /// Stores a unit's status report, unless a newer one is known: a stick may come late.
    pub fn note_contact(&self, id: &UnitId, report: &UnitReport, at: Moment) -> Result<()> {
        let sql = "UPDATE units SET last_contact = ?2, report = ?3 WHERE id = ?1 AND coalesce(last_contact, 0) <= ?2";
        self.db.run(sql, params![id, at.timestamp(), to_json(report)?]).map(drop)
    }

    /// Marks the units' keys as changed, so that every bus is sent them again.
    pub fn send_again(&self, now: Moment) -> Result<()> {
        self.db.change_part(Part::Units, None, now)
    }
}
