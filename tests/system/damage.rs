//! Damaged databases on the bus, and sound ones that must not be taken for damaged.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;

use serde_json::Value;

use crate::rig::{Depot, flip, side_by_side, text, until};

fn series_of(ticket: &Value) -> &str {
    text(&ticket["receipt"]).split('-').nth(1).unwrap()
}

#[test]
fn a_damaged_journal_is_kept_whole_its_records_go_up_and_a_new_series_begins() {
    for offset in [0, 100, 4096 + 8] {
        let mut depot = Depot::new();
        let mut bus = depot.working_bus("101");
        let (ticket, before) = (depot.issue("single").1, bus.sell());
        bus.scan(&ticket);
        bus.stop();
        let records = bus.journal();
        let file = bus.folder.join("data/journal/journal.db");
        File::options()
            .write(true)
            .open(&file)
            .unwrap()
            .write_all_at(&[0xA5; 3000], offset)
            .unwrap();
        let wreck = fs::read(&file).unwrap();

        bus.start();
        let kept = bus.folder.join("data/damaged-journal-1/journal.db");
        assert_eq!(until("the wreck", || fs::read(&kept).ok()), wreck);
        assert_eq!(bus.scan(&ticket), "already-used");
        let after = bus.sell();
        assert!(
            series_of(&after) != series_of(&before) && text(&after["receipt"]).ends_with("-000001")
        );
        assert_eq!(bus.ctl(&["sign-off", "--counted", "1660"]).ok()["difference"], "0");
        depot.serve();
        bus.ctl(&["sync"]).ok();
        let ledger = depot.records();
        assert!(records.iter().all(|record| ledger.contains(record)));
        depot.run(&["verify"]).ok();
    }
}

/// The trigger stands in for a bug of ours that breaks one of the journal's constraints.
#[test]
fn a_sound_journal_that_refuses_a_write_stays_in_place_and_loses_nothing() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    let (ticket, before) = (depot.issue("single").1, bus.sell());
    let journal = bus.folder.join("data/journal/journal.db");
    alter(&journal, &refusing("records", "raise(ABORT, 'a bug')"));
    assert_eq!(bus.ctl(&["sell", "single-onboard"]).failure().0, 1);
    bus.beep_for(&ticket);
    assert!(bus.log().contains("a bug") && !bus.folder.join("data/damaged-journal-1").exists());

    alter(&journal, "DROP TRIGGER refusal");
    bus.await_status("/disk", "roomy");
    assert_eq!(series_of(&bus.sell()), series_of(&before));
    assert_eq!(bus.outcomes(), ["show"]);
    bus.run(&["journal", "verify"]).ok();
}

/// A row that breaks its own table's constraint makes the file fail SQLite's check.
const ROT: &str = "PRAGMA ignore_check_constraints = ON;
    CREATE TABLE rot (value CHECK (value = 1)); INSERT INTO rot VALUES (2);";

/// Makes every insert into `table` fail, by evaluating `failure`.
fn refusing(table: &str, failure: &str) -> String {
    format!(
        "DROP TRIGGER IF EXISTS refusal;
        CREATE TRIGGER refusal BEFORE INSERT ON {table} BEGIN SELECT {failure}; END;"
    )
}

fn alter(database: &Path, sql: &str) {
    rusqlite::Connection::open(database).unwrap().execute_batch(sql).unwrap();
}

#[test]
fn an_unsound_journal_that_refuses_a_write_is_set_aside_and_the_sale_goes_through() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    let before = bus.sell();
    let sql = format!("{ROT} {}", refusing("records", "raise(ABORT, 'no')"));
    alter(&bus.folder.join("data/journal/journal.db"), &sql);

    assert_ne!(series_of(&bus.sell()), series_of(&before));
    assert!(bus.folder.join("data/damaged-journal-1/journal.db").exists());
    assert_eq!(bus.records_of("sale").len(), 2);
}

