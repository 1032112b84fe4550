//! Where passengers get on, and how punctual the lines are.

use std::collections::BTreeMap;

use super::{Cell, Period, Reports, Row, Table};
use crate::depot::books::{Dimension, Figures, Punctuality};
use crate::support::error::Result;
use crate::support::text::{labels, say};

impl Reports<'_> {
    /// Lists the stops, busiest first. A stop that the present network lacks is shown by its id.
    pub(super) fn boardings_by_stop(&self, period: Period) -> Result<Table> {
        let stops = self.timetables.network()?.stops.into_iter();
        let names: BTreeMap<String, String> = stops.map(|stop| (stop.id, stop.name)).collect();
        let mut tallies = self.statistics.tallies(Dimension::Stop, period)?;
        tallies.sort_by_key(|(_, figures)| -figures.boardings);
        let cells = |name: Cell, id: Cell, it: &Figures| {
            vec![name, id, Cell::Count(it.boardings), Cell::Count(it.refusals)]
        };
        let row = |(id, figures): &(String, Figures)| {
            let name = match id.as_str() {
                "" => Cell::Coded(String::new(), say!("no-stop")),
                _ => Cell::text(names.get(id).unwrap_or(id)),
            };
            Row::plain(cells(name, Cell::text(id), figures))
        };
        let total: Figures = tallies.iter().map(|(_, figures)| *figures).sum();
        let total = Some(cells(Cell::note(say!("total")), Cell::Empty, &total));
        let columns = labels!["stop", "stop_id", "boardings", "refusals"];
        Ok(Table { total, ..Table::new(columns, tallies.iter().map(row).collect()) })
    }

    pub fn punctuality(&self, period: Period) -> Result<Table> {
        let mut lines = self.statistics.punctuality(period)?;
        lines.sort_by_key(|(line, _)| line.timetable_order());
        let cells = |label: Cell, it: Punctuality| {
            let counts = [it.stops(), it.early, it.on_time, it.late].map(Cell::Count);
            let share =
                Cell::or_empty((it.on_time * 1_000).checked_div(it.stops()), Cell::Percentage);
            let mean = Cell::or_empty(it.delay_s.checked_div(it.stops()), Cell::Count);
            [label].into_iter().chain(counts).chain([share, mean]).collect()
        };
        let total: Punctuality = lines.iter().map(|(_, it)| *it).sum();
        let columns =
            labels!["line", "stops", "early", "on_time", "late", "punctuality", "mean_delay_s"];
        let rows = lines.iter().map(|(line, it)| Row::plain(cells(Cell::text(line), *it)));
        let total = Some(cells(Cell::note(say!("total")), total));
        Ok(Table { total, ..Table::new(columns, rows.collect()) })
    }
}
