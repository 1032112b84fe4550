//! The timetables in the bundle's store. Their journeys stay on the disk, and are looked up.

use rusqlite::{Connection, Row, named_params, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::exchange::BundledTimetable;
use crate::network::{
    Journey, JourneyKey, JourneyStore, Schedule, Shape, Timetable, TimetableId, Timetables, Timing,
};
use crate::support::error::{Context, Result};
use crate::support::sqlite::{Queries, damaged};

pub(super) const SCHEMA: &str = "
    CREATE TABLE timetables (
        key INTEGER PRIMARY KEY, id INTEGER NOT NULL UNIQUE, starts TEXT NOT NULL, body BLOB NOT NULL
    );
    CREATE TABLE journeys (
        timetable INTEGER NOT NULL, departs_s INTEGER NOT NULL, id TEXT NOT NULL, block TEXT,
        pattern INTEGER NOT NULL, timing INTEGER NOT NULL, service INTEGER NOT NULL,
        PRIMARY KEY (timetable, departs_s, id)
    ) WITHOUT ROWID;
    CREATE INDEX journeys_by_id ON journeys (id);
    CREATE INDEX journeys_by_block ON journeys (block) WHERE block IS NOT NULL;
    CREATE TABLE pieces (
        timetable INTEGER NOT NULL, kind INTEGER NOT NULL, position INTEGER NOT NULL, body BLOB NOT NULL,
        PRIMARY KEY (timetable, kind, position)
    ) WITHOUT ROWID;
";

#[derive(Clone, Copy)]
enum PieceKind {
    Timing = 0,
    Shape = 1,
}

pub(super) fn load(connection: &Connection) -> Result<Timetables> {
    let read = |row: &Row| {
        let mut timetable: Timetable = from_hashed(&row.get::<_, Vec<u8>>("body")?)?;
        timetable.id = TimetableId(row.get("id")?);
        Ok((row.get("starts")?, timetable))
    };
    let sql = "SELECT id, starts, body FROM timetables ORDER BY starts";
    connection.all(sql, [], read).map(Timetables)
}

/// Makes the store hold exactly the listed timetables.
pub(super) fn replace(connection: &Connection, listed: Vec<BundledTimetable>) -> Result<()> {
    let held: Vec<(i64, i64)> = connection
        .all("SELECT key, id FROM timetables", [], |row| Ok((row.get("key")?, row.get("id")?)))?;
    for (key, _) in held.iter().filter(|(_, id)| listed.iter().all(|it| it.id.0 != *id)) {
        connection.run("DELETE FROM journeys WHERE timetable = ?1", [key])?;
        connection.run("DELETE FROM pieces WHERE timetable = ?1", [key])?;
        connection.run("DELETE FROM timetables WHERE key = ?1", [key])?;
    }
    for BundledTimetable { id, starts, packed } in listed {
        let sql = "UPDATE timetables SET starts = ?2 WHERE id = ?1";
        if connection.run(sql, params![id.0, starts])? == 0 {
            let schedule = packed.ok_or_else(|| damaged("a timetable is missing"))?.unpack()?;
            let sql = "INSERT INTO timetables (id, starts, body) VALUES (?1, ?2, ?3) RETURNING key";
            let key =
                connection.required(sql, params![id.0, starts, with_hash(&schedule.timetable)?])?;
            add_bulk(connection, key, schedule)?;
        }
    }
    Ok(())
}

fn add_bulk(connection: &Connection, key: i64, mut schedule: Schedule) -> Result<()> {
    schedule
        .journeys
        .sort_unstable_by(|one, other| (one.departs_s, &one.id).cmp(&(other.departs_s, &other.id)));
    for Journey { id, block, pattern, timing, service, departs_s } in schedule.journeys {
        connection.run(
            "INSERT INTO journeys (timetable, departs_s, id, block, pattern, timing, service)
             VALUES (:timetable, :departs_s, :id, :block, :pattern, :timing, :service)",
            named_params! {
                ":timetable": key, ":departs_s": departs_s, ":id": &*id, ":block": block.as_deref(),
                ":pattern": pattern, ":timing": timing, ":service": service,
            },
        )?;
    }
    add_pieces(connection, key, PieceKind::Timing, &schedule.timings)?;
    add_pieces(connection, key, PieceKind::Shape, &schedule.shapes)
}

fn add_pieces(
    connection: &Connection,
    key: i64,
    kind: PieceKind,
    pieces: &[impl Serialize],
) -> Result<()> {
    (0_u32..).zip(pieces).try_for_each(|(position, piece)| {
        let body = postcard::to_stdvec(piece).cannot("encode the timetable")?;
        let sql = "INSERT INTO pieces (timetable, kind, position, body) VALUES (?1, ?2, ?3, ?4)";
        connection.run(sql, params![key, kind as u8, position, body]).map(drop)
    })
}

/// Encodes a value with its hash, so that a flipped bit in a price, key or zone is noticed.
pub(super) fn with_hash(value: &impl Serialize) -> Result<Vec<u8>> {
    let mut bytes = postcard::to_stdvec(value).cannot("encode the bundle")?;
    bytes.extend(*blake3::hash(&bytes).as_bytes());
    Ok(bytes)
}

pub(super) fn from_hashed<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let checked =
        bytes.split_last_chunk::<32>().filter(|(body, hash)| blake3::hash(body) == **hash);
    let value = checked.and_then(|(body, _)| postcard::from_bytes(body).ok());
    value.ok_or_else(|| damaged("its parts are unreadable"))
}

pub(crate) struct StoredJourneys<'a>(pub(super) &'a Connection);

impl StoredJourneys<'_> {
    fn piece<T: DeserializeOwned>(
        &self,
        of: TimetableId,
        kind: PieceKind,
        position: u32,
    ) -> Result<Option<T>> {
        let sql = "SELECT body FROM pieces
            WHERE timetable = (SELECT key FROM timetables WHERE id = ?1) AND kind = ?2 AND position = ?3";
        let body: Option<Vec<u8>> = self.0.value(sql, params![of.0, kind as u8, position])?;
        body.map(|body| postcard::from_bytes(&body).map_err(damaged)).transpose()
    }
}

impl JourneyStore for StoredJourneys<'_> {
    fn journeys(&self, of: TimetableId, key: &JourneyKey) -> Result<Vec<Journey>> {
        let (index, test, values) = match key {
            JourneyKey::Id(id) => ("INDEXED BY journeys_by_id", "id = ?2", params![of.0, *id]),
            JourneyKey::Block(id) => {
                ("INDEXED BY journeys_by_block", "block = ?2", params![of.0, *id])
            }
            JourneyKey::Departing(s) => {
                ("", "departs_s BETWEEN ?2 AND ?3", params![of.0, *s.start(), *s.end()])
            }
        };
        let sql = format!(
            "SELECT id, block, pattern, timing, service, departs_s FROM journeys {index}
             WHERE timetable = (SELECT key FROM timetables WHERE id = ?1) AND {test}"
        );
        self.0.all(&sql, values, |row| {
            Ok(Journey {
                id: row.get("id")?,
                block: row.get("block")?,
                pattern: row.get("pattern")?,
                timing: row.get("timing")?,
                service: row.get("service")?,
                departs_s: row.get("departs_s")?,
            })
        })
    }

    fn timing(&self, of: TimetableId, position: u32) -> Result<Option<Timing>> {
        self.piece(of, PieceKind::Timing, position)
    }

    fn shape(&self, of: TimetableId, position: u32) -> Result<Option<Shape>> {
        self.piece(of, PieceKind::Shape, position)
    }
}
