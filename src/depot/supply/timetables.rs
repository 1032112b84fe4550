//! Importing timetables, and which is in force.

use std::collections::BTreeSet;

use chrono::{NaiveDate, TimeDelta};

use crate::depot::store::TimetableRow;
use crate::depot::{Author, Depot};
use crate::fare::{LineName, Moment, Tariff};
use crate::network::{Import, Network, Packed};
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Bilingual, Dated, listed, say};

const NOTICE: TimeDelta = TimeDelta::days(30);

/// What came of an import.
pub(crate) struct Loaded {
    pub row: TimetableRow,
    /// The depot had it already, so nothing goes to the buses.
    pub is_unchanged: bool,
    pub warnings: Vec<Bilingual>,
}

impl Loaded {
    pub fn summary(&self) -> Bilingual {
        let TimetableRow { lines, stops, journeys, starts, .. } = self.row;
        let counts = say!("network-imported", lines = lines, stops = stops, journeys = journeys);
        let fate = if self.is_unchanged {
            say!("timetable-unchanged")
        } else {
            say!("timetable-starts", day = starts.dated())
        };
        Bilingual::join(&[counts, fate], " ")
    }
}

impl Depot {
    /// What [`Self::add_timetable`] would come to.
    pub fn preview_timetable(&self, import: Import, author: &Author) -> Result<Loaded> {
        let held = self.store.timetables()?;
        let mut loaded = self.rehearse(|| self.add_timetable(import, author))?;
        let replaced =
            TimetableRow::in_force(&held, loaded.row.starts).filter(|_| !loaded.is_unchanged);
        loaded.warnings.splice(
            ..0,
            replaced.map(|it| say!("timetable-replaces", lines = it.lines, journeys = it.journeys)),
        );
        Ok(loaded)
    }

    /// It takes over on its first day, or at once if that has come.
    pub fn add_timetable(&self, import: Import, author: &Author) -> Result<Loaded> {
        let Import { schedule, journeys, mut warnings } = import;
        let packed = Packed::of(&schedule)?;
        // The rest of it is let go here, since outlining it unpacks it once more.
        let timetable = { schedule }.timetable;
        let today = self.clock(author.now)?.day(author.now);
        let row = TimetableRow {
            id: packed.id(),
            starts: timetable.span.map_or(today, |span| span.first().max(today)),
            ends: timetable.span.map(|span| span.last()),
            lines: timetable.lines.len() as u32,
            stops: timetable.stops.len() as u32,
            journeys: journeys as u32,
            is_outlined: false,
        };
        let held = self.store.timetables()?;
        let is_unchanged =
            TimetableRow::in_force(&held, row.starts).is_some_and(|it| it.id == row.id);
        if !is_unchanged {
            let what = format!("imported a timetable of {} lines from {}", row.lines, row.starts);
            self.change(author, what, || self.put_in_turn(&row, &packed, author.now))?;
        }

        let later = held.iter().filter(|it| it.starts > row.starts && it.id != row.id);
        warnings.extend(later.map(|it| say!("timetable-follows", day = it.starts.dated())));
        warnings.extend(self.timetable_warning(today)?);
        let (tariffs, network) = (self.tariffs()?, timetable.usual_outline(row.starts));
        let in_force = tariffs.in_force(author.now);
        let relevant =
            tariffs.all().iter().filter(|it| it.id == in_force.id || it.starts > in_force.starts);
        warnings.extend(relevant.flat_map(|tariff| mismatches(&network, tariff)));
        Ok(Loaded { row, is_unchanged, warnings })
    }

    /// It replaces any with the same start. Yesterday's stays for the journeys that run past midnight.
    fn put_in_turn(&self, row: &TimetableRow, packed: &Packed, now: Moment) -> Result<()> {
        let (held, today) = (self.store.timetables()?, self.clock(now)?.day(now));
        let oldest = held.iter().rfind(|it| it.starts < today).map(|it| it.starts);
        let is_replaced = |it: &&TimetableRow| it.starts == row.starts || Some(it.starts) < oldest;
        held.iter().filter(is_replaced).try_for_each(|it| self.store.remove_timetable(it.id))?;
        self.store.add_timetable(row, packed, self.store.change_timetables(now)?)?;
        self.outline_timetable(now)
    }

    /// Takes back one that was loaded ahead.
    pub fn withdraw_timetable(&self, starts: NaiveDate, author: &Author) -> Result<()> {
        self.change(author, format_args!("withdrew the timetable from {starts}"), || {
            let today = self.clock(author.now)?.day(author.now);
            let held = self.store.timetables()?;
            let row =
                held.iter().find(|it| it.starts == starts && starts > today).ok_or_else(|| {
                    Error::refused(
                        Code::UnknownTimetable,
                        say!("unknown-timetable", day = starts.dated()),
                    )
                })?;
            self.store.remove_timetable(row.id)?;
            self.store.change_timetables(author.now).map(drop)
        })
    }

    pub fn timetable_warning(&self, today: NaiveDate) -> Result<Option<Bilingual>> {
        let held = self.store.timetables()?;
        let with_next = held.iter().zip(held.iter().skip(1).map(Some).chain([None]));
        let mut gaps = with_next.filter_map(|(row, next)| {
            let (ends, resumes) = (row.ends?, next.map(|it| it.starts));
            resumes.is_none_or(|day| day > today && (day - ends).num_days() > 1).then_some(ends)
        });
        Ok(gaps.next().filter(|ends| *ends - today <= NOTICE).map(|ends| {
            if ends < today {
                say!("timetable-ran-out", day = ends.dated())
            } else {
                say!("timetable-runs-out", day = ends.dated())
            }
        }))
    }
}

pub(super) fn mismatches(
    network: &Network,
    tariff: &Tariff,
) -> impl Iterator<Item = Bilingual> + use<> {
    let zones = network.stops.iter().filter_map(|stop| stop.zone.as_deref());
    let unknown: BTreeSet<&str> =
        zones.filter(|zone| !tariff.zones.is_empty() && tariff.zone(zone).is_none()).collect();
    let zones = (!unknown.is_empty())
        .then(|| say!("zones-not-in-tariff", tariff = tariff.name, zones = listed(&unknown)));
    lines_not_in(network, tariff).into_iter().chain(zones)
}

fn lines_not_in(network: &Network, tariff: &Tariff) -> Option<Bilingual> {
    let is_absent = |name: &&LineName| network.lines.iter().all(|line| line.name != **name);
    let mut absent: Vec<&LineName> = tariff.named_lines().into_iter().filter(is_absent).collect();
    absent.sort_by_key(|name| name.timetable_order());
    (!network.lines.is_empty() && !absent.is_empty())
        .then(|| say!("lines-not-in-network", tariff = tariff.name, lines = listed(&absent)))
}
