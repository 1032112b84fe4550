//! Keeping years of records: packing them, and backing them up.

use std::fs;

use kalauz::internal::load::Fleet;
use rusqlite::Connection;
use rusqlite::types::Value as Column;
use serde_json::Value;

use crate::rig::{DAY, Depot, copy_folder, released, text};

const ALL_TIME: [&str; 4] = ["--from", "2020-01-01", "--to", "2199-01-01"];

fn all_that_can_be_read(depot: &Depot) -> (Vec<Value>, String) {
    let records = depot.records();
    let serials = records.iter().filter_map(|it| it["serial"].as_str()).step_by(150);
    let searches: Vec<Value> = serials.flat_map(|it| depot.run(&["search", it]).all()).collect();
    assert!(!searches.is_empty());
    let file = depot.make("tides.csv", Some(b""));
    depot.run(&[&["export", "tides", "--out", &file], &ALL_TIME[..]].concat()).ok();
    ([records, searches, depot.run(&["verify"]).all()].concat(), fs::read_to_string(file).unwrap())
}

fn ledger_of(depot: &Depot, folder: &str) -> Connection {
    Connection::open(depot.path(folder).join("ledger.db")).unwrap()
}

#[test]
fn records_that_came_a_few_at_a_time_are_packed_small_and_read_as_before() {
    let depot = Depot::new();
    let mut fleet = Fleet::enrol(&DAY, &depot.path("depot"), 2).unwrap();
    let empty = depot.run(&["compact"]).ok()["bytes"].as_u64().unwrap();
    depot.make("stick/kalauz", None);
    for (number, batch) in fleet.trickle(6).unwrap().iter().enumerate() {
        depot.make(&format!("stick/kalauz/{number:04}.kzb"), Some(batch));
    }
    depot.run(&["import", &depot.make("stick", None)]).ok();

    let before = all_that_can_be_read(&depot);
    let records = depot.run(&["compact"]).ok()["records"].as_u64().unwrap();
    assert_eq!(all_that_can_be_read(&depot), before);
    let bytes = fs::metadata(depot.path("depot/ledger.db")).unwrap().len();
    assert!(
        records > 2_000 && bytes - empty < 120 * records,
        "{bytes} bytes for {records} records"
    );
    assert_eq!(depot.run(&["compact"]).ok()["packed"], 0);
}

#[test]
fn a_record_that_was_altered_before_or_after_packing_is_found_and_the_rest_is_read() {
    let depot = Depot::new();
    copy_folder(&released("v1/depot"), &depot.path("depot"));
    let edit = "DROP TRIGGER records_are_never_edited;
                UPDATE records SET body = replace(body, '\"seq\":3,', '\"seq\":3, ') WHERE seq = 3";
    ledger_of(&depot, "depot").execute_batch(edit).unwrap();
    let altered = || {
        depot.run(&["compact"]).ok();
        let findings = depot.run(&["verify"]).lines.remove(0)["findings"].take();
        let altered = findings.as_array().unwrap().iter().filter(|it| it["problem"] == "altered");
        altered.map(|it| ["first", "last"].map(|end| it[end].as_u64().unwrap())).collect::<Vec<_>>()
    };
    assert_eq!(altered(), [[3, 3]]);

    let ledger = ledger_of(&depot, "depot");
    assert!(ledger.execute_batch("DELETE FROM packs").is_err());
    let spoil = "DROP TRIGGER packs_are_never_edited; UPDATE packs SET contents = substr(contents, 1, 40) WHERE first = 1";
    ledger.execute_batch(spoil).unwrap();
    assert_eq!(altered(), [[1, 2], [3, 3]]);
    let ran = depot.run(&["records"]);
    assert!(ran.status == 1 && ran.lines[0]["seq"] == 3 && ran.lines.len() > 10, "{ran:?}");
}

/// Returns every row, except in the tables in which a depot and its backup differ.
fn rows(ledger: &Connection) -> Vec<String> {
    let all = |sql: &str| -> Vec<Vec<Column>> {
        let mut statement = ledger.prepare(sql).unwrap();
        let row = |row: &rusqlite::Row| Ok((0..).map_while(|at: usize| row.get(at).ok()).collect());
        statement.query_map([], row).unwrap().map(Result::unwrap).collect()
    };
    let tables = all(
        "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT IN ('checked', 'copies', 'changes')",
    );
    let of_table = |table: &Vec<Column>| {
        let Column::Text(name) = &table[0] else { panic!() };
        all(&format!("SELECT '{name}', * FROM {name}")).into_iter().map(|row| format!("{row:?}"))
    };
    let mut rows: Vec<String> = tables.iter().flat_map(of_table).collect();
    rows.sort();
    rows
}

