//! The timetable in force, and those that were loaded ahead.

use chrono::NaiveDate;
use rusqlite::params;

use super::Store;
use crate::exchange::{Edition, Listed};
use crate::network::{Packed, TimetableId};
use crate::support::error::Result;
use crate::support::sqlite::Queries;

#[derive(Clone, Debug)]
pub(crate) struct TimetableRow {
    pub id: TimetableId,
    pub starts: NaiveDate,
    /// Absent if it has no journeys.
    pub ends: Option<NaiveDate>,
    pub lines: u32,
    pub stops: u32,
    pub journeys: u32,
    /// The stored network is this one's outline.
    pub is_outlined: bool,
}

impl TimetableRow {
    /// Before the first has started, its stop lists are better than none.
    pub fn in_force(all: &[Self], day: NaiveDate) -> Option<&Self> {
        all.iter().rfind(|it| it.starts <= day).or(all.first())
    }
}

impl Store {
    /// By their starts.
    pub fn timetables(&self) -> Result<Vec<TimetableRow>> {
        let sql = "SELECT id, starts, ends, lines, stops, journeys, outlined FROM timetables ORDER BY starts";
        self.0.all(sql, [], |row| {
            Ok(TimetableRow {
                id: TimetableId(row.get(0)?),
                starts: row.get(1)?,
                ends: row.get(2)?,
                lines: row.get(3)?,
                stops: row.get(4)?,
                journeys: row.get(5)?,
                is_outlined: row.get(6)?,
            })
        })
    }

    pub fn packed_timetable(&self, id: TimetableId) -> Result<Packed> {
        self.0.required("SELECT packed FROM timetables WHERE id = ?1", [id.0]).map(Packed)
    }

    pub fn add_timetable(&self, row: &TimetableRow, packed: &Packed, added: Edition) -> Result<()> {
        let TimetableRow { id, starts, ends, lines, stops, journeys, .. } = row;
        let sql = "INSERT INTO timetables VALUES (?1, ?2, ?3, ?4, ?5, ?6, 0, ?7, ?8)
            ON CONFLICT DO UPDATE SET starts = ?2";
        self.0
            .run(sql, params![id.0, starts, ends, lines, stops, journeys, added, packed.0])
            .map(drop)
    }

    pub fn remove_timetable(&self, id: TimetableId) -> Result<()> {
        self.0.run("DELETE FROM timetables WHERE id = ?1", [id.0]).map(drop)
    }

    pub fn note_outlined(&self, id: TimetableId) -> Result<()> {
        self.0.run("UPDATE timetables SET outlined = (id = ?1)", [id.0]).map(drop)
    }

    /// Each with its contents only if a bus with edition `since` lacks them.
    pub(super) fn listed_timetables(&self, since: Edition) -> Result<Vec<Listed>> {
        let sql =
            "SELECT id, starts, iif(added > ?1, packed, NULL) FROM timetables ORDER BY starts";
        self.0.all(sql, [since], |row| {
            let packed = row.get::<_, Option<Vec<u8>>>(2)?.map(Packed);
            Ok(Listed { id: TimetableId(row.get(0)?), starts: row.get(1)?, packed })
        })
    }
}