/// SQLite finds nothing wrong with this file. Only the chain of records shows the damage.
#[test]
fn a_record_whose_damaged_key_is_the_next_ones_does_not_stop_sales() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    let before = bus.sell();
    let sql = "DROP TRIGGER records_are_never_edited;
        UPDATE records SET key = key + 1 WHERE key = (SELECT max(key) FROM records)";
    alter(&bus.folder.join("data/journal/journal.db"), sql);

    assert_ne!(series_of(&bus.sell()), series_of(&before));
    assert_eq!(bus.records_of("sale").len(), 2);
    bus.run(&["journal", "verify"]).ok();
}

/// The overflow stands in for a full disk: it fails the write without violating a constraint.
#[test]
fn an_unsound_journal_that_refuses_its_backlog_is_set_aside_too() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    let journal = bus.folder.join("data/journal/journal.db");
    alter(&journal, &refusing("records", "abs(-9223372036854775807 - 1)"));
    bus.beep_for(&depot.issue("single").1);
    bus.await_status("/disk", "full");

    alter(&journal, &format!("BEGIN; {ROT} {} COMMIT;", refusing("records", "raise(ABORT, 'no')")));
    bus.await_status("/disk", "roomy");
    assert!(bus.folder.join("data/damaged-journal-1/journal.db").exists());
    assert_eq!(bus.outcomes(), ["show"]);
}

#[test]
fn an_unsound_bundle_store_that_refuses_a_block_is_rebuilt() {
    let mut depot = Depot::new();
    let bus = depot.working_bus("101");
    let sql = format!("{ROT} {}", refusing("denials", "raise(ABORT, 'no')"));
    alter(&bus.folder.join("data/bundle/bundle.db"), &sql);
    let (serial, pass) = depot.issue("day");
    depot.run(&["block", &serial]).ok();
    depot.serve();

    until("the rebuilt store", || {
        bus.ctl(&["sync"]);
        bus.folder.join("data/damaged-bundle-1").exists().then_some(())
    });
    bus.ctl(&["sync"]).ok();
    assert_eq!(bus.scan(&pass), "blocked");
}

/// SQLite's own check passes each of these files.
#[test]
fn a_flipped_bit_in_a_journals_columns_or_snapshot_stops_no_scan_sale_or_upload() {
    let flips: [(&str, u8); 6] = [
        ("expires INTEGER", 0x01),
        ("PRIMARY KEY,\n    expires", 0x01),
        ("previous BLOB", 0x01),
        ("state TEXT", 0x80),
        ("pruned INTEGER", 0x01),
        ("{\"unit\":", 0x80),
    ];
    side_by_side(flips, |(text, bit)| {
        let mut depot = Depot::new();
        let mut bus = depot.working_bus("101");
        let (used, fresh, before) = (depot.issue("single").1, depot.issue("single").1, bus.sell());
        bus.scan(&used);
        bus.stop();
        flip(&bus.folder.join("data/journal/journal.db"), text, bit);

        bus.start();
        assert_eq!([bus.scan(&fresh), bus.scan(&used)], ["accept", "already-used"], "{text}");
        assert_ne!(series_of(&bus.sell()), series_of(&before), "{text}");
        depot.serve();
        assert_eq!(bus.ctl(&["sync"]).ok()["pending"], 0);
        assert_eq!(depot.records().iter().filter(|it| it["kind"] == "sale").count(), 2);
    });
}

#[test]
fn verifying_a_journal_names_its_damaged_column() {
    let depot = Depot::new();
    let mut bus = depot.working_bus("101");
    bus.stop();
    let records = bus.journal();
    flip(&bus.folder.join("data/journal/journal.db"), "expires INTEGER", 0x01);

    let verified = bus.run(&["journal", "verify"]);
    assert_eq!(verified.failure(), (1, "damaged"));
    assert!(verified.lines[0].to_string().contains("marks.expires"));
    assert_eq!(bus.journal(), records);
}

#[test]
fn a_journal_that_loses_a_table_while_in_use_is_set_aside() {
    side_by_side(["marks", "subjects", "records"], |table| {
        let depot = Depot::new();
        let bus = depot.working_bus("101");
        let ticket = depot.issue("single").1;
        alter(&bus.folder.join("data/journal/journal.db"), &format!("DROP TABLE {table}"));

        assert_eq!(bus.scan(&ticket), "accept", "{table}");
        bus.sell();
        assert!(bus.folder.join("data/damaged-journal-1").exists(), "{table}");
    });
}

