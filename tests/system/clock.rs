//! The running service with clocks that are wrong.

use chrono::TimeDelta;
use kalauz::internal::{Gps, Plug};
use serde_json::Value;

use crate::rig::{Depot, text};

const FEED: [(&str, &str); 4] = [
    ("routes.txt", "route_id,route_short_name\nr,8\n"),
    (
        "stops.txt",
        "stop_id,stop_name,stop_lat,stop_lon\na,Első,47.09,17.91\nb,Második,47.10,17.92\n",
    ),
    ("trips.txt", "route_id,trip_id\nr,t\n"),
    ("stop_times.txt", "trip_id,stop_id,stop_sequence\nt,a,1\nt,b,2\n"),
];

#[test]
fn a_rolled_over_gps_moves_the_stop_and_a_disagreeing_one_has_the_driver_asked() {
    let depot = Depot::new();
    let feed = depot.make("feed", None);
    FEED.iter()
        .for_each(|(name, text)| drop(depot.make(&format!("feed/{name}"), Some(text.as_bytes()))));
    let imported = depot.run(&["network", "import", &feed]).ok();
    assert!(imported["stops"] == 2 && imported["warnings"].to_string().contains("1, 3, 21"));
    let mut bus = depot.bus("101");
    let gps = Plug::new(bus.add_port("gps"), Gps::default()).unwrap();
    gps.device().error = TimeDelta::days(-7_168);
    bus.begin_work();
    gps.device().position = Some((47.1001, 17.92));
    bus.await_status("/stop", "Második");
    assert_eq!(bus.status()["clock_doubt"], Value::Null);

    gps.device().error = TimeDelta::hours(5);
    bus.await_status("/clock_doubt", "disputed");
    bus.sell();
    bus.ctl(&["confirm-time"]).ok();
    bus.sell();
    assert_eq!(
        bus.records_of("sale")
            .iter()
            .map(|sale| sale["clock_in_doubt"] == true)
            .collect::<Vec<bool>>(),
        [true, false]
    );
}

#[test]
#[ignore = "needs libfaketime"]
fn a_bus_that_wakes_in_1970_or_in_2099_refuses_no_pass_and_still_uploads() {
    for (wake, doubt) in [("@1970-01-02 00:00:00", "behind"), ("@2099-01-01 00:00:00", "ahead")] {
        let mut depot = Depot::new();
        let mut bus = depot.working_bus("101");
        bus.environment = with_clock(wake);
        bus.start();
        assert_eq!(bus.status()["clock_doubt"], doubt);
        assert_ne!(bus.beep_for(&depot.issue("day").1), 0x0F);

        depot.serve();
        bus.ctl(&["sync"]).ok();
        assert_eq!(bus.status()["clock_doubt"], Value::Null);
        assert!(
            depot
                .records()
                .iter()
                .any(|record| record["kind"] == "validation" && record["clock_in_doubt"] == true)
        );
    }
}

#[test]
fn a_time_typed_on_a_bus_that_is_online_changes_nothing() {
    let mut depot = Depot::new();
    depot.serve();
    let bus = depot.working_bus("101");
    bus.ctl(&["sync"]).ok();
    let answer = bus.ctl(&["confirm-time", "2025-03-03T08:00"]).ok();
    assert!(text(&answer["warning"]).contains("The depot or GPS says"));
    bus.sell();
    bus.ctl(&["sync"]).ok();
    assert_eq!(depot.run(&["takings"]).ok()["takings"], "330");
    assert_eq!(depot.run(&["fleet"]).ok()["state"], "well");
}

#[test]
fn a_shift_on_a_mistyped_day_is_in_this_weeks_books_and_stands_out() {
    for (typed, is_online) in [("2025-03-03T08:00", true), ("2062-03-03T08:00", false)] {
        let mut depot = Depot::new();
        let bus = depot.working_bus("101");
        assert_eq!(bus.ctl(&["confirm-time", typed]).ok()["clock_doubt"], "guess");
        let receipt = bus.sell()["receipt"].clone();
        bus.ctl(&["sign-off", "--counted", "1330"]).ok();
        if is_online {
            depot.serve();
            bus.ctl(&["sync"]).ok();
        } else {
            let stick = depot.make("stick", None);
            bus.ctl(&["collect", &stick]).ok();
            depot.run(&["import", &stick]).ok();
        }

        let takings = depot.run(&["takings"]).ok();
        assert_eq!(takings["takings"], "330");
        let (day, out) = (text(&takings["day"]), depot.make("nav.csv", Some(b"")));
        assert_eq!(
            depot.run(&["export", "nav", "--from", day, "--to", day, "--out", &out]).ok()["rows"],
            1
        );
        assert!(text(&depot.run(&["shifts"]).ok()["notes"][0]).contains("the depot dated"));
        assert_eq!(depot.run(&["fleet"]).ok()["state"], "needs-attention");
        let sale = depot.run(&["search", text(&receipt)]).ok();
        assert!(
            text(&sale["arrived"]) >= text(&sale["at"])
                && sale["notes"].to_string().contains(&typed[..10])
        );
        assert_eq!(depot.records(), bus.journal());
    }
}

fn with_clock(setting: &str) -> Vec<(&'static str, String)> {
    let library =
        format!("/usr/lib/{}-linux-gnu/faketime/libfaketimeMT.so.1", std::env::consts::ARCH);
    vec![
        ("LD_PRELOAD", library),
        ("FAKETIME", setting.into()),
        ("FAKETIME_DONT_FAKE_MONOTONIC", "1".into()),
    ]
}

#[test]
#[ignore = "needs libfaketime"]
fn a_backlog_from_a_wrong_clock_is_dated_alike_in_every_batch() {
    let mut depot = Depot::new();
    let mut bus = depot.bus("101");
    bus.environment = with_clock("+3d");
    bus.begin_work();
    for _ in 0..2 {
        bus.sell();
        (0..150).for_each(|_| drop(bus.ctl(&["free-travel", "over-65"]).ok()));
    }
    depot.serve();
    bus.ctl(&["sync"]).ok();

    let sales = bus.records_of("sale");
    let moved_by = |sale: &Value| {
        let booked = depot.run(&["search", text(&sale["tickets"][0]["receipt"])]).ok();
        let [stated, booked] = [sale, &booked]
            .map(|it| chrono::DateTime::parse_from_rfc3339(text(&it["at"])).unwrap());
        ((stated - booked).num_seconds() - 3 * 86_400).abs()
    };
    assert!(sales.len() == 2 && sales.iter().all(|sale| moved_by(sale) <= 2));
}
