//! The time from a smart card's tap to its durable verdict, on a wire as slow as a real one.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use kalauz::internal::load::Day;
use kalauz::internal::{CardReader, Ntag, Plug};

use crate::rig::{Process, Rig, Timings, timed};

const TAPS: u32 = 100;

const VERDICT: &str = "/Ok/snapshot/verdicts/0/seq";

/// Returns the views that the driver's console is sent. A verdict is in one only once it is
/// durable.
fn views(rig: &Rig) -> impl Iterator<Item = String> + use<> {
    let mut socket = UnixStream::connect(rig.path("unit/kalauz.sock")).unwrap();
    socket.write_all(b"{\"watch\":\"driver\"}\n").unwrap();
    BufReader::new(socket).lines().map(Result::unwrap)
}

pub fn measure(_: &Day, _: usize) {
    let rig = Rig::new();
    rig.run("depot unit add 101 --out unit");
    let [writer, reader] =
        ["writer", "door"].map(|it| Plug::new(rig.path(it), CardReader::default()).unwrap());
    let write = |number: u32| {
        writer.device().cards = vec![Ntag::from_the_factory(number)];
        rig.run("depot issue connecting-annual-bearer --smartcard writer");
        rig.run("depot issue monthly --document 123456AB --smartcard writer");
        writer.device().cards.clone()
    };
    let cards: Vec<Vec<Ntag>> = (0..TAPS).map(write).collect();
    reader.device().is_paced = true;
    let service =
        Process(rig.command("run --reader door --reader-protocol pn532").spawn().unwrap());
    std::thread::sleep(Duration::from_secs(1));
    rig.run("ctl sign-on 7");
    rig.run("ctl trip 8");

    let mut bytes = 0;
    let mut tap = |card: Vec<Ntag>| {
        std::thread::sleep(Duration::from_millis(300 + fastrand::u64(..30)));
        let (before, mut views) = (reader.device().bytes_exchanged, views(&rig));
        let latest = |view: String| {
            serde_json::from_str::<serde_json::Value>(&view).unwrap().pointer(VERDICT).cloned()
        };
        let last = latest(views.next().unwrap());
        let time = timed(|| {
            reader.device().cards = card;
            views.find(|view| latest(view.clone()) != last).unwrap();
        });
        bytes = reader.device().bytes_exchanged - before;
        reader.device().cards.clear();
        time
    };
    let timings: Timings = cards.into_iter().map(&mut tap).collect();
    assert_eq!(rig.run("journal list").matches("\"verdict\":\"accept\"").count(), TAPS as usize);
    println!(
        "card to verdict, with two passes on it: {timings}; {bytes} bytes on the wire; no radio time"
    );
    let before = crate::rig::cpu_time(service.0.id());
    std::thread::sleep(Duration::from_secs(10));
    println!(
        "looking for a card: {:.1}% of a core",
        10.0 * (crate::rig::cpu_time(service.0.id()) - before).as_secs_f64()
    );
}
