//! The bus loses power while it sells, stamps, uploads and takes bundles.

use std::collections::BTreeSet;
use std::process::Stdio;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use kalauz::internal::{Reader, load};

use super::{Disk, cuts_and_choices};
use crate::rig::{Bus, Depot, Ran, text, until};

const TICKETS_A_ROUND: usize = 40;

/// What the world outside the bus has seen it do.
#[derive(Default)]
struct Seen {
    answered: BTreeSet<String>,
    green: Vec<String>,
    /// The passes blocked by a bundle that the bus said it had applied.
    blocked: Vec<String>,
}

#[test]
#[ignore = "needs root, to mount a loop device"]
fn nothing_that_was_seen_is_lost_in_a_power_cut() {
    let (cuts, mut random) = cuts_and_choices();
    let mut depot = Depot::new();
    depot.serve();
    let mut disk = Disk::at(depot.path("disk"));
    let mut bus = depot.bus("101");
    bus.configure("data = \"data\"", "data = \"../disk/data\"");
    bus.configure("baud = 115200", "baud = 57600");
    bus.begin_work();
    let (mut stamps, mut bundles) = (0, 0);
    for cut in 0..cuts {
        bus.await_status("/printer", "ready");
        // Some rounds are long, so that even a slow machine finishes some of each kind of work.
        let longest_us = if cut % 10 == 9 { 5_000_000 } else { 700_000 };
        let seen =
            work_until_killed(&mut bus, &depot, Duration::from_micros(random.u64(..longest_us)));
        disk = disk.cut_power();
        *bus.reader.device() = Reader::ssi();
        bus.reader.plug_in().unwrap();
        bus.start();
        check(&bus, &seen);
        (stamps, bundles) = (stamps + seen.green.len(), bundles + seen.blocked.len());
    }

    let sold: usize =
        bus.journal().iter().filter_map(|record| record["tickets"].as_array().map(Vec::len)).sum();
    assert_eq!(
        bus.ctl(&["sign-off", "--counted", &(1_000 + 330 * sold).to_string()]).ok()["difference"],
        "0"
    );
    bus.ctl(&["sync"]).ok();
    assert_eq!(depot.records(), bus.journal());
    let interrupted =
        bus.records_of("print").iter().filter(|print| print["unknown"].is_array()).count();
    println!(
        "{cuts} cuts: {sold} tickets sold, {interrupted} prints cut off, {stamps} stamps, {bundles} bundles"
    );
    assert!(
        cuts < 20 || (interrupted > 0 && stamps > 0 && bundles > 0),
        "the cuts did not hit any work"
    );
    drop((bus, disk));
}

/// Sells, stamps, and uploads and takes bundles, all at once, until the service is killed.
fn work_until_killed(bus: &mut Bus, depot: &Depot, time: Duration) -> Seen {
    let tickets = load::issue(&depot.path("depot"), "book-20", TICKETS_A_ROUND).unwrap();
    let service = bus.service.take().unwrap();
    let is_cut = AtomicBool::new(false);
    let (bus, goes_on) = (bus, || !is_cut.load(Ordering::Relaxed));
    *bus.reader.device() = Reader::ssi();
    std::thread::scope(|scope| {
        let selling = scope.spawn(|| {
            let sales = std::iter::repeat_with(|| bus.ctl(&["sell", "single-onboard"]))
                .take_while(|ran| ran.status == 0);
            sales.map(|ran: Ran| text(&ran.ok()["tickets"][0]["receipt"]).to_owned()).collect()
        });
        let exchanging = scope.spawn(|| {
            let passes = std::iter::repeat_with(|| depot.issue("day"))
                .inspect(|(serial, _)| drop(depot.run(&["block", serial]).ok()));
            passes
                .take_while(|_| bus.ctl(&["sync"]).status == 0)
                .map(|(_, barcode)| barcode)
                .collect()
        });
        scope.spawn(|| {
            for ticket in tickets.iter().take_while(|_| goes_on()) {
                bus.reader.device().scan(ticket);
                std::thread::sleep(Duration::from_millis(20));
            }
        });
        std::thread::sleep(time);
        // The writer must be gone before the cut, or it would see writes succeed that cannot.
        drop(service);
        is_cut.store(true, Ordering::Relaxed);
        let answered = selling.join().unwrap();
        let blocked = exchanging.join().unwrap();
        let beeps = bus.reader.device().beeps.clone();
        assert!(beeps.iter().all(|beep| *beep == 0x00), "a new ticket was refused");
        Seen { answered, blocked, green: tickets[..beeps.len()].to_vec() }
    })
}

fn check(bus: &Bus, seen: &Seen) {
    let status = bus.status();
    assert_eq!(
        (&status["driver"], &status["line"]),
        (&"7".into(), &"8".into()),
        "the shift did not resume"
    );
    assert!(
        bus.command().args(["journal", "verify"]).stdout(Stdio::null()).status().unwrap().success(),
        "the chain is broken"
    );

    let journal = rusqlite::Connection::open_with_flags(
        bus.folder.join("../disk/data/journal/journal.db"),
        rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY,
    )
    .unwrap();
    let sql = "SELECT value ->> 'receipt' FROM records, json_each(body, '$.tickets') WHERE body LIKE '%\"kind\":\"sale\"%' ORDER BY records.key";
    let receipts: Vec<String> = journal
        .prepare(sql)
        .unwrap()
        .query_map([], |row| row.get(0))
        .unwrap()
        .map(Result::unwrap)
        .collect();
    assert!(
        (1..)
            .zip(&receipts)
            .all(|(number, receipt): (u32, _)| receipt.ends_with(&format!("-{number:06}"))),
        "a number was skipped or repeated"
    );
    assert!(
        seen.answered.iter().all(|receipt| receipts.contains(receipt)),
        "a sale that was answered is lost"
    );

    let printer = bus.printer.device();
    let lines = || {
        printer
            .slips
            .iter()
            .chain([&printer.uncut])
            .flat_map(|slip| &slip.lines)
            .map(|line| line.text.as_str())
    };
    let on_paper: Vec<&str> = lines().filter(|line| line.starts_with("101-")).collect();
    assert!(on_paper.windows(2).all(|pair| pair[0] < pair[1]), "a ticket was printed twice");
    assert!(
        on_paper.last().is_none_or(|last| receipts.iter().any(|receipt| receipt == last)),
        "a printed ticket has no record"
    );
    assert!(
        lines().filter(|line| *line == "NYUGTA").count() <= receipts.len(),
        "a ticket was begun with no record"
    );
    drop(printer);

    until("the reader", || (bus.status()["devices"]["reader-1"] == "ready").then_some(()));
    for code in seen.green.iter().chain(&seen.blocked) {
        assert_eq!(bus.beep_for(code), 0x0F, "a stamped ticket or a blocked pass works again");
    }
}
