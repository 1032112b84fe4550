//! The trips that the buses have driven, for tracing a paper stamp and for the exports.

use chrono::TimeDelta;
use rusqlite::{named_params, params};

use crate::columns::read_moment;
use crate::depot::books::TripPart;
use crate::depot::store::rows::{from_row, insert};
use crate::depot::store::{Trips, Writable};
use crate::fare::{LineName, Moment};
use crate::record::DriverId;
use crate::support::error::Result;
use crate::support::sqlite::Queries;
use crate::ticket::{Tag, UnitId};

pub(crate) struct TripRow {
    pub tag: Tag,
    pub unit: UnitId,
    pub line: String,
    pub stamper_number: Option<u16>,
    pub driver: Option<DriverId>,
    pub began: Moment,
    pub ended: Option<Moment>,
}

impl<Access> Trips<'_, Access> {
    /// Returns the trips under way in that minute whose line or stamper number is `line`.
    pub fn under_way(
        &self,
        line: &LineName,
        minute: Moment,
        longest: TimeDelta,
    ) -> Result<Vec<TripRow>> {
        let sql = "SELECT tag, unit, line, stamper_number, driver, began, last_seen, ended
            FROM trips WHERE began BETWEEN :minute - :longest AND :minute + 59
            AND (last_seen >= :minute OR NOT ended) AND (line = :line OR stamper_number = :number)
            ORDER BY began";
        let values = named_params! {
            ":line": line, ":number": line.as_str().parse::<u16>().ok(),
            ":minute": minute.timestamp(), ":longest": longest.num_seconds(),
        };
        self.db.all(sql, values, |row| {
            Ok(from_row!(row => TripRow {
                tag, unit, line, stamper_number, driver, began: read_moment(row, "began")?,
                ended: row.get::<_, bool>("ended")?.then_some(read_moment(row, "last_seen")?),
            }))
        })
    }
}

impl Trips<'_, Writable> {
    pub fn add(&self, tag: Tag, trip: &TripPart) -> Result<()> {
        let TripPart { first, began, last_seen, stamper_number, ended } = trip;
        insert!(self.db, "INSERT INTO trips" {
            tag, unit: first.unit, line: first.line.as_ref().map_or("", LineName::as_str),
            stamper_number, driver: first.driver,
            began: began.timestamp(), last_seen: last_seen.timestamp(), ended,
        } "ON CONFLICT DO UPDATE SET stamper_number = coalesce(stamper_number, :stamper_number),
            driver = iif(:began < began, :driver, driver), began = min(began, :began),
            last_seen = max(last_seen, :last_seen), ended = max(ended, :ended)")
    }

    pub fn abandon(&self, tag: Tag, at: Moment) -> Result<()> {
        let sql = "UPDATE trips SET ended = 1, abandoned = 1, last_seen = max(last_seen, ?2) WHERE tag = ?1";
        self.db.run(sql, params![tag, at.timestamp()]).map(drop)
    }
}
