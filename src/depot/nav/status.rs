//! Each report's figures, as they are typed into NAV's portal, and where it stands.

use std::collections::BTreeSet;

use chrono::{Days, NaiveDate};

use super::{Daily, Rated, Report};
use crate::depot::Depot;
use crate::depot::report::{Cell, Period, Row, Table};
use crate::depot::store::NavRow;
use crate::fare::{Moment, Percent};
use crate::support::error::Result;
use crate::support::text::{Bilingual, Dated, labels, say};
use crate::support::textual::keywords;

/// VAT act, 257/G. §.
const DUTY_BEGAN: NaiveDate = NaiveDate::from_ymd_opt(2026, 9, 1).unwrap();
const TIME_TO_REPORT: Days = Days::new(3);

keywords! {
    State, worded "report-" {
        NotRequired = "not-required",
        /// Its day is not over.
        Open = "open",
        Due = "due",
        Overdue = "overdue",
        /// NAV has other figures.
        Changed = "changed",
        Refused = "refused",
        Sent = "sent",
        Typed = "typed",
    }
}

impl State {
    fn of(Daily { day, report, .. }: &Daily, row: &NavRow<Report>, today: NaiveDate) -> Self {
        match &row.accepted {
            Some(accepted) if accepted == report && row.id.is_some() => Self::Sent,
            Some(accepted) if accepted == report => Self::Typed,
            _ if row.refused.is_some() => Self::Refused,
            Some(_) => Self::Changed,
            None if *day < DUTY_BEGAN => Self::NotRequired,
            None if *day >= today => Self::Open,
            None if *day + TIME_TO_REPORT < today => Self::Overdue,
            None => Self::Due,
        }
    }
}

impl Depot {
    /// The period's reports and, however old, all that need seeing to. One with several VAT rates
    /// has a row for each.
    pub fn nav_status(&self, period: Period, now: Moment) -> Result<Table> {
        let today = self.clock(now)?.day(now);
        let mut days = self.store.days_with_receipts(period.from, period.to)?;
        days.extend(self.days_due_at_nav(now)?);
        let mut dailies: Vec<Daily> = Vec::new();
        for day in BTreeSet::from_iter(days) {
            if dailies.len() <= self.most_rows() as usize {
                dailies.extend(self.reportable(Period::of_day(day))?);
            }
        }
        let mut rows: Vec<Row> = Vec::new();
        for daily in dailies.iter().take(self.most_rows() as usize + 1) {
            let row = self.store.nav_row(daily.day, &daily.register)?;
            let state = State::of(daily, &row, today);
            rows.extend(
                daily
                    .report
                    .by_rate
                    .iter()
                    .map(|(rate, rated)| status_row(daily, (*rate, *rated), &row, state)),
            );
        }
        let columns = labels![
            "day",
            "first_receipt",
            "vat_rate",
            "gross_sales",
            "modifications",
            "total",
            "sale_count",
            "modification_count",
            "state",
            "id",
            "notes",
        ];
        Ok(Table { warnings: self.incompleteness(period, now)?, ..Table::new(columns, rows) }
            .cut_to(self.most_rows())
            .totalled(&[
                "gross_sales",
                "modifications",
                "total",
                "sale_count",
                "modification_count",
            ]))
    }

    pub(in crate::depot) fn nav_warning(&self, now: Moment) -> Result<Option<Bilingual>> {
        let days = self.days_due_at_nav(now)?;
        Ok(days.first().map(|first| say!("nav-days-due", count = days.len(), day = first.dated())))
    }

    pub(super) fn days_due_at_nav(&self, now: Moment) -> Result<Vec<NaiveDate>> {
        self.store.nav_due(DUTY_BEGAN, self.clock(now)?.day(now) - Days::new(1))
    }
}

fn status_row(
    daily: &Daily,
    (rate, rated): (Percent, Rated),
    row: &NavRow<Report>,
    state: State,
) -> Row {
    let Rated { sales, corrections } = rated;
    let cells = vec![
        Cell::Day(daily.day),
        Cell::text(&daily.report.first_receipt),
        Cell::text(rate),
        Cell::Money(sales.amount),
        Cell::Money(corrections.amount),
        Cell::Money(sales.amount + corrections.amount),
        Cell::Count(sales.count.into()),
        Cell::Count(corrections.count.into()),
        Cell::coded(state, state.phrase()),
        Cell::or_empty(row.id.as_ref(), Cell::text),
        Cell::Notes(row.refused.iter().map(|(_, cause)| cause.as_str().into()).collect()),
    ];
    Row {
        cells,
        stands_out: matches!(state, State::Due | State::Overdue | State::Changed | State::Refused),
    }
}
