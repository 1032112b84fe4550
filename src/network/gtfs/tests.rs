use std::io::Write;

use super::*;
use crate::network::{Departure, JourneyKey, PackedSchedule};
use crate::support::text::listed;

const FILES: [(&str, &str); 4] = [
    (
        "routes.txt",
        "\u{feff}route_id,route_short_name,route_long_name\r\nr8,8a,Nyolcas\r\nNIGHT,,Éjszakai járat\r\n8A,,Iskola\r\n",
    ),
    (
        "stops.txt",
        "stop_id, stop_name,location_type,zone_id\nS,Station,1,\na,Alsó,,city\nb,Bükk,0,\nc,Cser,,suburban\n",
    ),
    (
        "trips.txt",
        "route_id,trip_id,direction_id\nr8,full,0\nr8,again,0\nr8,short,0\nr8,back,1\nNIGHT,late,\n",
    ),
    (
        "stop_times.txt",
        "trip_id,arrival_time,stop_id,stop_sequence\nfull,,c,30\nfull,,a,1\nfull,,b,2\nagain,,a,1\nagain,,b,2\nagain,,c,3\n\
         short,,a,1\nshort,,b,2\nback,,c,1\nback,,a,2\nlate,25:10:00,a,1\nlate,25:20:00,b,2\n",
    ),
];

fn import(feed: Feed) -> Result<Schedule> {
    read(feed).map(|import| import.schedule)
}

fn read(feed: Feed) -> Result<Import> {
    Import::read(feed, &[], "Europe/Budapest".parse().unwrap(), &|_, _| ())
}

/// Imports the sample feed with these files added, or in place of their namesakes.
fn import_with(files: &[(&str, &str)]) -> Import {
    read(Feed::in_memory(&[&FILES, files].concat())).unwrap()
}

fn ways(timetable: &Timetable, line: &str, day: &str) -> Vec<String> {
    let directions = timetable.directions(timetable.line(line).unwrap(), day.parse().unwrap());
    let stops = |way| listed(timetable.stops_of(way).map(|stop| &stop.id));
    directions.iter().map(|way| format!("{}: {}", way.headsign, stops(way))).collect()
}

/// Returns the day's journeys, each as its id and its times in UTC.
fn journeys(schedule: &Schedule, day: &str) -> Vec<String> {
    let departures =
        schedule.timetable.departures(day.parse().unwrap(), &JourneyKey::ALL, schedule).unwrap();
    let spelled = |it: &Departure| {
        let calls = it.course(schedule).unwrap().calls;
        let times = calls.iter().map(|call| call.due.unwrap().departs.format("%d %H:%M"));
        format!("{} {}", it.run.journey, listed(times))
    };
    departures.iter().map(spelled).collect()
}

#[test]
fn a_line_has_the_stops_that_most_of_its_trips_make_each_way_and_then_the_others() {
    let Import { schedule: Schedule { timetable, .. }, journeys, warnings } = import_with(&[]);
    let day = "2026-01-01";
    assert_eq!(ways(&timetable, "8A", day), ["Cser: a, b, c", "Alsó: c, a", "Bükk: a, b"]);
    assert_eq!(ways(&timetable, "ejszakai jarat", day), ways(&timetable, "night", day));
    assert_eq!(listed(timetable.lines.iter().map(|(name, _)| name)), "8A, ISKOLA, NIGHT");
    assert_eq!(timetable.usual_outline(day.parse().unwrap()).lines[0].directions.len(), 2);
    assert_eq!((journeys, warnings.len()), (0, 2));
}

const TIMED: [(&str, &str); 5] = [
    ("stops.txt", "stop_id,stop_lat,stop_lon\na,47.00,18\nb,47.01,18\nc,47.04,18\n"),
    (
        "trips.txt",
        "route_id,trip_id,service_id\nr8,early,sundays\nr8,late,saturdays\nr8,often,once\nr8,old,past\n",
    ),
    (
        "stop_times.txt",
        "trip_id,stop_id,stop_sequence,arrival_time,departure_time\n\
         early,a,1,1:30:00,1:30:00\nlate,a,1,23:50:00,\nearly,b,2,,\nearly,c,3,4:10:00,4:10:00\n\
         late,b,2,00:05:00,00:07:00\nlate,a,3,27:30:00,27:30:00\n\
         often,c,1,0:00:00,0:00:00\noften,a,2,0:09,0:09\nold,b,1,9:00:00,\nold,c,2,9:10:00,\n",
    ),
    (
        "calendar.txt",
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n\
         sundays,0,0,0,0,0,0,1,20260101,99991231\nsaturdays,0,0,0,0,0,1,0,20260101,20261231\n\
         past,1,1,1,1,1,1,1,20250101,20250630\n",
    ),
    (
        "calendar_dates.txt",
        "service_id,date,exception_type\nsundays,20260405,2\nsundays,20260406,1\nonce,20260601,1\n",
    ),
];

