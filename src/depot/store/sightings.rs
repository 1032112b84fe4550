//! The index of which records name which serial, and the list of suspects.

use chrono::NaiveDate;
use rusqlite::params;

use super::Store;
use super::pack::RecordId;
use super::records::Stored;
use super::series::SeriesId;
use crate::columns::read_moment;
use crate::depot::books::misuse::{Boarding, Suspicion, Use};
use crate::fare::{Moment, ProductId};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::{Serial, UnitId};

const DAY_S: i64 = 86_400;
/// Those of serial ?1 from second ?2 to second ?3, with one look into each day that has any.
const OF_A_SERIAL: &str = "(SELECT sightings.day * 86400 + second AS at, record, series, used
    FROM touched CROSS JOIN sightings ON sightings.day = touched.day AND serial = ?1
    WHERE name = 'sightings' AND touched.day BETWEEN ?2 / 86400 - 1 AND ?3 / 86400 AND at BETWEEN ?2 AND ?3)";

pub(crate) struct SerialUse {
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

impl SerialUse {
    /// They are written fastest in this order.
    pub fn place(&self) -> (i64, Serial) {
        (self.at.timestamp().div_euclid(DAY_S), self.serial)
    }
}

impl Store {
    /// `previous` is the one that was added just before it, in the same commit.
    pub fn add_sighting(&self, sighting: &SerialUse, previous: Option<&SerialUse>) -> Result<()> {
        let (SerialUse { serial, used, at, record, series }, (day, _)) =
            (sighting, sighting.place());
        if previous.is_none_or(|it| it.place().0 != day) {
            self.0.run("INSERT INTO touch VALUES ('sightings', ?1)", [day])?;
        }
        let used: u8 = match used {
            Use::Mention => 0,
            Use::Boarding => 1,
            Use::Stamp(_) => 2,
        };
        let row = params![day, serial, at.timestamp().rem_euclid(DAY_S), record.0, series.0, used];
        self.0.run("INSERT OR IGNORE INTO sightings VALUES (?, ?, ?, ?, ?, ?)", row).map(drop)
    }

    /// The latest records that name a serial, oldest first.
    pub fn sightings(&self, serial: Serial, most: u32) -> Result<Vec<Stored>> {
        let sql = format!(
            "SELECT series, record FROM {OF_A_SERIAL} ORDER BY at DESC, record DESC LIMIT ?4"
        );
        let values =
            params![serial, Moment::MIN_UTC.timestamp(), Moment::MAX_UTC.timestamp(), most];
        let found = self.0.all(&sql, values, |row| {
            self.stored_as(SeriesId(row.get(0)?), RecordId(row.get(1)?))
        })?;
        Ok(found.into_iter().flatten().rev().collect())
    }

    /// In order of time.
    pub fn stamps(&self, serial: Serial, since: Moment) -> Result<Vec<Moment>> {
        let sql = format!("SELECT at FROM {OF_A_SERIAL} WHERE used = 2 ORDER BY at");
        let values = params![serial, since.timestamp(), Moment::MAX_UTC.timestamp()];
        self.0.all(&sql, values, |row| read_moment(row, 0))
    }

    /// With that serial, on its day by UTC. In Hungary that keeps an evening and its night together.
    pub fn boardings_beside(&self, sighting: &SerialUse) -> Result<Vec<Boarding>> {
        let sql = "SELECT day * 86400 + second, series FROM sightings WHERE day = ? AND serial = ? AND used = 1 LIMIT 200";
        self.0.all(sql, sighting.place(), |row| {
            Ok(Boarding {
                at: read_moment(row, 0)?,
                is_on_this_bus: SeriesId(row.get(1)?) == sighting.series,
            })
        })
    }

    /// The units on which a serial has been used.
    pub fn units_that_took(
        &self,
        serial: Serial,
        from: Moment,
        until: Moment,
    ) -> Result<Vec<UnitId>> {
        let sql = format!(
            "SELECT DISTINCT unit FROM {OF_A_SERIAL} CROSS JOIN series ON id = series WHERE used > 0 ORDER BY unit"
        );
        self.0.all(
            &sql,
            params![serial, from.timestamp(), until.timestamp()],
            |row| Ok(row.get(0)?),
        )
    }

    pub fn add_suspect(&self, Suspect { day, serial, suspicion, product }: &Suspect) -> Result<()> {
        let row = params![day, serial, suspicion.as_str(), product];
        self.0.run("INSERT OR IGNORE INTO suspects VALUES (?1, ?2, ?3, ?4)", row).map(drop)
    }
}
