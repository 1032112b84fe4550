//! Full disks and old records.

use std::fs::{self, File};

use crate::rig::{DAY, Depot, Mount, flip, text, until};

#[test]
fn only_acknowledged_records_are_pruned_and_the_numbers_go_on() {
    let mut depot = Depot::new();
    let mut bus = depot.bus("101");
    DAY.fill_journal(&bus.folder, DAY.records() + 600).unwrap();
    bus.configure("keep_days = 90", "keep_days = 1");
    bus.start();
    let sold: usize =
        bus.journal().iter().filter_map(|record| record["tickets"].as_array().map(Vec::len)).sum();
    assert_eq!(bus.journal()[0]["seq"], 1);

    depot.serve();
    bus.await_status("/pending", 0);
    bus.start();
    until("pruning", || (bus.journal()[0]["seq"] != 1).then_some(()));
    bus.run(&["journal", "verify"]).ok();
    assert!(text(&bus.sell()["receipt"]).ends_with(&format!("-{:06}", sold + 1)));
    bus.ctl(&["sync"]).ok();
    depot.run(&["verify"]).ok();
}

#[test]
#[ignore = "needs root, to mount a small disk"]
fn on_a_full_disk_sales_stop_then_scans_turn_amber_and_all_resumes_with_room() {
    let depot = Depot::new();
    let disk = Mount::new(&["-t", "tmpfs", "-o", "size=4m", "tmpfs"], depot.path("disk"));
    let mut bus = depot.bus("101");
    bus.configure("data = \"data\"", "data = \"../disk/data\"");
    bus.begin_work();
    bus.sell();
    let fill = |name: &str| assert!(fs::write(disk.0.join(name), vec![0; 5 << 20]).is_err());

    fill("first");
    assert_eq!(bus.ctl(&["sell", "single-onboard"]).failure(), (1, "disk-full"));
    let tickets = kalauz::internal::load::issue(&depot.path("depot"), "book-20", 1_000).unwrap();
    assert!(tickets[..150].iter().all(|ticket| bus.beep_for(ticket) == 0x00));
    assert_eq!(bus.outcomes().len(), 150);

    fill("second");
    let amber = tickets[150..].iter().find(|ticket| bus.beep_for(ticket) == 0x01).unwrap();
    bus.ctl(&["trip", "4"]).ok();
    assert_eq!((bus.beep_for(amber), &bus.status()["unrecorded"]), (0x0F, &2.into()));

    fs::remove_file(disk.0.join("first")).unwrap();
    bus.await_status("/disk", "roomy");
    assert!(text(&bus.sell()["receipt"]).ends_with("-000002"));
    assert!(bus.outcomes().ends_with(&["show".into(), "already-used".into()]));
    bus.run(&["journal", "verify"]).ok();
}

#[test]
#[ignore = "needs root, to mount a small disk"]
fn with_no_room_to_salvage_a_journal_the_bus_records_scans_and_salvages_later() {
    let depot = Depot::new();
    let disk = Mount::new(&["-t", "tmpfs", "-o", "size=12m", "tmpfs"], depot.path("disk"));
    let mut bus = depot.bus("101");
    bus.configure("data = \"data\"", "data = \"../disk/data\"");
    DAY.fill_journal(&bus.folder, 4_000).unwrap();
    bus.start();
    bus.stop();
    let records = bus.journal();
    flip(&disk.0.join("data/journal/journal.db"), "expires INTEGER", 0x01);
    // The start has to make this file anew, which it cannot if the salvage has kept the last room.
    fs::remove_file(disk.0.join("data/bundle/bundle.db-shm")).unwrap();
    let filler = disk.0.join("filler");
    assert!(fs::write(&filler, vec![0; 12 << 20]).is_err());
    let file = File::options().write(true).open(&filler).unwrap();
    file.set_len(file.metadata().unwrap().len() - (1 << 20)).unwrap();
    drop(file);

    bus.begin_work();
    assert!(bus.log().contains("cannot salvage"), "{}", bus.log());
    bus.beep_for(&depot.issue("day").1);
    assert_eq!((bus.outcomes().len(), &bus.status()["unrecorded"]), (1, &0.into()));

    fs::remove_file(&filler).unwrap();
    bus.start();
    assert_eq!(bus.journal().iter().filter(|it| records.contains(it)).count(), records.len());
}
