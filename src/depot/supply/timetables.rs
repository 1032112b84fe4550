//! Importing and withdrawing timetables.

use std::collections::BTreeSet;

use chrono::{NaiveDate, TimeDelta};

use super::Supply;
use crate::depot::books::{Author, Change};
use crate::depot::store::TimetableRow;
use crate::fare::{LineName, Moment, Tariff};
use crate::network::{Import, Network, PackedSchedule};
use crate::support::error::{Result, refused};
use crate::support::text::{Bilingual, Dated, listed, say};

/// The warning that a timetable runs out begins this long before it does.
const WARN_AHEAD: TimeDelta = TimeDelta::days(30);

pub(crate) struct LoadedTimetable {
    pub row: TimetableRow,
    /// The depot had this timetable already, so nothing goes to the buses.
    pub is_unchanged: bool,
    pub warnings: Vec<Bilingual>,
}

impl LoadedTimetable {
    pub fn summary(&self) -> Bilingual {
        let TimetableRow { lines, stops, journeys, starts, .. } = self.row;
        let counts = say!("network-imported", lines = lines, stops = stops, journeys = journeys);
        let outcome = if self.is_unchanged {
            say!("timetable-unchanged")
        } else {
            say!("timetable-starts", day = starts.dated())
        };
        Bilingual::join(&[counts, outcome], " ")
    }
}

impl Supply<'_> {
    /// Returns what [`Self::add_timetable`] would do.
    pub fn preview_timetable(&self, import: Import, author: &Author) -> Result<LoadedTimetable> {
        let held = self.timetables.all()?;
        let mut loaded = self.ledger.rehearse(|| self.add_timetable(import, author))?;
        if let Some(TimetableRow { lines, journeys, .. }) =
            TimetableRow::in_force(&held, loaded.row.starts)
            && !loaded.is_unchanged
        {
            let warning = say!("timetable-replaces", lines = lines, journeys = journeys);
            loaded.warnings.insert(0, warning);
        }
        Ok(loaded)
    }

    /// The timetable takes over on its first day, or at once if that day has come.
    pub fn add_timetable(&self, import: Import, author: &Author) -> Result<LoadedTimetable> {
        let Import { schedule, journeys, mut warnings } = import;
        let packed = PackedSchedule::of(&schedule)?;
        // The braces free the rest of a large schedule before outlining unpacks a second copy.
        let timetable = { schedule }.timetable;
        let today = self.tariffs.today(author.now)?;
        let row = TimetableRow {
            id: packed.id(),
            starts: timetable.span.map_or(today, |span| span.first().max(today)),
            ends: timetable.span.map(|span| span.last()),
            lines: timetable.lines.len() as u32,
            stops: timetable.stops.len() as u32,
            journeys: journeys as u32,
            is_outlined: false,
        };
        let held = self.timetables.all()?;
        let is_unchanged =
            TimetableRow::in_force(&held, row.starts).is_some_and(|it| it.id == row.id);
        if !is_unchanged {
            let change = Change::TimetableImported { lines: row.lines, starts: row.starts };
            self.log.make(author, change, || self.store_timetable(&row, &packed, author.now))?;
        }

        let later = held.iter().filter(|it| it.starts > row.starts && it.id != row.id);
        warnings.extend(later.map(|it| say!("timetable-follows", day = it.starts.dated())));
        warnings.extend(timetable_warning(&self.timetables.all()?, today));
        let (tariffs, network) = (self.tariffs.all()?, timetable.usual_outline(row.starts));
        let in_force = tariffs.in_force(author.now);
        let relevant =
            tariffs.all().iter().filter(|it| it.id == in_force.id || it.starts > in_force.starts);
        warnings.extend(relevant.flat_map(|tariff| mismatches(&network, tariff)));
        Ok(LoadedTimetable { row, is_unchanged, warnings })
    }

    /// Takes back a timetable that has not started yet.
    pub fn withdraw_timetable(&self, starts: NaiveDate, author: &Author) -> Result<()> {
        self.log.make(author, Change::TimetableWithdrawn { starts }, || {
            let (held, today) = (self.timetables.all()?, self.tariffs.today(author.now)?);
            let Some(row) = held.iter().find(|it| it.starts == starts && starts > today) else {
                return Err(refused!(UnknownTimetable, "unknown-timetable", day = starts.dated()));
            };
            self.timetables.remove(row.id)?;
            self.timetables.begin_edition(author.now).map(drop)
        })
    }

    /// Stores a timetable in place of any with the same start, and drops those that are over.
    /// Yesterday's stays, for its journeys that run past midnight.
    fn store_timetable(
        &self,
        row: &TimetableRow,
        packed: &PackedSchedule,
        now: Moment,
    ) -> Result<()> {
        let (held, today) = (self.timetables.all()?, self.tariffs.today(now)?);
        let oldest_kept = held.iter().rfind(|it| it.starts < today).map(|it| it.starts);
        for old in held.iter().filter(|it| it.starts == row.starts || Some(it.starts) < oldest_kept)
        {
            self.timetables.remove(old.id)?;
        }
        self.timetables.add(row, packed, self.timetables.begin_edition(now)?)?;
        self.bundles.outline_timetable(now)
    }
}

/// Warns if the timetables that are `held` leave the buses without one, now or soon.
pub(in crate::depot) fn timetable_warning(
    held: &[TimetableRow],
    today: NaiveDate,
) -> Option<Bilingual> {
    let ends = held.iter().enumerate().find_map(|(at, row)| {
        let ends = row.ends?;
        let leaves_a_gap =
            |next: &TimetableRow| next.starts > today && (next.starts - ends).num_days() > 1;
        held.get(at + 1).is_none_or(leaves_a_gap).then_some(ends)
    })?;
    if ends < today {
        return Some(say!("timetable-ran-out", day = ends.dated()));
    }
    (ends - today <= WARN_AHEAD).then(|| say!("timetable-runs-out", day = ends.dated()))
}

/// Warns of the lines that only the tariff names, and the zones that only the network names.
pub(super) fn mismatches(network: &Network, tariff: &Tariff) -> Vec<Bilingual> {
    let mut warnings: Vec<Bilingual> = Vec::new();
    let is_absent = |name: &&LineName| network.lines.iter().all(|line| line.name != **name);
    let mut lines: Vec<&LineName> = tariff.named_lines().into_iter().filter(is_absent).collect();
    lines.sort_by_key(|name| name.timetable_order());
    if !network.lines.is_empty() && !lines.is_empty() {
        warnings.push(say!("lines-not-in-network", tariff = tariff.name, lines = listed(&lines)));
    }
    let zones = network.stops.iter().filter_map(|stop| stop.zone.as_deref());
    let zones: BTreeSet<&str> = zones.filter(|zone| tariff.zone(zone).is_none()).collect();
    if !tariff.zones.is_empty() && !zones.is_empty() {
        warnings.push(say!("zones-not-in-tariff", tariff = tariff.name, zones = listed(&zones)));
    }
    warnings
}
