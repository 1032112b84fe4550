//! A made-up feed of a capital's size, and importing it.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufWriter, Write};

use fastrand::Rng;
use kalauz::internal::load::{self, Day};

use crate::rig::Rig;

const CALLS: usize = 25;
const LINES: usize = 300;
const PATTERNS: usize = 3_000;
/// The stops stand on a square grid with this many to a side, about 330 m apart.
const SIDE: usize = 80;
const SERVICES: [&str; 3] = ["1,1,1,1,1,0,0", "0,0,0,0,0,1,0", "0,0,0,0,0,0,1"];

pub fn position(stop: usize) -> (f64, f64) {
    (47.4 + (stop / SIDE) as f64 * 0.003, 19.0 + (stop % SIDE) as f64 * 0.0044)
}

/// Writes the feed. Each journey has its own running times, and each pattern a winding shape.
pub fn write(rig: &Rig, stop_times: usize) {
    fs::create_dir_all(rig.path("feed")).unwrap();
    let table = |name: &str, header: &str, rows: usize, row: &mut dyn FnMut(usize) -> String| {
        let mut file = BufWriter::new(File::create(rig.path("feed").join(name)).unwrap());
        writeln!(file, "{header}").unwrap();
        (0..rows).for_each(|at| writeln!(file, "{}", row(at).trim_end()).unwrap());
    };
    let mut random = Rng::with_seed(1);
    let mut walk = |_| -> Vec<usize> {
        let next = |stop: &usize| Some(stop + if random.bool() { 1 } else { SIDE });
        let first = fastrand::usize(..SIDE - CALLS) * SIDE + fastrand::usize(..SIDE - CALLS);
        std::iter::successors(Some(first), next).take(CALLS).collect()
    };
    fastrand::seed(1);
    let patterns: Vec<Vec<usize>> = (0..PATTERNS).map(&mut walk).collect();
    let trips = stop_times / CALLS;

    table("routes.txt", "route_id,route_short_name", LINES, &mut |at| format!("route-{at},{at}"));
    table("stops.txt", "stop_id,stop_name,stop_lat,stop_lon", SIDE * SIDE, &mut |at| {
        format!("F{at:05},Megálló {at},{:.6},{:.6}", position(at).0, position(at).1)
    });
    let week =
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date";
    table("calendar.txt", week, 3, &mut |at| format!("{at},{},20260101,20991231", SERVICES[at]));
    table(
        "shapes.txt",
        "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence",
        PATTERNS,
        &mut |at| {
            let points =
                patterns[at].windows(2).flat_map(|ends| (0..8).map(move |step| (ends, step)));
            points.enumerate().fold(String::new(), |mut rows, (sequence, (ends, step))| {
                let ((north, east), (to_north, to_east)) = (position(ends[0]), position(ends[1]));
                let mut along = |from: f64, to: f64| {
                    from + (to - from) * f64::from(step) / 8.0 + random.f64() * 0.0001
                };
                writeln!(
                    rows,
                    "{at},{:.6},{:.6},{sequence}",
                    along(north, to_north),
                    along(east, to_east)
                )
                .unwrap();
                rows
            })
        },
    );
    table(
        "trips.txt",
        "route_id,trip_id,direction_id,service_id,block_id,shape_id",
        trips,
        &mut |at| {
            let (pattern, service) = (at % PATTERNS, at * SERVICES.len() / trips);
            format!(
                "route-{},C{:08},{},{service},B{},{pattern}",
                pattern % LINES,
                at * 37,
                pattern / LINES % 2,
                at / 15
            )
        },
    );
    table(
        "stop_times.txt",
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence",
        trips,
        &mut |at| {
            let mut minute = 270 + at % 15 * 70 + random.usize(..15);
            patterns[at % PATTERNS].iter().enumerate().fold(
                String::new(),
                |mut rows, (sequence, stop)| {
                    minute += random.usize(1..=3);
                    let time = format!("{:02}:{:02}:00", minute / 60, minute % 60);
                    writeln!(rows, "C{:08},{time},{time},F{stop:05},{sequence}", at * 37).unwrap();
                    rows
                },
            )
        },
    );
}

pub fn import(_: &Day, million: usize) {
    for stop_times in [5 * million, 10 * million] {
        let rig = Rig::new();
        write(&rig, stop_times);
        let (time, memory) = rig.time_and_memory("depot network import feed");
        let bundle = load::changes_since(&rig.path("depot"), &[]).unwrap();
        rig.run("depot network import feed");
        load::fill_deny_list(&rig.path("depot"), 1).unwrap();
        let next = load::changes_since(&rig.path("depot"), &bundle).unwrap();
        println!(
            "{stop_times} stop times: {time:.1?}, {memory:.0} MB; the bundle: {} bytes; \
             after importing it again and one block: {} bytes",
            bundle.len(),
            next.len()
        );
    }
}
