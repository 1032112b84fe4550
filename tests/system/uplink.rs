//! Links that are slow, and that come and go.

use kalauz::internal::{Reception, load};

use crate::rig::{Bus, DAY, Depot, until};

fn with_a_backlog(depot: &Depot, records: usize) -> Bus {
    let bus = depot.bus("101");
    DAY.fill_journal(&bus.folder, records).unwrap();
    bus
}

/// Copies the deny list's one block to `count` random serials, far faster than blocking each.
fn copy_the_block(depot: &Depot, count: u32) {
    let sql = "WITH RECURSIVE numbers (number) AS
                   (VALUES (1) UNION ALL SELECT number + 1 FROM numbers WHERE number < ?1)
               INSERT OR IGNORE INTO denials (serial, expires, marks, changed)
               SELECT 100000000000000 + abs(random() % 800000000000000), expires, marks, changed
               FROM denials, numbers ORDER BY 1";
    let ledger = rusqlite::Connection::open(depot.path("depot/ledger.db")).unwrap();
    ledger.execute(sql, [count]).unwrap();
}

fn await_silence(depot: &Depot) {
    until("the coverage to end", || {
        (depot.coverage.reception() == Reception::Silent).then_some(())
    });
}

#[test]
fn two_thousand_records_get_through_600_bytes_a_second_with_no_call_wasted() {
    let mut depot = Depot::new();
    let mut bus = with_a_backlog(&depot, 2_000);
    depot.serve();
    // To a bus whose clock runs four times as fast, this link moves 600 bytes a second.
    bus.speed_up(4);
    depot.coverage.set(Reception::Slow { bytes_a_second: 4 * 600 });
    bus.start();
    assert_eq!(bus.ctl(&["sync"]).ok()["pending"], 0);
    assert_eq!(depot.records(), bus.journal());
    assert!(depot.coverage.bytes_moved() < 55_000, "{}", depot.coverage.bytes_moved());
    // At the true rate, every call would have been through within the timeout of 15 s.
    assert!(depot.coverage.largest_upload() < 15 * 600, "{}", depot.coverage.largest_upload());
}

#[test]
fn a_backlog_moves_by_itself_when_coverage_ends_before_a_full_batch_is_through() {
    let mut depot = Depot::new();
    let mut bus = with_a_backlog(&depot, 2_000);
    depot.serve();
    depot.coverage.set(Reception::None);
    bus.start();
    let mut arrived = 0;
    for _ in 0..2 {
        depot.coverage.set_for(Reception::Slow { bytes_a_second: 5_000 }, 12_000);
        await_silence(&depot);
        let before = std::mem::replace(&mut arrived, depot.records().len());
        assert!(arrived > before + 50, "{before} and then {arrived}");
    }
}

#[test]
fn a_bundle_of_megabytes_comes_in_pieces_through_gaps_restarts_and_changes_at_the_depot() {
    let mut depot = Depot::new();
    let mut bus = depot.working_bus("101");
    let [(first, first_code), (last, last_code)] = [(); 2].map(|()| depot.issue("day"));
    depot.run(&["block", &first]).ok();
    copy_the_block(&depot, 450_000);
    let length = load::changes_since(&depot.path("depot"), &[]).unwrap().len();
    assert!(length > 2_000_000, "{length}");

    for _ in 0..3 {
        depot.coverage.set(Reception::None);
        bus.sell();
        depot.serve();
        depot.coverage.set_for(Reception::Slow { bytes_a_second: 400_000 }, length / 4);
        bus.start();
        await_silence(&depot);
        assert_eq!(depot.records(), bus.journal());
    }
    depot.run(&["block", &last]).ok();
    depot.coverage.set(Reception::Good);
    assert_eq!(bus.ctl(&["sync"]).ok()["bundle"], "applied");
    assert_eq!([bus.scan(&first_code), bus.scan(&last_code)], ["blocked"; 2]);
    assert!(depot.coverage.bytes_moved() < length * 3 / 2, "{}", depot.coverage.bytes_moved());

    bus.ctl(&["sync"]).ok();
    assert!(!depot.path("depot/offers/101").exists() && !bus.folder.join("data/download").exists());
}

#[test]
fn a_damaged_piece_is_never_applied_and_the_bundle_is_fetched_again() {
    let mut depot = Depot::new();
    let mut bus = depot.bus("101");
    load::fill_deny_list(&depot.path("depot"), 20_000).unwrap();
    depot.serve();
    depot.coverage.set_for(Reception::Good, 60_000);
    bus.start();
    await_silence(&depot);
    bus.service = None;
    let part = std::fs::read_dir(bus.folder.join("data/download")).unwrap().next().unwrap();
    let part = part.unwrap().path();
    let mut bytes = std::fs::read(&part).unwrap();
    bytes[1_000] ^= 1;
    std::fs::write(&part, bytes).unwrap();

    depot.coverage.set(Reception::Good);
    bus.start();
    until("the refusal", || bus.log().contains("signature does not match").then_some(()));
    bus.ctl(&["sync"]).ok();
    assert!(bus.ctl(&["sync"]).ok()["bundle"].is_null());
}

#[test]
fn a_block_reaches_an_idle_bus_as_news_for_fewer_bytes_than_an_exchange() {
    let mut depot = Depot::new();
    depot.serve();
    let mut bus = depot.bus("101");
    // The bus then asks for news every 6 s, and calls in after 37 s.
    bus.speed_up(8);
    bus.begin_work();
    let (serial, barcode) = depot.issue("day");
    bus.await_status("/devices/reader-1", "ready");
    bus.await_status("/printer", "ready");
    bus.ctl(&["sync"]).ok();
    let (contact, before) = (bus.status()["last_contact"].take(), depot.coverage.bytes_moved());
    depot.run(&["block", &serial]).ok();

    until("the news", || (bus.status()["last_contact"] != contact).then_some(()));
    let bytes = depot.coverage.bytes_moved() - before;
    assert_eq!(bus.scan(&barcode), "blocked");
    assert!(bytes < 350, "{bytes}");
}
