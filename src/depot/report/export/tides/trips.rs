//! The `trips_performed` table.

use std::fs::File;

use super::{CsvTable, each_trip, inert, instant};
use crate::depot::report::{Period, Reports};
use crate::support::error::Result;

const COLUMNS: &str = "service_date trip_id_performed vehicle_id trip_id_scheduled route_id route_type
    ntd_mode route_type_agency shape_id pattern_id direction_id operator_id block_id trip_start_stop_id
    trip_end_stop_id schedule_trip_start schedule_trip_end actual_trip_start actual_trip_end trip_type
    schedule_relationship";

pub fn write(reports: &Reports, period: Period, file: &mut File) -> Result<u64> {
    let mut table = CsvTable::new(file, COLUMNS)?;
    each_trip(reports, period, |group| {
        let Some(trip) = group.performed() else { return Ok(()) };
        let (first, plan, visits) = (&group.records[0], trip.plan(), trip.visits());
        let left = visits.first().and_then(|it| it.departed);
        let arrived = visits.last().filter(|_| visits.len() > 1).and_then(|it| it.arrived);
        table.add(|column| match column {
            "route_id" => {
                plan.map(|it| inert(&it.route_id)).or_else(|| first.line.as_ref().map(inert))
            }
            "direction_id" => plan?.direction_id.filter(|id| *id <= 1).map(inert),
            "operator_id" => first.driver.as_ref().map(inert),
            "block_id" => plan?.block.as_ref().map(inert),
            "trip_start_stop_id" => visits.first()?.stop.map(inert),
            "trip_end_stop_id" => visits.last()?.stop.map(inert),
            "schedule_trip_start" => Some(instant(plan?.departs)),
            "schedule_trip_end" => Some(instant(plan?.arrives)),
            "actual_trip_start" => Some(instant(left.unwrap_or(first.at))),
            "actual_trip_end" => arrived.or(trip.last_seen()).map(instant),
            "trip_type" => Some("In service".to_owned()),
            "schedule_relationship" => {
                Some(if first.journey.is_some() { "Scheduled" } else { "Added" }.to_owned())
            }
            _ => group.value(column),
        })
    })?;
    table.finish()
}
