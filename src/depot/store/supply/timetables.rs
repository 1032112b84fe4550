//! The timetable in force, and those that were loaded ahead.

use chrono::NaiveDate;

use crate::depot::store::Store;
use crate::depot::store::rows::{from_row, insert};
use crate::exchange::{Edition, Listed};
use crate::network::{Packed, TimetableId};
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

impl Store {
    /// Returns all timetables, in order of their first day.
    pub fn timetables(&self) -> Result<Vec<TimetableRow>> {
        let sql = "SELECT id, starts, ends, lines, stops, journeys, outlined FROM timetables ORDER BY starts";
        self.0.all(sql, [], |row| {
            Ok(from_row!(row => TimetableRow {
                id: TimetableId(row.get("id")?), starts, ends, lines, stops, journeys,
                is_outlined: row.get("outlined")?,
            }))
        })
    }

    pub fn packed_timetable(&self, id: TimetableId) -> Result<Packed> {
        self.0.required("SELECT packed FROM timetables WHERE id = ?1", [id.0]).map(Packed)
    }

    pub fn add_timetable(&self, row: &TimetableRow, packed: &Packed, added: Edition) -> Result<()> {
        let TimetableRow { id, starts, ends, lines, stops, journeys, .. } = row;
        insert!(self.0, "INSERT INTO timetables" {
            id: id.0, starts, ends, lines, stops, journeys, outlined: false, added, packed: packed.0,
        } "ON CONFLICT DO UPDATE SET starts = :starts")
    }

    pub fn remove_timetable(&self, id: TimetableId) -> Result<()> {
        self.0.run("DELETE FROM timetables WHERE id = ?1", [id.0]).map(drop)
    }

    pub fn note_outlined(&self, id: TimetableId) -> Result<()> {
        self.0.run("UPDATE timetables SET outlined = (id = ?1)", [id.0]).map(drop)
    }

    /// Lists the timetables, with the contents of those that a bus with edition `since` lacks.
    pub(in crate::depot::store) fn listed_timetables(&self, since: Edition) -> Result<Vec<Listed>> {
        let sql = "SELECT id, starts, iif(added > ?1, packed, NULL) AS packed FROM timetables ORDER BY starts";
        self.0.all(sql, [since], |row| {
            let packed = row.get::<_, Option<Vec<u8>>>("packed")?.map(Packed);
            Ok(Listed { id: TimetableId(row.get("id")?), starts: row.get("starts")?, packed })
        })
    }
}
