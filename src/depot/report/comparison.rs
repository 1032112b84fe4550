//! Comparing a period with an earlier one.

use chrono::NaiveDate;

use super::{Cell, Period, Reports, Row, Table};
use crate::depot::books::Dimension;
use crate::fare::{Moment, Money};
use crate::support::error::Result;
use crate::support::text::{Label, label, labels, say};

/// In a longer period, days with no takings are left out.
const MOST_DAYS_FILLED_IN: i64 = 400;

/// One row's figure in the period and in the earlier period.
pub(crate) struct Compared {
    pub label: Cell,
    pub now: i64,
    pub before: i64,
}

/// Pairs one column's figures in two tables: that of `period`, and that of [`Period::earlier`].
pub(crate) fn compare(period: Period, [now, before]: [&Table; 2], column: Label) -> Vec<Compared> {
    let mut labels: Vec<Cell> = now.rows.iter().map(|row| row.cells[0].clone()).collect();
    match now.columns[0].name {
        "day" if period.days() <= MOST_DAYS_FILLED_IN => {
            let days = period.from.iter_days().take_while(|day| *day <= period.to);
            labels = days.map(Cell::Day).collect();
        }
        "hour" => {
            labels.extend(before.rows.iter().map(|row| row.cells[0].clone()));
            labels.sort_by_key(|hour| hour.spelled(Default::default()));
            labels.dedup();
        }
        _ => {}
    }
    let figure = |table: &Table, label: &Cell| {
        let row = table.rows.iter().find(|row| row.cells[0] == *label);
        row.and_then(|row| table.cell(row, column.name).number()).unwrap_or(0)
    };
    let compared = |label: Cell| {
        let then = match label {
            Cell::Day(day) => Cell::Day(day - (period.from - period.earlier().from)),
            ref other => other.clone(),
        };
        Compared { now: figure(now, &label), before: figure(before, &then), label }
    };
    labels.into_iter().map(compared).collect()
}

impl Reports<'_> {
    /// Returns a day's main figures beside those of the same weekday a week before.
    pub fn day_in_brief(&self, day: NaiveDate, now: Moment) -> Result<Table> {
        let period = Period::of_day(day);
        let own = self.takings(Dimension::Day, period, now)?;
        let earlier = self.takings(Dimension::Day, period.earlier(), now)?;
        let row = |column: Label| {
            let Compared { now, before, .. } = compare(period, [&own, &earlier], column).pop()?;
            let cell = |figure: i64| {
                if column == label!("takings") {
                    Cell::Money(Money::forints(figure))
                } else {
                    Cell::Count(figure)
                }
            };
            let change = (1_000 * (now - before)).checked_div(before.abs());
            let change = Cell::or_empty(change, Cell::Percentage);
            Some(Row::plain(vec![
                Cell::note(say!(column.heading)),
                cell(now),
                cell(before),
                change,
            ]))
        };
        let measures = labels!["takings", "tickets", "boardings", "refusals"];
        let columns = labels!["measure", "yesterday", "week_before", "difference"];
        let table = Table::new(columns, measures.iter().copied().filter_map(row).collect());
        Ok(table.with_warnings(own.warnings))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_day_is_set_beside_the_same_weekday_even_if_it_took_nothing() {
        let day = |number| NaiveDate::from_ymd_opt(2026, 12, number).unwrap();
        let table = |figures: &[(u32, i64)]| {
            let rows = figures
                .iter()
                .map(|&(number, it)| Row::plain(vec![Cell::Day(day(number)), Cell::Count(it)]));
            Table::new(labels!["day", "tickets"], rows.collect())
        };
        let period = Period { from: day(15), to: day(17) };
        let (now, before) = (table(&[(15, 5), (17, 7)]), table(&[(9, 2), (10, 3)]));
        let compared = compare(period, [&now, &before], label!("tickets"));
        let pairs: Vec<(i64, i64)> = compared.iter().map(|it| (it.now, it.before)).collect();
        assert_eq!(pairs, [(5, 0), (0, 2), (7, 3)]);
    }
}
