//! The fares of buses and office, and the boardings.

use std::collections::BTreeMap;

use super::{Cell, Period, Reports, Row, Table};
use crate::depot::books::{Dimension, Figures};
use crate::fare::{LineName, Moment, Product};
use crate::support::error::Result;
use crate::support::text::{Bilingual, label, labels, say};

impl Reports<'_> {
    pub fn takings(&self, by: Dimension, period: Period, now: Moment) -> Result<Table> {
        let tariffs = self.tariffs.all()?;
        let mut tallies = self.statistics.tallies(by, period)?;
        let first_column = match by {
            Dimension::Day => label!("day"),
            Dimension::Hour => label!("hour"),
            Dimension::Line => label!("line"),
            Dimension::Product => label!("product"),
            Dimension::ProductOnLine => return self.connecting_passes(period),
            Dimension::Stop => return self.boardings_by_stop(period),
        };
        match by {
            Dimension::Line => tallies.sort_by_key(|(line, _)| timetable_order(line)),
            Dimension::Product => tallies.sort_by_key(|(_, figures)| -figures.boardings),
            _ => {}
        }
        let label = |key: &str| match by {
            Dimension::Day => key.parse().map_or(Cell::Empty, Cell::Day),
            Dimension::Product if key.is_empty() => Cell::Coded(String::new(), say!("no-product")),
            Dimension::Product => Cell::Coded(key.to_owned(), tariffs.name_of(key)),
            Dimension::Line if key.is_empty() => {
                Cell::Coded(String::new(), say!("office-or-no-line"))
            }
            _ => Cell::text(key),
        };
        let total: Figures = tallies.iter().map(|(_, figures)| *figures).sum();
        let total = Some(cells(Cell::note(say!("total")), &total));
        let mut columns = vec![first_column];
        columns.extend(labels!["tickets", "takings", "vat", "rounding", "boardings", "refusals"]);
        let rows = tallies.iter().map(|(key, figures)| Row::plain(cells(label(key), figures)));
        let warnings = self.incompleteness(period, now)?;
        Ok(Table { total, warnings, ..Table::new(&columns, rows.collect()) })
    }

    /// Lists the boardings and refusals, by line, of the passes that are good on listed lines only.
    fn connecting_passes(&self, period: Period) -> Result<Table> {
        let tariffs = self.tariffs.all()?;
        let all = tariffs.all().iter().flat_map(|tariff| &tariff.products);
        let passes: BTreeMap<&str, &Bilingual> = all
            .filter(|it| it.is_pass() && it.is_for_listed_lines())
            .map(|it: &Product| (it.id.as_str(), &it.name))
            .collect();
        let tallies = self.statistics.tallies(Dimension::ProductOnLine, period)?;
        let mut uses: Vec<(&str, &str, &Bilingual, &Figures)> = (tallies.iter())
            .filter(|(_, figures)| (figures.boardings, figures.refusals) != (0, 0))
            .filter_map(|(key, figures)| {
                let (product, line) = key.split_once(' ')?;
                Some((line, product, *passes.get(product)?, figures))
            })
            .collect();
        uses.sort_by_key(|(line, ..)| timetable_order(line));
        let row = |(line, product, name, figures): (&str, &str, &Bilingual, &Figures)| {
            let product = Cell::Coded(product.to_owned(), name.clone());
            let [boardings, refusals] = [figures.boardings, figures.refusals].map(Cell::Count);
            Row::plain(vec![Cell::text(line), product, boardings, refusals])
        };
        let columns = labels!["line", "product", "boardings", "refusals"];
        let table = Table::new(columns, uses.into_iter().map(row).collect());
        Ok(table.totalled(&["boardings", "refusals"]))
    }
}

fn timetable_order(line: &str) -> Option<(u32, LineName)> {
    line.parse::<LineName>().ok().map(|name| name.timetable_order())
}

fn cells(label: Cell, figures: &Figures) -> Vec<Cell> {
    let Figures { tickets, takings, vat, rounding, boardings, refusals } = *figures;
    let money = [takings, vat, rounding].map(Cell::Money);
    let counts = [boardings, refusals].map(Cell::Count);
    [label, Cell::Count(tickets)].into_iter().chain(money).chain(counts).collect()
}
