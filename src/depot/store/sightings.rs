//! The index of which records name which serial, and the list of suspects.

use chrono::NaiveDate;
use rusqlite::params;

use super::{RecordId, SeriesId, Store};
use crate::columns::read_moment;
use crate::depot::books::misuse::{Boarding, Suspicion, Use};
use crate::fare::{Moment, ProductId};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::Serial;

pub(crate) struct Sighting {
    pub serial: Serial,
    pub used: Use,
    pub at: Moment,
    pub record: RecordId,
    pub series: SeriesId,
}

pub(crate) struct Suspect {
    pub day: NaiveDate,
    pub serial: Serial,
    pub suspicion: Suspicion,
    pub product: Option<ProductId>,
}

impl Store {
    pub fn add_sighting(&self, sighting: &Sighting) -> Result<()> {
        let Sighting { serial, used, at, record, series } = sighting;
        let used: u8 = match used {
            Use::Mention => 0,
            Use::Boarding => 1,
            Use::Stamp(_) => 2,
        };
        let row = params![serial, at.timestamp(), record.0, series.0, used];
        self.0.run("INSERT OR IGNORE INTO sightings VALUES (?1, ?2, ?3, ?4, ?5)", row).map(drop)
    }

    /// In order of time.
    pub fn stamps(&self, serial: Serial) -> Result<Vec<Moment>> {
        let sql = "SELECT at FROM sightings WHERE serial = ?1 AND used = 2 ORDER BY at";
        self.0.all(sql, [serial], |row| read_moment(row, 0))
    }

    /// With that serial, in the 24 hours from `midnight`.
    pub fn boardings_beside(&self, sighting: &Sighting, midnight: Moment) -> Result<Vec<Boarding>> {
        let sql = "SELECT at, series = ?3 FROM sightings
            WHERE serial = ?1 AND at BETWEEN ?2 AND ?2 + 86399 AND used = 1 LIMIT 200";
        self.0.all(sql, params![sighting.serial, midnight.timestamp(), sighting.series.0], |row| {
            Ok(Boarding { at: read_moment(row, 0)?, is_on_this_bus: row.get(1)? })
        })
    }

    pub fn add_suspect(&self, Suspect { day, serial, suspicion, product }: &Suspect) -> Result<()> {
        let row = params![day, serial, suspicion.as_str(), product];
        self.0.run("INSERT OR IGNORE INTO suspects VALUES (?1, ?2, ?3, ?4)", row).map(drop)
    }
}
