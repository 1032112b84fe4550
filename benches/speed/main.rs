//! Measures the built service and depot from outside, each figure beside its floor or target.
//!
//!     cargo bench                     all of it, at full size
//!     cargo bench -- bus              one part: bus, timetable, screen, card, upload, ingest, pages or network
//!     KALAUZ_TENTH=1 cargo bench      at a tenth of the size

#![allow(clippy::unwrap_used, reason = "a failure here is a failed measurement")]

mod bus;
mod card;
mod depot;
mod feed;
mod floors;
mod rig;
mod screen;

use std::time::Duration;

use kalauz::internal::load::Day;

fn main() {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    // `cargo test --benches` runs this without `--bench`, and must not take an hour.
    if std::env::args().all(|word| word != "--bench") {
        return;
    }
    let million = if std::env::var_os("KALAUZ_TENTH").is_some() { 100_000 } else { 1_000_000 };
    let (day, _) = Day::simulate(Duration::MAX).unwrap();
    type Part = (&'static str, fn(&Day, usize));
    let parts: [Part; 8] = [
        ("bus", |day, million| bus::measure(day, million, 0)),
        ("timetable", |day, million| bus::measure(day, million, 5 * million)),
        ("screen", screen::measure),
        ("card", card::measure),
        ("upload", upload),
        ("ingest", depot::ingest),
        ("pages", depot::pages),
        ("network", feed::import),
    ];
    for (name, measure) in parts
        .into_iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|it| it == name))
    {
        println!("\n== {name}");
        measure(&day, million);
    }
}

fn upload(_: &Day, _: usize) {
    for seconds in [86_400, 3_600, 900, 600, 300, 60, 3] {
        let (day, bytes) = Day::simulate(Duration::from_secs(seconds)).unwrap();
        println!(
            "uploading after {seconds} s: {:.1} bytes a record, over {} records",
            bytes as f64 / day.records() as f64,
            day.records()
        );
    }
}
