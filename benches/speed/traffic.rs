//! A bus's day on the mobile network.

use std::time::Duration;

use kalauz::internal::Coverage;
use kalauz::internal::load::{Day, Overheads, Traffic};

use crate::rig::Site;

/// Coverage is lost about once an hour.
const CONNECTIONS: usize = 20;

pub fn measure(day: &Day, _: usize) {
    let (site, coverage) = (Site::new(), Coverage::new().unwrap());
    site.run("depot unit add 101 --out unit");
    let config = std::fs::read_to_string(site.path("unit/unit.toml")).unwrap();
    std::fs::write(site.path("unit/unit.toml"), config.replace(&site.url, &coverage.url()))
        .unwrap();
    coverage.lead_to(site.url["https://".len()..].parse().unwrap());
    let _server = site.serve();
    let overheads = Overheads::measure(&site.path("unit"), &coverage).unwrap();
    println!("{overheads:?}");
    for (buses, idle_hours) in [(1, 0), (50, 0), (50, 6), (2_000, 0)] {
        let traffic = Traffic::simulate(day, buses - 1, Duration::from_hours(idle_hours)).unwrap();
        println!(
            "one of {buses} buses: {} kB; {traffic:?}",
            traffic.bytes(&overheads, CONNECTIONS) / 1_000
        );
    }
}
