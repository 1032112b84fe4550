//! Three tables of TIDES 1.0. A row is in the period if its service date is, so that a trip over
//! midnight is whole in all three or in none.

pub(super) mod fares;
pub(super) mod trips;
pub(super) mod visits;

use std::fs::File;

use chrono::{DateTime, FixedOffset, NaiveDate};

use super::inert;
use crate::depot::books::performed::{PerformedTrip, service_date};
use crate::depot::report::{Period, Reports};
use crate::record::{Hash, Record};
use crate::support::error::{Context, Result};

/// A CSV file that has all of its table's columns, in their order.
struct CsvTable<'a> {
    writer: csv::Writer<&'a mut File>,
    columns: Vec<&'static str>,
    rows: u64,
}

impl<'a> CsvTable<'a> {
    fn new(file: &'a mut File, columns: &'static str) -> Result<Self> {
        let (mut writer, columns) = (csv::Writer::from_writer(file), columns.split_whitespace());
        writer.write_record(columns.clone()).cannot("write the export")?;
        Ok(Self { writer, columns: columns.collect(), rows: 0 })
    }

    fn add(&mut self, value: impl Fn(&str) -> Option<String>) -> Result<()> {
        self.rows += 1;
        let cells = self.columns.iter().map(|column| value(column).unwrap_or_default());
        self.writer.write_record(cells).cannot("write the export")
    }

    fn finish(mut self) -> Result<u64> {
        self.writer.flush().cannot("write the export").map(|()| self.rows)
    }
}

/// One trip's records of one service date, or one record that is of no trip.
struct TripRecords {
    service_date: NaiveDate,
    is_abandoned: bool,
    records: Vec<Record>,
    hashes: Vec<Hash>,
}

impl TripRecords {
    /// Returns the trip as performed, unless it was begun by mistake and carried nobody.
    fn performed(&self) -> Option<PerformedTrip<'_>> {
        let trip = PerformedTrip(&self.records);
        let is_real = !self.is_abandoned || trip.has_passengers();
        (self.records.first()?.trip.is_some() && is_real).then_some(trip)
    }

    /// Returns the value of one of the columns that the tables share.
    fn value(&self, column: &str) -> Option<String> {
        let first = self.records.first()?;
        match column {
            "service_date" => Some(self.service_date.to_string()),
            "trip_id_performed" => first.trip.map(inert),
            "trip_id_scheduled" => first.journey.as_ref().map(inert),
            "vehicle_id" => Some(inert(&first.unit)),
            _ => None,
        }
    }
}

fn each_trip(
    reports: &Reports,
    period: Period,
    mut take: impl FnMut(&TripRecords) -> Result<()>,
) -> Result<()> {
    // A clock put right in mid-trip can take the trip's records to another date and back.
    let mut open: Vec<TripRecords> = Vec::new();
    reports.records.each_by_trip(period, |found| {
        let trip = found.record.trip;
        if open.first().is_some_and(|it| trip.is_none() || it.records[0].trip != trip) {
            open.drain(..).try_for_each(|group| take(&group))?;
        }
        let service_date = service_date(&found.record, found.began);
        if let Some(group) = open.iter_mut().find(|it| it.service_date == service_date) {
            group.records.push(found.record);
            group.hashes.push(found.hash);
        } else if (period.from..=period.to).contains(&service_date) {
            let (records, hashes) = (vec![found.record], vec![found.hash]);
            let is_abandoned = found.is_abandoned;
            open.push(TripRecords { service_date, is_abandoned, records, hashes });
        }
        Ok(())
    })?;
    open.iter().try_for_each(take)
}

fn instant(time: DateTime<FixedOffset>) -> String {
    time.to_rfc3339()
}
