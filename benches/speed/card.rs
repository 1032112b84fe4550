//! From a smart card's arrival to its durable verdict, on a wire as slow as a real one.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use kalauz::internal::load::Day;
use kalauz::internal::{CardReader, Ntag, Plug};

use crate::rig::{Process, Site, Timings, timed};

const TAPS: u32 = 100;

const VERDICT: &str = "/Ok/snapshot/verdicts/0/seq";

/// What the driver's console is sent. A verdict is in it only once it is on the disk.
fn views(site: &Site) -> impl Iterator<Item = String> + use<> {
    let mut socket = UnixStream::connect(site.path("unit/kalauz.sock")).unwrap();
    socket.write_all(b"{\"watch\":\"driver\"}\n").unwrap();
    BufReader::new(socket).lines().map(Result::unwrap)
}

pub fn measure(_: &Day, _: usize) {
    let site = Site::new();
    site.run("depot unit add 101 --out unit");
    let [writer, door] =
        ["writer", "door"].map(|it| Plug::new(site.path(it), CardReader::default()).unwrap());
    let write = |number: u32| {
        writer.device().cards = vec![Ntag::from_the_factory(number)];
        site.run("depot issue connecting-annual-bearer --smartcard writer");
        site.run("depot issue monthly --document 123456AB --smartcard writer");
        writer.device().cards.clone()
    };
    let cards: Vec<Vec<Ntag>> = (0..TAPS).map(write).collect();
    door.device().is_paced = true;
    let service =
        Process(site.command("run --reader door --reader-protocol pn532").spawn().unwrap());
    std::thread::sleep(Duration::from_secs(1));
    site.run("ctl sign-on 7");
    site.run("ctl trip 8");

    let mut bytes = 0;
    let mut tap = |card: Vec<Ntag>| {
        std::thread::sleep(Duration::from_millis(300 + fastrand::u64(..30)));
        let (before, mut views) = (door.device().bytes_exchanged, views(&site));
        let latest = |view: String| {
            serde_json::from_str::<serde_json::Value>(&view).unwrap().pointer(VERDICT).cloned()
        };
        let last = latest(views.next().unwrap());
        let time = timed(|| {
            door.device().cards = card;
            views.find(|view| latest(view.clone()) != last).unwrap();
        });
        bytes = door.device().bytes_exchanged - before;
        door.device().cards.clear();
        time
    };
    let timings: Timings = cards.into_iter().map(&mut tap).collect();
    assert_eq!(site.run("journal list").matches("\"verdict\":\"accept\"").count(), TAPS as usize);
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
