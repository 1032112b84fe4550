//! From a feed at the depot to a bus on the road, and back as reports.

use std::fs;

use chrono::{Days, Utc};
use kalauz::internal::{Gps, Plug, Stampers};
use serde_json::{Value, json};

use crate::rig::{Bus, Depot, PIN, Ran, copy_folder, text, until};

fn case(name: &str) -> String {
    format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn import(depot: &Depot, feed: &str, flags: &[&str]) -> Value {
    depot.run(&[&["network", "import", &case(&format!("gtfs/{feed}"))], flags].concat()).ok()
}

fn depot_with(feed: &str) -> Depot {
    let depot = Depot::with_tariff(&case("zones.toml"));
    import(&depot, feed, &[]);
    depot
}

fn sign_on(bus: &mut Bus) {
    bus.start();
    Ran::of(bus.command(), &["ctl", "sign-on", "7"], PIN).ok();
}

fn stops_of_journeys(bus: &Bus, flags: &[&str]) -> Vec<Value> {
    let journeys = bus.ctl(&[&["journeys"], flags].concat()).all();
    journeys.iter().map(|it| json!([it["journey"], it["stops"]])).collect()
}

#[test]
fn a_branch_reaches_its_own_stops_as_a_journey_and_as_a_variant() {
    let depot = depot_with("branch");
    let mut bus = depot.bus("101");
    sign_on(&mut bus);
    assert_eq!(stops_of_journeys(&bus, &[])[2], json!(["t3", ["D", "C", "B", "A"]]));
    for start in [&["journey", "t3"][..], &["trip", "1", "--direction", "2"]] {
        bus.ctl(start).ok();
        assert_eq!(bus.scan(&depot.issue("day").1), "wrong-zone");
        (0..3).for_each(|_| _ = bus.ctl(&["next-stop"]).ok());
        assert_eq!(bus.status()["stop_id"], "A");
        assert_eq!(bus.scan(&depot.issue("day").1), "accept");
    }
    assert_eq!(bus.ctl(&["journeys", "--line", "2"]).failure(), (1, "unknown-line"));
}

#[test]
fn odd_feeds_import_and_say_what_they_leave_out() {
    let mut depot = depot_with("deflate64.zip");
    let mut bus = depot.bus("101");
    depot.serve();
    sign_on(&mut bus);
    let offered = |feed: &str, flags: &[&str], warning: &str| {
        let warnings = import(&depot, feed, flags)["warnings"].to_string();
        assert!(warnings.contains(warning), "{warnings}");
        bus.ctl(&["sync"]).ok();
        bus.ctl(&["trip", "1"]).ok();
        assert_eq!(bus.ctl(&["trip", "1", "--direction", "2"]).failure(), (1, "unknown-direction"));
        (stops_of_journeys(&bus, &[]), bus.status()["next_stop_id"].clone())
    };
    assert_eq!(
        offered("one-name-two-routes", &[], "1 (r1, tram)"),
        (vec![json!(["t2", ["D", "E"]])], json!("E"))
    );
    assert_eq!(offered("one-name-two-routes", &["--agency", "tram"], "(1): bus").1, "B");
    assert_eq!(offered("one-bad-coordinate", &[], "X (-90.0 360.0)").1, "B");
    assert_eq!(
        offered("expired-service", &[], "[]"),
        (vec![json!(["t3", ["A", "D", "E"]])], json!("D"))
    );
    assert_eq!(bus.ctl(&["journey", "t1"]).failure(), (1, "not-running"));
    let unknown = depot.run(&["network", "import", &case("gtfs/branch"), "--agency", "x"]);
    assert_eq!(unknown.failure(), (2, "unknown-agency"));
}

#[test]
fn a_trip_keeps_its_stops_through_a_new_timetable_and_a_power_cut() {
    let mut depot = depot_with("reload-before");
    let mut bus = depot.bus("101");
    depot.serve();
    sign_on(&mut bus);
    bus.ctl(&["trip", "1", "--stop", "3"]).ok();
    import(&depot, "reload-after", &[]);
    bus.ctl(&["sync"]).ok();
    bus.start();
    assert_eq!([&bus.status()["stop"], &bus.status()["next_stop"]], ["Barack", "Citrom"]);
    assert_eq!(stops_of_journeys(&bus, &[]), [json!(["t1", ["A", "B", "C"]])]);

    import(&depot, "reload-after", &[]);
    assert_eq!(bus.ctl(&["sync"]).ok()["bundle"], Value::Null);
}

#[test]
fn a_feed_that_is_loaded_ahead_waits_for_its_first_day() {
    let depot = depot_with("reload-before");
    let [first, last] = [10, 20].map(|days| Utc::now().date_naive() + Days::new(days));
    copy_folder(case("gtfs/reload-after").as_ref(), &depot.path("next"));
    let calendar = fs::read_to_string(depot.path("next/calendar.txt")).unwrap();
    depot.make(
        "next/calendar.txt",
        Some(calendar.replace("20260101,20401231", &format!("{first},{last}")).as_bytes()),
    );
    let loaded = depot.run(&["network", "import", depot.path("next").to_str().unwrap()]).ok();
    assert!(loaded["warnings"].to_string().contains(&format!("last day is {last}")));
    assert!(depot.run(&["fleet"]).stderr.contains("timetable runs out"));

    let (mut bus, first) = (depot.bus("101"), first.to_string());
    sign_on(&mut bus);
    assert_eq!(stops_of_journeys(&bus, &[]), [json!(["t1", ["D", "A", "B", "C"]])]);
    assert_eq!(stops_of_journeys(&bus, &["--on", &first]), [json!(["t1", ["A", "B", "C"]])]);

    depot.run(&["network", "withdraw", &first]).ok();
    let stick = depot.make("stick", None);
    depot.run(&["import", &stick]).ok();
    bus.ctl(&["collect", &stick]).ok();
    assert_eq!(stops_of_journeys(&bus, &["--on", &first])[0][1][0], "D");
}

#[test]
fn gps_takes_the_signs_round_a_spur_and_the_depot_exports_each_visit() {
    let mut depot = depot_with("spur");
    let mut bus = depot.bus("101");
    let gps = Plug::new(bus.add_port("gps"), Gps::default()).unwrap();
    let signs = Plug::new(bus.add_port("stampers"), Stampers::at(&[1])).unwrap();
    bus.configure("# [signs]", "[signs]");
    bus.configure("# next_stop =", "next_stop =");
    sign_on(&mut bus);
    bus.ctl(&["journey", "t1"]).ok();
    for (position, stop, next) in [
        ((47.094, 17.9), "B", "Citrom"),
        ((47.0944, 17.9002), "B", "Citrom"),
        ((47.099, 17.9), "C", "Barack (vissza)"),
        ((47.094, 17.91), "E", "Eper"),
    ] {
        gps.device().position = Some(position);
        gps.device().burst = 3;
        bus.await_status("/stop_id", stop);
        until("the sign", || {
            signs.device().telegrams.contains(&format!("v{next:16}")).then_some(())
        });
        bus.scan(&depot.issue("day").1);
    }

    depot.serve();
    bus.ctl(&["sync"]).ok();
    let (day, out) =
        (bus.records_of("trip")[0]["service_date"].clone(), depot.make("visits.csv", Some(b"")));
    depot
        .run(&["export", "stop-visits", "--from", text(&day), "--to", text(&day), "--out", &out])
        .ok();
    let rows = fs::read_to_string(out).unwrap();
    let visits = rows
        .lines()
        .skip(1)
        .map(|row| [7, 14, 30].map(|at| row.split(',').nth(at).unwrap()).join(" "));
    assert_eq!(
        visits.collect::<Vec<_>>(),
        ["A 0 Scheduled", "B 2 Scheduled", "C 1 Scheduled", "D 0 Missing", "E 1 Scheduled"]
    );
    let busiest = depot.run(&["takings", "--by", "stop"]).ok();
    assert_eq!(json!([busiest["stop"], busiest["boardings"]]), json!(["Barack", 2]));
    depot.run(&["verify"]).ok();
}
