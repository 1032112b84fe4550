//! The two GTFS-Realtime feeds. They name only what the depot's own timetable has.

use prost::Message;

use super::messages::{
    FULL_DATASET, FeedEntity, FeedHeader, FeedMessage, IN_TRANSIT_TO, Position, SCHEDULED,
    STOPPED_AT, StopTimeEvent, StopTimeUpdate, TripDescriptor, TripUpdate, VehicleDescriptor,
    VehiclePosition,
};
use super::{TimetableIndex, Vehicle};
use crate::exchange::Progress;
use crate::fare::Moment;
use crate::support::textual::keywords;

keywords! {
    Feed {
        VehiclePositions = "vehicle-positions",
        TripUpdates = "trip-updates",
    }
}

impl Feed {
    pub fn encode(self, vehicles: &[Vehicle], index: &TimetableIndex, now: Moment) -> Vec<u8> {
        let entity = |vehicle: &Vehicle| {
            let blank = FeedEntity { id: vehicle.unit.to_string(), ..FeedEntity::default() };
            Some(match self {
                Self::VehiclePositions => {
                    FeedEntity { vehicle: Some(position(vehicle, index)), ..blank }
                }
                Self::TripUpdates => {
                    FeedEntity { trip_update: Some(update(vehicle, index)?), ..blank }
                }
            })
        };
        let header = FeedHeader {
            gtfs_realtime_version: "2.0".to_owned(),
            incrementality: FULL_DATASET,
            timestamp: seconds(now),
        };
        FeedMessage { header, entity: vehicles.iter().filter_map(entity).collect() }.encode_to_vec()
    }
}

fn position(vehicle: &Vehicle, index: &TimetableIndex) -> VehiclePosition {
    let Progress { fix, call, is_at_the_stop, .. } = &vehicle.progress;
    let call = call.as_ref().filter(|call| index.timetable.stop(&call.stop.id).is_some());
    let journey = journey(vehicle, index);
    VehiclePosition {
        position: fix.map(|(it, _)| Position {
            latitude: it.latitude as f32,
            longitude: it.longitude as f32,
        }),
        current_stop_sequence: journey.as_ref().and(call).and_then(|call| Some(call.due?.sequence)),
        current_status: call.map(|_| if *is_at_the_stop { STOPPED_AT } else { IN_TRANSIT_TO }),
        stop_id: call.map(|call| call.stop.id.clone()),
        timestamp: seconds(vehicle.heard).saturating_sub(fix.map_or(0, |(_, age_s)| age_s.into())),
        trip: journey.or_else(|| route(vehicle, index)),
        vehicle: descriptor(vehicle),
    }
}

/// Returns a trip's delay at one stop, which a journey planner carries on to the later stops.
fn update(vehicle: &Vehicle, index: &TimetableIndex) -> Option<TripUpdate> {
    let (trip, call, delay_s) =
        (journey(vehicle, index)?, vehicle.progress.call.as_ref()?, vehicle.progress.delay_s?);
    // A journey that runs by frequency has no time to be late for.
    let delay = trip.start_time.is_none().then_some(delay_s);
    let event = |due: Moment| StopTimeEvent { delay, time: due.timestamp() + i64::from(delay_s) };
    let stop = StopTimeUpdate {
        stop_sequence: call.due?.sequence,
        arrival: event(call.due?.arrives),
        departure: event(call.due?.departs),
        stop_id: index.timetable.stop(&call.stop.id)?.id.clone(),
        schedule_relationship: SCHEDULED,
    };
    Some(TripUpdate {
        trip,
        stop_time_update: vec![stop],
        vehicle: descriptor(vehicle),
        timestamp: seconds(vehicle.heard),
        delay,
    })
}

fn journey(vehicle: &Vehicle, index: &TimetableIndex) -> Option<TripDescriptor> {
    let dated = vehicle.progress.run.as_ref()?;
    let (pattern, is_repeated) = index.journey(&dated.journey)?;
    let start = (dated.departs - index.timetable.start_of(dated.service_date)?).num_seconds();
    Some(TripDescriptor {
        trip_id: Some(dated.journey.to_string()),
        start_time: is_repeated
            .then(|| format!("{:02}:{:02}:{:02}", start / 3_600, start / 60 % 60, start % 60)),
        start_date: Some(dated.service_date.format("%Y%m%d").to_string()),
        schedule_relationship: (!is_repeated).then_some(SCHEDULED),
        route_id: pattern.route_id.clone(),
    })
}

fn route(vehicle: &Vehicle, index: &TimetableIndex) -> Option<TripDescriptor> {
    let pattern =
        index.patterns(Some(&vehicle.progress.line)).find(|it| !it.route_id.is_empty())?;
    Some(TripDescriptor { route_id: pattern.route_id.clone(), ..TripDescriptor::default() })
}

fn descriptor(vehicle: &Vehicle) -> VehicleDescriptor {
    VehicleDescriptor { id: vehicle.unit.to_string(), label: vehicle.unit.to_string() }
}

fn seconds(moment: Moment) -> u64 {
    moment.timestamp().unsigned_abs()
}
