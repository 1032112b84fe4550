//! An illustrative network for Veszprém. The places are real; the routes and positions are made up.

use std::fmt::Write;

use crate::network::{Feed, Network};
use crate::support::error::Result;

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

/// It goes through the GTFS reader, as a real one would.
pub(crate) fn network() -> Result<Network> {
    let mut stops = "stop_id,stop_name,stop_lat,stop_lon\n".to_owned();
    let mut routes = "route_id,route_short_name,route_long_name\n".to_owned();
    let mut trips = "route_id,trip_id,direction_id\n".to_owned();
    let mut calls = "trip_id,stop_id,stop_sequence\n".to_owned();
    for (at, (name, north, east)) in STOPS.iter().enumerate() {
        let _ = writeln!(stops, "{},{name},{north},{east}", 101 + at);
    }
    for (line, way) in LINES {
        let _ =
            writeln!(routes, "{line},{line},{} - {}", STOPS[way[0]].0, STOPS[way[way.len() - 1]].0);
        let _ = writeln!(trips, "{line},{line}-out,0\n{line},{line}-back,1");
        for (sequence, stop) in way.iter().enumerate() {
            let _ = writeln!(
                calls,
                "{line}-out,{0},{sequence}\n{line}-back,{0},{1}",
                101 + stop,
                way.len() - sequence
            );
        }
    }
    let files: [(&str, &str); 4] = [
        ("stops.txt", &stops),
        ("routes.txt", &routes),
        ("trips.txt", &trips),
        ("stop_times.txt", &calls),
    ];
    Network::from_gtfs(Feed::in_memory(&files), &|_, _| ())
}

pub(super) fn line_names() -> [&'static str; 6] {
    LINES.map(|(name, _)| name)
}