#[test]
fn a_bundle_store_with_a_damaged_column_keeps_its_tariff_and_gets_its_blocks_again() {
    let flips = ["PRIMARY KEY, expires", "expires INTEGER", "starts TEXT"];
    side_by_side(flips, |text| {
        let mut depot = Depot::new();
        let mut bus = depot.working_bus("101");
        let (serial, pass) = depot.issue("day");
        let timed = "/tests/cases/day-ticket-from-the-driver.toml";
        depot.run(&["tariff", "add", &[env!("CARGO_MANIFEST_DIR"), timed].concat()]).ok();
        depot.run(&["block", &serial]).ok();
        let stick = depot.make("stick", None);
        bus.ctl(&["collect", &stick]).ok();
        depot.run(&["import", &stick]).ok();
        bus.ctl(&["collect", &stick]).ok();
        bus.service = None;
        flip(&bus.folder.join("data/bundle/bundle.db"), text, 0x01);

        bus.start();
        assert!(bus.folder.join("data/damaged-bundle-1").exists(), "{text}");
        assert_eq!(bus.ctl(&["sell", "day"]).ok()["total"], "1500");
        depot.serve();
        bus.ctl(&["sync"]).ok();
        assert_eq!(bus.scan(&pass), "blocked", "{text}");
    });
}

#[test]
fn a_change_that_stops_no_query_costs_neither_the_series_nor_the_deny_list() {
    let depot = Depot::new();
    let (serial, pass) = depot.issue("day");
    depot.run(&["block", &serial]).ok();
    let mut bus = depot.working_bus("101");
    let before = bus.sell();
    bus.stop();
    for (file, table) in [("journal/journal.db", "marks"), ("bundle/bundle.db", "denials")] {
        let file = bus.folder.join("data").join(file);
        let sql = format!(
            "ALTER TABLE {table} RENAME TO other; ALTER TABLE other RENAME TO {table};
            ALTER TABLE {table} ADD COLUMN note TEXT; ANALYZE; VACUUM"
        );
        alter(&file, &sql);
        flip(&file, "expires INTEGER", 0x20);
    }

    bus.start();
    assert_eq!(series_of(&bus.sell()), series_of(&before));
    assert_eq!(bus.scan(&pass), "blocked");
}

#[test]
fn an_edited_record_is_found_and_the_depot_shows_the_gap() {
    let mut depot = Depot::new();
    let mut bus = depot.working_bus("101");
    bus.sell();
    bus.service.take().unwrap().terminate();
    let seq = bus.records_of("sale")[0]["seq"].clone();
    let file = bus.folder.join("data/journal/journal.db");
    let at = fs::read(&file)
        .unwrap()
        .windows(13)
        .position(|bytes| bytes == b"\"total\":\"330\"")
        .unwrap();
    File::options().write(true).open(&file).unwrap().write_all_at(b"1", at as u64 + 9).unwrap();
    let verified = bus.run(&["journal", "verify"]);
    assert_eq!(
        (verified.failure(), &verified.lines[0]["findings"][0]["first"]),
        ((1, "chain-broken"), &seq)
    );

    depot.serve();
    bus.start();
    bus.await_status("/pending", 0);
    let finding = depot.run(&["verify"]).lines[0]["findings"][0].clone();
    assert_eq!(
        (text(&finding["problem"]), &finding["first"], &finding["last"]),
        ("gap", &seq, &seq)
    );
}

#[test]
fn a_damaged_bundle_store_is_rebuilt_and_sent_the_deny_list_again() {
    let mut depot = Depot::new();
    let mut bus = depot.working_bus("101");
    let (serial, pass) = depot.issue("day");
    depot.run(&["block", &serial]).ok();
    depot.serve();
    bus.ctl(&["sync"]).ok();
    bus.service = None;
    fs::remove_dir_all(bus.folder.join("data/bundle"))
        .and(fs::create_dir(bus.folder.join("data/bundle")))
        .unwrap();
    fs::write(bus.folder.join("data/bundle/bundle.db"), [0xA5; 8192]).unwrap();
    bus.start();
    bus.ctl(&["sync"]).ok();
    assert_eq!(bus.scan(&pass), "blocked");
}
