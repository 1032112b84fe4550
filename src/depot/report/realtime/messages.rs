//! The part of GTFS-Realtime 2.0 that is sent. The tags are those of `gtfs-realtime.proto`.

use prost::Message;

pub(super) const FULL_DATASET: i32 = 0;
pub(super) const SCHEDULED: i32 = 0;
pub(super) const STOPPED_AT: i32 = 1;
pub(super) const IN_TRANSIT_TO: i32 = 2;

#[derive(Message)]
pub(super) struct FeedMessage {
    #[prost(message, required, tag = "1")]
    pub header: FeedHeader,
    #[prost(message, repeated, tag = "2")]
    pub entity: Vec<FeedEntity>,
}

#[derive(Message)]
pub(super) struct FeedHeader {
    #[prost(string, required, tag = "1")]
    pub gtfs_realtime_version: String,
    #[prost(int32, required, tag = "2")]
    pub incrementality: i32,
    #[prost(uint64, required, tag = "3")]
    pub timestamp: u64,
}

#[derive(Message)]
pub(super) struct FeedEntity {
    #[prost(string, required, tag = "1")]
    pub id: String,
    #[prost(message, optional, tag = "3")]
    pub trip_update: Option<TripUpdate>,
    #[prost(message, optional, tag = "4")]
    pub vehicle: Option<VehiclePosition>,
}

#[derive(Message)]
pub(super) struct TripUpdate {
    #[prost(message, required, tag = "1")]
    pub trip: TripDescriptor,
    #[prost(message, repeated, tag = "2")]
    pub stop_time_update: Vec<StopTimeUpdate>,
    #[prost(message, required, tag = "3")]
    pub vehicle: VehicleDescriptor,
    #[prost(uint64, required, tag = "4")]
    pub timestamp: u64,
    #[prost(int32, optional, tag = "5")]
    pub delay: Option<i32>,
}

#[derive(Message)]
pub(super) struct StopTimeUpdate {
    #[prost(uint32, required, tag = "1")]
    pub stop_sequence: u32,
    #[prost(message, required, tag = "2")]
    pub arrival: StopTimeEvent,
    #[prost(message, required, tag = "3")]
    pub departure: StopTimeEvent,
    #[prost(string, required, tag = "4")]
    pub stop_id: String,
    #[prost(int32, required, tag = "5")]
    pub schedule_relationship: i32,
}

#[derive(Message)]
pub(super) struct StopTimeEvent {
    #[prost(int32, optional, tag = "1")]
    pub delay: Option<i32>,
    #[prost(int64, required, tag = "2")]
    pub time: i64,
}

#[derive(Message)]
pub(super) struct VehiclePosition {
    #[prost(message, optional, tag = "1")]
    pub trip: Option<TripDescriptor>,
    #[prost(message, optional, tag = "2")]
    pub position: Option<Position>,
    #[prost(uint32, optional, tag = "3")]
    pub current_stop_sequence: Option<u32>,
    #[prost(int32, optional, tag = "4")]
    pub current_status: Option<i32>,
    #[prost(uint64, required, tag = "5")]
    pub timestamp: u64,
    #[prost(string, optional, tag = "7")]
    pub stop_id: Option<String>,
    #[prost(message, required, tag = "8")]
    pub vehicle: VehicleDescriptor,
}

#[derive(Message)]
pub(super) struct Position {
    #[prost(float, required, tag = "1")]
    pub latitude: f32,
    #[prost(float, required, tag = "2")]
    pub longitude: f32,
}

#[derive(Message)]
pub(super) struct TripDescriptor {
    #[prost(string, optional, tag = "1")]
    pub trip_id: Option<String>,
    #[prost(string, optional, tag = "2")]
    pub start_time: Option<String>,
    #[prost(string, optional, tag = "3")]
    pub start_date: Option<String>,
    #[prost(int32, optional, tag = "4")]
    pub schedule_relationship: Option<i32>,
    #[prost(string, required, tag = "5")]
    pub route_id: String,
}

#[derive(Message)]
pub(super) struct VehicleDescriptor {
    #[prost(string, required, tag = "1")]
    pub id: String,
    #[prost(string, required, tag = "2")]
    pub label: String,
}
