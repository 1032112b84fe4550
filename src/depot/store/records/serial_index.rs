//! The index of serial uses (the table `sightings`), and the serials suspected of misuse.

use chrono::NaiveDate;
use rusqlite::{Row, params};

use super::pack::RecordId;
use super::series::SeriesId;
use super::stored::StoredRecord;
use crate::columns::read_moment;
use crate::depot::books::Period;
use crate::depot::books::misuse::{PassBoarding, Suspicion, Use};
use crate::depot::store::rows::{from_row, insert, parsed};
use crate::depot::store::{Records, SerialIndex, Writable};
use crate::fare::{Moment, ProductId};
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::{Serial, UnitId};

const DAY_S: i64 = 86_400;
/// How each [`Use`] is stored in the column `used`.
const MENTION: u8 = 0;
const BOARDING: u8 = 1;
const STAMP: u8 = 2;
/// A subquery for the uses of serial ?1 from Unix second ?2 to ?3. The index goes by day, so the
/// query looks once into each day that has any uses.
const USES: &str = "(SELECT sightings.day * 86400 + second AS at, record, series, used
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
    /// Returns the use's key in the index: UTC day and serial. Writing is fastest in this order.
    pub fn place(&self) -> (i64, Serial) {
        (self.at.timestamp().div_euclid(DAY_S), self.serial)
    }
}

impl<Access> SerialIndex<'_, Access> {
    /// Returns the latest `most` records that name a serial, oldest first.
    pub fn records_naming(&self, serial: Serial, most: u32) -> Result<Vec<StoredRecord>> {
        let sql =
            format!("SELECT series, record FROM {USES} ORDER BY at DESC, record DESC LIMIT ?4");
        let values =
            params![serial, Moment::MIN_UTC.timestamp(), Moment::MAX_UTC.timestamp(), most];
        let read = |row: &Row| {
            self.db.tables::<Records>().by_id(SeriesId(row.get(0)?), RecordId(row.get(1)?))
        };
        Ok(self.db.all(&sql, values, read)?.into_iter().flatten().rev().collect())
    }

    /// Returns the times at which a ticket was stamped, the earliest first.
    pub fn stamps(&self, serial: Serial, since: Moment) -> Result<Vec<Moment>> {
        let sql = format!("SELECT at FROM {USES} WHERE used = {STAMP} ORDER BY at");
        let values = params![serial, since.timestamp(), Moment::MAX_UTC.timestamp()];
        self.db.all(&sql, values, |row| read_moment(row, 0))
    }

    /// Returns the boardings with the same serial on the same UTC day. In Hungary that ends at 01:00
    /// or 02:00, so midnight does not split an evening.
    pub fn boardings_that_day(&self, serial_use: &SerialUse) -> Result<Vec<PassBoarding>> {
        let sql = "SELECT day * 86400 + second, series FROM sightings
            WHERE day = ?1 AND serial = ?2 AND used = ?3 LIMIT 200";
        let (day, serial) = serial_use.place();
        self.db.all(sql, params![day, serial, BOARDING], |row| {
            let is_on_this_bus = SeriesId(row.get(1)?) == serial_use.series;
            Ok(PassBoarding { at: read_moment(row, 0)?, is_on_this_bus })
        })
    }

    /// Returns the units on which a serial was stamped or used to board.
    pub fn units_that_took(
        &self,
        serial: Serial,
        from: Moment,
        until: Moment,
    ) -> Result<Vec<UnitId>> {
        let sql = format!(
            "SELECT DISTINCT unit FROM {USES} CROSS JOIN series ON id = series
             WHERE used != {MENTION} ORDER BY unit"
        );
        let values = params![serial, from.timestamp(), until.timestamp()];
        self.db.all(&sql, values, |row| Ok(row.get(0)?))
    }

    pub fn count_suspects(&self, days: Period) -> Result<u32> {
        self.db.required(
            "SELECT count(*) FROM suspects WHERE day BETWEEN ?1 AND ?2",
            [days.from, days.to],
        )
    }

    pub fn suspects(&self, days: Period, most: u32) -> Result<Vec<Suspect>> {
        let sql = "SELECT day, serial, suspicion, product FROM suspects WHERE day BETWEEN ?1 AND ?2 ORDER BY day DESC LIMIT ?3";
        self.db.all(sql, params![days.from, days.to, most], |row| {
            Ok(from_row!(row => Suspect {
                day, serial, suspicion: parsed(row, "suspicion")?, product,
            }))
        })
    }
}

impl SerialIndex<'_, Writable> {
    /// Adds a use to the index. `previous` is the use added just before it, in the same commit.
    pub fn add(&self, serial_use: &SerialUse, previous: Option<&SerialUse>) -> Result<()> {
        let SerialUse { serial, used, at, record, series } = serial_use;
        let (day, _) = serial_use.place();
        if previous.is_none_or(|it| it.place().0 != day) {
            insert!(self.db, "INSERT INTO touch" { name: "sightings", day })?;
        }
        let used: u8 = match used {
            Use::Mention => MENTION,
            Use::Boarding => BOARDING,
            Use::Stamp(_) => STAMP,
        };
        let second: i64 = at.timestamp().rem_euclid(DAY_S);
        insert!(self.db, "INSERT OR IGNORE INTO sightings" {
            day, serial, second, record: record.0, series: series.0, used,
        })
    }

    pub fn add_suspect(&self, Suspect { day, serial, suspicion, product }: &Suspect) -> Result<()> {
        let suspicion: &str = suspicion.as_str();
        insert!(self.db, "INSERT OR IGNORE INTO suspects" { day, serial, suspicion, product })
    }
}
