//! Each report's figures, as they are typed into NAV's portal, and where it stands.

use std::collections::BTreeSet;

use chrono::{Days, NaiveDate};

use super::{Cell, Period, Reports, Row, Table};
use crate::depot::books::{DailyReceipts, RateTotals};
use crate::depot::store::NavRow;
use crate::fare::{Moment, Percent};
use crate::support::error::Result;
use crate::support::text::{Bilingual, Dated, labels, say};
use crate::support::textual::keywords;

/// The duty to report began on this day, by 257/G. § of the VAT act.
const DUTY_BEGAN: NaiveDate = NaiveDate::from_ymd_opt(2026, 9, 1).unwrap();
const TIME_TO_REPORT: Days = Days::new(3);

keywords! {
    ReportState, worded "report-" {
        NotRequired = "not-required",
        /// The report's day is not over.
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

impl ReportState {
    fn of(daily: &DailyReceipts, row: &NavRow, today: NaiveDate) -> Self {
        let DailyReceipts { day, report, .. } = daily;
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

    fn needs_attention(self) -> bool {
        matches!(self, Self::Due | Self::Overdue | Self::Changed | Self::Refused)
    }
}

impl Reports<'_> {
    pub(super) fn dailies(&self, day: NaiveDate) -> Result<Vec<DailyReceipts>> {
        Ok(DailyReceipts::gather(self.entries.sums_of_receipts(Period::of_day(day))?))
    }

    pub(in crate::depot) fn reportable(&self, day: NaiveDate) -> Result<Vec<DailyReceipts>> {
        Ok(self.dailies(day)?.into_iter().filter(DailyReceipts::is_reportable).collect())
    }

    /// Lists the period's reports, and all older ones that are still due. A report has a row for
    /// each of its VAT rates.
    pub fn nav_status(&self, period: Period, now: Moment) -> Result<Table> {
        let today = self.tariffs.today(now)?;
        let mut days = self.entries.days_with_receipts(period)?;
        days.extend(self.days_due_at_nav(now)?);
        let mut dailies: Vec<DailyReceipts> = Vec::new();
        for day in BTreeSet::from_iter(days) {
            if dailies.len() <= self.most_rows as usize {
                dailies.extend(self.reportable(day)?);
            }
        }
        let mut rows: Vec<Row> = Vec::new();
        for daily in dailies.iter().take(self.most_rows as usize + 1) {
            let row = self.nav_reports.get(daily.day, &daily.register)?;
            let state = ReportState::of(daily, &row, today);
            for (rate, totals) in &daily.report.by_rate {
                rows.push(status_row(daily, (*rate, *totals), &row, state));
            }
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
        let summed = ["gross_sales", "modifications", "total", "sale_count", "modification_count"];
        let table = Table::new(columns, rows).cut_to(self.most_rows).totalled(&summed);
        Ok(table.with_warnings(self.incompleteness(period, now)?))
    }

    pub(super) fn nav_warning(&self, now: Moment) -> Result<Option<Bilingual>> {
        let days = self.days_due_at_nav(now)?;
        Ok(days.first().map(|first| say!("nav-days-due", count = days.len(), day = first.dated())))
    }

    pub(in crate::depot) fn days_due_at_nav(&self, now: Moment) -> Result<Vec<NaiveDate>> {
        let yesterday = self.tariffs.today(now)? - Days::new(1);
        self.nav_reports.due_days(Period { from: DUTY_BEGAN, to: yesterday })
    }
}

fn status_row(
    daily: &DailyReceipts,
    (rate, rated): (Percent, RateTotals),
    row: &NavRow,
    state: ReportState,
) -> Row {
    let RateTotals { sales, corrections } = rated;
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
    Row { cells, stands_out: state.needs_attention() }
}
