//! An illustrative timetable for Veszprém. The places are real; the routes, times and positions
//! are made up.

use std::fmt::Write;

use crate::depot::{Author, Depot};
use crate::fare::TownClock;
use crate::network::{Feed, Import};
use crate::support::error::{Error, Result};

const STOPS: [(&str, f64, f64); 12] = [
    ("Vasútállomás", 47.1185, 17.9105),
    ("Jutasi út", 47.1080, 17.9130),
    ("Autóbusz-állomás", 47.0955, 17.9135),
    ("Színház", 47.0920, 17.9090),
    ("Egyetem", 47.0880, 17.9080),
    ("Kórház", 47.0900, 17.9150),
    ("Haszkovó", 47.1050, 17.9240),
    ("Kádártai út", 47.1010, 17.9330),
    ("Állatkert", 47.0930, 17.8930),
    ("Dózsaváros", 47.1010, 17.8950),
    ("Füredi domb", 47.0810, 17.9120),
    ("Csererdő", 47.1170, 17.8700),
];

const LINES: [(&str, &[usize]); 6] = [
    ("1", &[0, 1, 2, 3, 4]),
    ("3", &[6, 2, 3, 9, 11]),
    ("4", &[0, 6, 2, 5, 10]),
    ("8", &[7, 6, 2, 3, 8]),
    ("8A", &[6, 2, 3, 9]),
    ("21", &[0, 1, 2, 5, 4]),
];

/// Each block goes out on one line and back, and then out and back on the other, all day and night.
pub(super) const BLOCKS: [(&str, [usize; 2]); 3] = [("1", [3, 4]), ("2", [0, 2]), ("3", [1, 5])];
pub(super) const MINUTES_A_JOURNEY: usize = 20;
pub(super) const MINUTES_A_STOP: usize = 3;

/// Returns the timetable, made by the GTFS reader as a real one would be.
pub(crate) fn import() -> Result<Import> {
    let mut stops = "stop_id,stop_name,stop_lat,stop_lon\n".to_owned();
    let mut routes = "route_id,route_short_name,route_long_name\n".to_owned();
    let mut trips = "route_id,trip_id,direction_id,block_id,service_id\n".to_owned();
    let mut calls = "trip_id,stop_id,stop_sequence,departure_time\n".to_owned();
    for (at, (name, north, east)) in STOPS.iter().enumerate() {
        let _ = writeln!(stops, "{},{name},{north},{east}", 101 + at);
    }
    for (line, way) in LINES {
        let _ =
            writeln!(routes, "{line},{line},{} - {}", STOPS[way[0]].0, STOPS[way[way.len() - 1]].0);
    }
    for (block, lines) in BLOCKS {
        for (turn, minute) in (0..24 * 60).step_by(MINUTES_A_JOURNEY).enumerate() {
            let ((line, way), back) = (LINES[lines[turn / 2 % 2]], turn % 2);
            let id = format!("{line}-{:02}{:02}", minute / 60, minute % 60);
            let _ = writeln!(trips, "{line},{id},{back},{block},daily");
            for sequence in 0..way.len() {
                let stop = 101 + way[if back == 0 { sequence } else { way.len() - 1 - sequence }];
                let minute = minute + sequence * MINUTES_A_STOP;
                let _ =
                    writeln!(calls, "{id},{stop},{sequence},{}:{:02}:00", minute / 60, minute % 60);
            }
        }
    }
    let calendar =
        "service_id,start_date,end_date,monday,tuesday,wednesday,thursday,friday,saturday,sunday
        daily,20200101,20991231,1,1,1,1,1,1,1";
    let files = [
        ("stops.txt", stops.as_str()),
        ("routes.txt", &routes),
        ("trips.txt", &trips),
        ("stop_times.txt", &calls),
        ("calendar.txt", calendar),
    ];
    let clock: TownClock = "Europe/Budapest".parse().map_err(Error::bad_value)?;
    Import::read(Feed::in_memory(&files), &[], clock, &|_, _| ())
}

pub(super) fn load(depot: &Depot, author: &Author) -> Result<()> {
    depot.supply().add_timetable(import()?, author).map(drop)
}

pub(super) fn line_names() -> [&'static str; 6] {
    LINES.map(|(name, _)| name)
}
