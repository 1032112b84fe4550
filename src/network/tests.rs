use std::io::Write;

use super::*;
use crate::support::error::Result;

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

fn import(feed: Feed) -> Result<Network> {
    Network::from_gtfs(feed, &|_, _| ())
}

#[test]
fn a_line_gets_the_stops_that_most_of_its_trips_make_each_way() {
    let network = import(Feed::in_memory(&FILES)).unwrap();
    let ways = |line: &str| -> Vec<String> {
        let directions = network.line(line).unwrap().directions.iter();
        directions
            .map(|way| {
                format!(
                    "{}: {}",
                    way.headsign,
                    crate::support::text::listed(network.stops_of(way).map(|stop| &stop.id))
                )
            })
            .collect()
    };
    assert_eq!(ways("8A"), ["Cser: a, b, c", "Alsó: c, a"]);
    assert_eq!(ways("ejszakai jarat"), ways("night"));
    assert_eq!(
        crate::support::text::listed(network.lines.iter().map(|line| &line.name)),
        "8A, ISKOLA, NIGHT"
    );
    assert_eq!(
        network.stops.iter().map(|stop| stop.zone.as_deref()).collect::<Vec<_>>(),
        [Some("city"), None, Some("suburban")]
    );
}

#[test]
fn a_zip_with_a_folder_in_it_reads_as_the_files_do() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut archive = zip::ZipWriter::new(file.as_file());
    for (name, text) in FILES.into_iter().chain([("../__MACOSX/._routes.txt", "")]) {
        archive
            .start_file(format!("feed/{name}"), zip::write::SimpleFileOptions::default())
            .unwrap();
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
