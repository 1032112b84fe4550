//! The fares of buses and office, and the boardings.

use std::collections::BTreeMap;

use super::{Cell, Period, Reports, Row, Table};
use crate::depot::books::{Dimension, Figures};
use crate::fare::{LineName, Moment, Product};
use crate::support::error::Result;
use crate::support::text::{Bilingual, labels, say};

impl Reports<'_> {
    pub fn takings(&self, by: Dimension, period: Period, now: Moment) -> Result<Table> {
        let tariffs = self.tariffs.all()?;
        let mut tallies: Vec<(String, Figures)> =
            self.statistics.tallies(by, period.from, period.to)?;
        macro_rules! columns {
            ($first:literal) => {
                labels![$first, "tickets", "takings", "vat", "rounding", "boardings", "refusals"]
            };
        }
        let columns = match by {
            Dimension::Day => columns!("day"),
            Dimension::Hour => columns!("hour"),
            Dimension::Line => columns!("line"),
            Dimension::Product => columns!("product"),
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
        let mut total = Figures::default();
        tallies.iter().for_each(|(_, figures)| total += *figures);
        let rows: Vec<Row> =
            tallies.iter().map(|(key, figures)| Row::plain(cells(label(key), figures))).collect();
        Ok(Table {
            total: Some(cells(Cell::note(say!("total")), &total)),
            warnings: self.incompleteness(period, now)?,
            ..Table::new(columns, rows)
        })
    }

    /// Lists the boardings and refusals, by line, of the passes that are good on listed lines only.
    fn connecting_passes(&self, period: Period) -> Result<Table> {
        let tariffs = self.tariffs.all()?;
        let all = tariffs.all().iter().flat_map(|tariff| &tariff.products);
        let passes: BTreeMap<&str, &Bilingual> = all
            .filter(|it| it.is_pass() && it.is_for_listed_lines())
            .map(|it: &Product| (it.id.as_str(), &it.name))
            .collect();
        let tallies: Vec<(String, Figures)> =
            self.statistics.tallies(Dimension::ProductOnLine, period.from, period.to)?;
        let mut uses: Vec<(&str, &str, &Bilingual, &Figures)> = (tallies.iter())
            .filter(|(_, figures)| (figures.boardings, figures.refusals) != (0, 0))
            .filter_map(|(key, figures)| key.split_once(' ').zip(Some(figures)))
            .filter_map(|((product, line), figures)| {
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
        Ok(Table::new(columns, uses.into_iter().map(row).collect())
            .totalled(&["boardings", "refusals"]))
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
