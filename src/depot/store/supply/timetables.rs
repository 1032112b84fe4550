//! The timetable in force, and those that were loaded ahead.

use chrono::NaiveDate;

use super::editions::Part;
use crate::depot::store::rows::{from_json, from_row, insert, to_json};
use crate::depot::store::{Editions, Timetables, Writable};
use crate::exchange::{BundledTimetable, Edition};
use crate::fare::Moment;
use crate::network::{Network, PackedSchedule, TimetableId};
use crate::support::error::Result;
use crate::support::sqlite::Queries;

#[derive(Clone, Debug)]
pub(crate) struct TimetableRow {
    pub id: TimetableId,
    pub starts: NaiveDate,
    /// The last day of service, absent if the timetable has no journeys.
    pub ends: Option<NaiveDate>,
    pub lines: u32,
    pub stops: u32,
    pub journeys: u32,
    /// Whether the stored network is the outline of this timetable.
    pub is_outlined: bool,
}

impl TimetableRow {
    /// Returns the timetable in force on `day`, from `all` sorted by start. Before any has started
    /// it returns the first, whose stop lists are better than none.
    pub fn in_force(all: &[Self], day: NaiveDate) -> Option<&Self> {
        all.iter().rfind(|it| it.starts <= day).or(all.first())
    }
}

impl<Access> Timetables<'_, Access> {
    /// Returns all timetables, in order of their first day.
    pub fn all(&self) -> Result<Vec<TimetableRow>> {
        let sql = "SELECT id, starts, ends, lines, stops, journeys, outlined FROM timetables ORDER BY starts";
        self.db.all(sql, [], |row| {
            Ok(from_row!(row => TimetableRow {
                id: TimetableId(row.get("id")?), starts, ends, lines, stops, journeys,
                is_outlined: row.get("outlined")?,
            }))
        })
    }

    pub fn packed(&self, id: TimetableId) -> Result<PackedSchedule> {
        self.db.required("SELECT packed FROM timetables WHERE id = ?1", [id.0]).map(PackedSchedule)
    }

    /// Lists the timetables, with the contents of those that a bus with edition `since` lacks.
    pub(super) fn listed(&self, since: Edition) -> Result<Vec<BundledTimetable>> {
        let sql = "SELECT id, starts, iif(added > ?1, packed, NULL) AS packed FROM timetables ORDER BY starts";
        self.db.all(sql, [since], |row| {
            let packed = row.get::<_, Option<Vec<u8>>>("packed")?.map(PackedSchedule);
            Ok(BundledTimetable {
                id: TimetableId(row.get("id")?),
                starts: row.get("starts")?,
                packed,
            })
        })
    }

    pub fn network(&self) -> Result<Network> {
        let stored = self.db.tables::<Editions>().part_body(Part::Network)?;
        stored.map_or(Ok(Network::default()), |text| from_json(&text))
    }
}

impl Timetables<'_, Writable> {
    pub fn add(&self, row: &TimetableRow, packed: &PackedSchedule, added: Edition) -> Result<()> {
        let TimetableRow { id, starts, ends, lines, stops, journeys, .. } = row;
        insert!(self.db, "INSERT INTO timetables" {
            id: id.0, starts, ends, lines, stops, journeys, outlined: false, added, packed: packed.0,
        } "ON CONFLICT DO UPDATE SET starts = :starts")
    }

    pub fn remove(&self, id: TimetableId) -> Result<()> {
        self.db.run("DELETE FROM timetables WHERE id = ?1", [id.0]).map(drop)
    }

    pub fn note_outlined(&self, id: TimetableId) -> Result<()> {
        self.db.run("UPDATE timetables SET outlined = (id = ?1)", [id.0]).map(drop)
    }

    pub fn set_network(&self, network: &Network, now: Moment) -> Result<()> {
        self.db.change_part(Part::Network, Some(&to_json(network)?), now)
    }

    /// Marks the timetables as changed, and returns the new edition.
    pub fn begin_edition(&self, now: Moment) -> Result<Edition> {
        self.db.change_part(Part::Timetables, None, now)?;
        self.db.tables::<Editions>().current()
    }
}