#[test]
fn journeys_keep_their_days_and_times_over_midnight_and_when_the_clocks_change() {
    let frequencies = "trip_id,start_time,end_time,headway_secs\noften,06:00:00,07:00:00,1800\n";
    let import = import_with(&[&TIMED[..], &[("frequencies.txt", frequencies)]].concat());
    assert_eq!((import.journeys, &import.warnings[..]), (4, &[][..]));
    let schedule = PackedSchedule::of(&import.schedule).unwrap().unpack().unwrap();
    for (day, expected) in [
        ("2026-03-22", &["early 22 00:30, 22 01:10, 22 03:10"][..]),
        ("2026-03-28", &["late 28 22:50, 28 23:07, 29 02:30"]),
        ("2026-03-29", &["early 28 23:30, 29 00:10, 29 02:10"]),
        ("2026-10-25", &["early 25 00:30, 25 01:10, 25 03:10"]),
        ("2026-04-05", &[]),
        ("2026-04-06", &["early 05 23:30, 06 00:10, 06 02:10"]),
        ("2026-06-01", &["often 01 04:00, 01 04:09", "often 01 04:30, 01 04:39"]),
        ("2027-01-02", &[]),
    ] {
        assert_eq!(journeys(&schedule, day), expected, "{day}");
    }
    let timetable = &schedule.timetable;
    assert_eq!(ways(timetable, "8A", "2025-06-01")[1], "c: b, c");
    assert_eq!(ways(timetable, "8A", "2026-01-01"), ["a: a, b, a", "c: a, b, c", "a: c, a"]);
}

#[test]
fn a_fault_in_what_a_bus_can_do_without_is_a_warning_that_names_it() {
    for (file, good, bad, warning) in [
        ("stops.txt", "47.01,18", "47.01,181", "no position (1): b (47.01 181)"),
        ("stop_times.txt", "b,2,,", "b,2,noon,", "estimates (1): early (noon)"),
        ("stop_times.txt", "b,2,,", "b,2,1:00:00,", "estimates (1): early."),
        ("stop_times.txt", "9:10:00", "", "only as stop lists (1): old"),
        ("calendar_dates.txt", "20260405", "20260431", "left out (1): sundays"),
        (
            "calendar_dates.txt",
            "exception_type",
            "type",
            "calendar_dates.txt:1: there is no column",
        ),
        (
            "trips.txt",
            "r8,old,past\n",
            "r8,old,past\nr8,empty,past\n",
            "no stops, left out (1): empty",
        ),
    ] {
        let text = TIMED.iter().find(|(name, _)| *name == file).unwrap().1.replace(good, bad);
        let import = import_with(&[&TIMED[..], &[(file, &text)]].concat());
        assert!(import.warnings[0].en.contains(warning), "{:?}", import.warnings);
    }
}

#[test]
fn a_zip_with_a_folder_in_it_reads_as_the_files_do() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut archive = zip::ZipWriter::new(file.as_file());
    for (name, text) in FILES.into_iter().chain([("../__MACOSX/._routes.txt", "")]) {
        let options = zip::write::SimpleFileOptions::default();
        archive.start_file(format!("feed/{name}"), options).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap();
    assert_eq!(import(Feed::open(file.path()).unwrap()), import(Feed::in_memory(&FILES)));
}

#[test]
fn a_faulty_feed_is_refused_with_its_file_line_and_cause() {
    for (good, bad, message) in [
        ("short,,b,2", "short,,x,2", "feed/stop_times.txt:9: unknown stop_id \"x\""),
        (
            "b,Bükk,0,",
            "b,Bükk, posta,0,city",
            "feed/stops.txt:4: the row has more values than the header; put quotes around one that has a comma",
        ),
        ("b,Bükk", "b,\"Bükk", "feed/stops.txt:4: a quote is not closed"),
        ("r8,again", "r8,full", "feed/trips.txt:3: duplicate trip_id \"full\""),
        ("stop_sequence", "sequence", "feed/stop_times.txt:1: there is no column `stop_sequence`"),
    ] {
        let texts = FILES.map(|(_, text)| text.replace(good, bad));
        let files: Vec<(&str, &str)> =
            FILES.iter().zip(&texts).map(|((name, _), text)| (*name, text.as_str())).collect();
        assert_eq!(import(Feed::in_memory(&files)).unwrap_err().to_string(), message);
    }
}
