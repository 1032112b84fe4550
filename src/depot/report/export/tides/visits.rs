//! The `stop_visits` table. A stop that the bus passed unseen is `Missing`, with no actual times.

use std::fs::File;

use super::{CsvTable, each_trip, inert, instant};
use crate::depot::report::{Period, Reports};
use crate::support::error::Result;

const COLUMNS: &str = "service_date trip_id_performed trip_stop_sequence scheduled_stop_sequence pattern_id
    vehicle_id dwell stop_id timepoint schedule_arrival_time schedule_departure_time actual_arrival_time
    actual_departure_time distance boarding_1 alighting_1 boarding_2 alighting_2 departure_load door_open
    door_close door_status ramp_deployed_time ramp_failure kneel_deployed_time lift_deployed_time
    bike_rack_deployed bike_load revenue number_of_transactions schedule_relationship";

pub fn write(reports: &Reports, period: Period, file: &mut File) -> Result<u64> {
    let mut table = CsvTable::new(file, COLUMNS)?;
    each_trip(reports, period, |group| {
        let visits = group.performed().map(|trip| trip.visits()).unwrap_or_default();
        (1_u32..).zip(visits).try_for_each(|(sequence, visit)| {
            let relationship = match (&group.records[0].journey, visit.arrived) {
                (_, None) => "Missing",
                (Some(_), _) => "Scheduled",
                (None, _) => "Added",
            };
            table.add(|column| match column {
                "trip_stop_sequence" => Some(sequence.to_string()),
                "stop_id" => visit.stop.map(inert),
                "schedule_arrival_time" => visit.due_to_arrive.map(instant),
                "schedule_departure_time" => visit.due_to_depart.map(instant),
                "actual_arrival_time" => visit.arrived.map(instant),
                "actual_departure_time" => visit.departed.map(instant),
                "boarding_1" => Some(visit.boardings.max(0).to_string()),
                "schedule_relationship" => Some(relationship.to_owned()),
                _ => group.value(column),
            })
        })
    })?;
    table.finish()
}
