//! A bus's day on the mobile network.

use std::time::Duration;

use kalauz::internal::Coverage;
use kalauz::internal::load::{Day, Overheads, Traffic};

use crate::rig::Rig;

/// A bus's new connections in a day, since it loses coverage about once an hour.
const CONNECTIONS: usize = 20;

pub fn measure(day: &Day, _: usize) {
    let (rig, coverage) = (Rig::new(), Coverage::new().unwrap());
    rig.run("depot unit add 101 --out unit");
    let config = std::fs::read_to_string(rig.path("unit/unit.toml")).unwrap();
    std::fs::write(rig.path("unit/unit.toml"), config.replace(&rig.url, &coverage.url())).unwrap();
    coverage.lead_to(rig.url["https://".len()..].parse().unwrap());
    let _server = rig.serve();
    let overheads = Overheads::measure(&rig.path("unit"), &coverage).unwrap();
    println!("{overheads:?}");
    for (buses, idle_hours) in [(1, 0), (50, 0), (50, 6), (2_000, 0)] {
        let traffic = Traffic::simulate(day, buses - 1, Duration::from_hours(idle_hours)).unwrap();
        println!(
            "one of {buses} buses: {} kB; {traffic:?}",
            traffic.bytes(&overheads, CONNECTIONS) / 1_000
        );
    }
}
