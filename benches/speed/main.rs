//! Measures the built service and depot from outside, each figure beside its floor or target.
//!
//!     cargo bench                     all of it, at full size
//!     cargo bench -- bus              one part: bus, timetable, screen, card, traffic, capital,
//!                                     month or network
//!     KALAUZ_TENTH=1 cargo bench      at a tenth of the size
//!     KALAUZ_KEEP=1 cargo bench       leave the depots and units in target/tmp, for profiling
//!     KALAUZ=/full/path cargo bench   measure another build (`screen` still draws with this one)

#![allow(clippy::unwrap_used, reason = "a failure here is a failed measurement")]

mod bus;
mod card;
mod depot;
mod feed;
mod floors;
mod rig;
mod screen;
mod traffic;

use kalauz::internal::load::Day;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

fn main() {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    // `cargo test --benches` runs this without `--bench`, and must not take an hour.
    if std::env::args().all(|word| word != "--bench") {
        return;
    }
    let million = if std::env::var_os("KALAUZ_TENTH").is_some() { 100_000 } else { 1_000_000 };
    // A fleet's connections are all open at once.
    let files = getrlimit(Resource::Nofile).maximum;
    setrlimit(Resource::Nofile, Rlimit { current: files, maximum: files }).unwrap();
    let day = Day::simulate().unwrap();
    type Part = (&'static str, fn(&Day, usize));
    let parts: [Part; 8] = [
        ("bus", |day, million| bus::measure(day, million, 0)),
        ("timetable", |day, million| bus::measure(day, million, 5 * million)),
        ("screen", screen::measure),
        ("card", card::measure),
        ("traffic", traffic::measure),
        ("capital", depot::capital),
        ("month", depot::month),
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
