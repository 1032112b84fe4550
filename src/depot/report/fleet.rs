//! Which buses have not reported, what is missing from them, and what is wrong with them.

use chrono::TimeDelta;

use super::{Cell, Reports, Row, Table};
use crate::depot::books::dating::SLACK;
use crate::depot::intake::Outbox;
use crate::depot::store::{SeriesRow, UnitRow};
use crate::exchange::UnitReport;
use crate::fare::{Moment, Tariff, Tariffs};
use crate::record::{DeviceState, DiskState};
use crate::support::error::Result;
use crate::support::text::{Bilingual, Label, labels, say};
use crate::support::textual::keywords;

pub(super) const COLUMNS: &[Label] =
    labels!["unit", "state", "last_contact", "release", "tariff", "missing", "faults"];
const SILENT_AFTER: TimeDelta = TimeDelta::hours(48);

/// A bus whose records the depot had to re-date stands out for this long.
const MISDATED_FOR: TimeDelta = TimeDelta::days(7);

keywords! {
    UnitState, worded "unit-" {
        Well = "well",
        NeedsAttention = "needs-attention",
        Silent = "silent",
        NeverHeard = "never-heard",
        Revoked = "revoked",
    }
}

impl Reports<'_> {
    pub fn fleet(&self, now: Moment) -> Result<Table> {
        let mut warnings = self.what_runs_out(now)?;
        warnings.extend(self.timetable_warning(now)?);
        warnings.extend(self.nav_warning(now)?);
        Ok(Table { warnings, ..self.buses(now)? })
    }

    /// Returns a row for each bus, with the buses that need attention first.
    pub(super) fn buses(&self, now: Moment) -> Result<Table> {
        let (tariffs, flawed) = (self.tariffs.all()?, self.records.flawed_series()?);
        let row = |unit: &UnitRow| {
            let own = &flawed[flawed.partition_point(|it| it.unit.as_str() < unit.id.as_str())..];
            let own = &own[..own.partition_point(|it| it.unit == unit.id)];
            self.fleet_row(unit, own, &tariffs, now)
        };
        let mut rows: Vec<Row> = self.units.all()?.iter().map(row).collect::<Result<_>>()?;
        rows.sort_by_key(|row| !row.stands_out);
        Ok(Table::new(COLUMNS, rows))
    }

    /// Returns one unit's row. `series` are that unit's series; the flawless ones may be left out.
    pub(super) fn fleet_row(
        &self,
        unit: &UnitRow,
        series: &[SeriesRow],
        tariffs: &Tariffs,
        now: Moment,
    ) -> Result<Row> {
        let today = tariffs.in_force(now);
        let missing = self.missing_from(unit, series)?;
        let reported = unit.report.as_ref().map(|it| faults(it, unit.last_contact, today));
        let mut faults: Vec<Bilingual> = reported.unwrap_or_default();
        let is_misdated = unit.misdated.is_some_and(|at| now - at < MISDATED_FOR);
        faults.extend(is_misdated.then(|| say!("note-misdated-bus")));
        faults.extend(Outbox::of(&unit.id, self.folder).is_in_use().then(|| say!("note-fetching")));
        for tariff in tariffs.all().iter().filter(|it| it.starts >= today.starts) {
            let needs = tariff.needs();
            if unit.release.is_some_and(|release| release < needs) {
                faults.push(say!("note-needs-upgrade", tariff = tariff.name, release = needs));
            }
        }
        let state = match unit.last_contact {
            _ if unit.revoked => UnitState::Revoked,
            None => UnitState::NeverHeard,
            Some(contact) if now - contact > SILENT_AFTER => UnitState::Silent,
            Some(_) if missing.is_empty() && faults.is_empty() => UnitState::Well,
            Some(_) => UnitState::NeedsAttention,
        };
        let cells = vec![
            Cell::text(&unit.id),
            Cell::coded(state, state.phrase()),
            Cell::or_empty(unit.last_contact, |contact| Cell::Time(today.clock.local(contact))),
            Cell::or_empty(unit.release, Cell::text),
            Cell::or_empty(unit.report.as_ref(), |report| Cell::text(&report.tariff)),
            Cell::Notes(missing),
            Cell::Notes(faults),
        ];
        Ok(Row { cells, stands_out: !matches!(state, UnitState::Well | UnitState::Revoked) })
    }

    fn missing_from(&self, unit: &UnitRow, all: &[SeriesRow]) -> Result<Vec<Bilingual>> {
        let mut notes: Vec<Bilingual> = Vec::new();
        for series in all {
            let (name, count) = (&series.name, series.uninterpretable);
            for (first, last) in self.records.gaps(series.id, series.last_made)? {
                notes.push(say!("note-gap", series = *name, first = first, last = last));
            }
            notes.extend(series.forked_at.map(|seq| say!("note-fork", series = *name, seq = seq)));
            if count > 0 {
                notes.push(say!("note-uninterpretable", series = *name, count = count));
            }
        }
        if unit.revoked {
            let count = self.held_apart.count(&unit.id)?;
            notes.push(say!("note-held-apart", count = count));
        }
        Ok(notes)
    }
}

fn faults(report: &UnitReport, contact: Option<Moment>, today: &Tariff) -> Vec<Bilingual> {
    let unwell = report.devices.iter().filter(|(_, state)| **state != DeviceState::Ready);
    let mut notes: Vec<Bilingual> = unwell
        .map(|(device, state)| Bilingual::join(&[device.name(), say!(state.phrase())], ": "))
        .collect();
    notes.extend((report.disk != DiskState::Roomy).then(|| say!("note-disk")));
    let is_off = contact.is_some_and(|contact| (contact - report.at).abs() > SLACK);
    notes.extend((report.clock_in_doubt || is_off).then(|| say!("note-clock")));
    notes.extend((report.tariff != today.version()).then(|| say!("note-old-tariff")));
    notes
}