#[test]
fn a_backup_that_is_brought_up_to_date_is_as_a_whole_one_and_restores() {
    let mut depot = Depot::new();
    let mut fleet = Fleet::enrol(&DAY, &depot.path("depot"), 1).unwrap();
    fleet.fill_ledger(&depot.path("depot"), 2).unwrap();
    let [(old_pass, _), (kept, _)] = [(); 2].map(|()| depot.issue("day"));
    let [backup, whole] = ["backup", "whole"].map(|it| depot.path(it).display().to_string());
    let update = |depot: &Depot| depot.run(&["backup", "--update", &backup]);
    assert_eq!(update(&depot).ok()["checked"], 2 * DAY.records());

    // Old rows change, and new ones come.
    depot.run(&["cancel", &old_pass]).ok();
    let shift = depot.run(&[&["shifts"], &ALL_TIME[..]].concat()).all().pop().unwrap();
    depot.run(&["cash-up", text(&shift["shift"]), "100"]).ok();
    depot.run(&[&["nav", "typed"], &ALL_TIME[..]].concat()).ok();
    depot.serve();
    let bus = depot.working_bus("101");
    bus.scan(&depot.issue("single").1);
    bus.sell();
    bus.ctl(&["lock"]).ok();
    bus.ctl(&["penalty", "no-ticket", "--certificate", "5"]).ok();
    bus.ctl(&["sync"]).ok();
    let (journal, records) = (bus.journal(), depot.records());
    drop(bus);
    assert_eq!(update(&depot).ok()["checked"], journal.len());
    depot.run(&["backup", &whole]).ok();
    let without_extent = |folder| {
        rows(&ledger_of(&depot, folder))
            .into_iter()
            .filter(|it| !it.starts_with("[Text(\"depot\")"))
            .collect::<Vec<_>>()
    };
    assert_eq!(without_extent("backup"), without_extent("whole"));

    depot.stop();
    copy_folder(&depot.path("backup"), &depot.path("depot"));
    assert_eq!(depot.records(), records);
    depot.run(&["verify"]).ok();
    depot.run(&["reprint", &kept]).ok();
    assert_eq!(update(&depot).ok()["checked"], 0);
}

#[test]
fn a_folder_that_holds_more_than_this_depots_backup_is_left_alone() {
    let (depot, other) = (Depot::new(), Depot::new());
    let update =
        |folder: &std::path::Path| depot.run(&["backup", "--update", folder.to_str().unwrap()]);
    let [older, newer, used] = ["older", "newer", "used"].map(|it| depot.path(it));
    [&older, &used, &newer].iter().for_each(|it| drop(update(it).ok()));
    depot.run(&["issue", "day", "--depot", used.to_str().unwrap()]).ok();
    let refused = |folder: &std::path::Path, cause: &str| {
        let ran = update(folder);
        assert!(ran.failure() == (1, "already-exists") && ran.message().contains(cause), "{ran:?}");
    };
    refused(&used, "has been worked in");
    refused(&other.path("depot"), "not this depot's");
    depot.make("foreign", None);
    depot.make("foreign/tls.key", Some(b"mine"));
    refused(&depot.path("foreign"), "not this depot's");
    refused(&depot.path("depot"), "the depot itself");
    refused(&depot.path("depot/inside"), "the depot itself");
    assert!(!depot.path("depot/inside").exists());
    copy_folder(&older, &depot.path("depot"));
    refused(&newer, "did not come from this one");
}

#[test]
fn damage_in_a_backup_is_found_and_named_as_the_backups() {
    let depot = Depot::new();
    copy_folder(&released("v1/depot"), &depot.path("depot"));
    let backup = depot.path("backup").display().to_string();
    let (update, verify) = (["backup", "--update", &backup], ["verify", "--depot", &backup]);
    depot.run(&update).ok();
    depot.make("backup/tls.key", Some(b"junk"));
    assert_eq!(depot.run(&verify).status, 2);
    depot.run(&update).ok();
    depot.run(&verify).ok();
    let key = fs::read(depot.path("backup/depot.key")).unwrap();
    fs::copy(released("v1.1/depot/depot.key"), depot.path("backup/depot.key")).unwrap();
    assert!(depot.run(&verify).message().contains("another depot's key"));
    depot.make("backup/depot.key", Some(&key));

    let spoil =
        "DROP TRIGGER packs_are_never_edited; UPDATE packs SET contents = substr(contents, 1, 40)";
    ledger_of(&depot, "backup").execute_batch(spoil).unwrap();
    let ran = depot.run(&update);
    assert!(
        ran.failure() == (1, "damaged") && ran.message().contains("the backup there is"),
        "{ran:?}"
    );

    let sql = "SELECT (rootpage - 1) * 4096 FROM sqlite_schema WHERE name = 'drivers'";
    let place: u32 = ledger_of(&depot, "backup").query_row(sql, [], |row| row.get(0)).unwrap();
    let mut bytes = fs::read(depot.path("backup/ledger.db")).unwrap();
    bytes[place as usize..][..4096].fill(0);
    depot.make("backup/ledger.db", Some(&bytes));
    assert_eq!(depot.run(&verify).failure(), (1, "damaged"));
    depot.make("backup/ledger.db", Some(b""));
    assert_eq!(depot.run(&verify).failure(), (1, "damaged"));
    assert!(fs::read(depot.path("backup/ledger.db")).unwrap().is_empty());
}
