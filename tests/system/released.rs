//! Files made by release 1.0, which every later one must open whole.
//!
//! Nothing in `tests/released` is ever changed. Its keys were made for it and guard nothing.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::rig::{Bus, Depot, Ran, copy_folder, kalauz, released, text};

fn fixture(name: &str) -> PathBuf {
    released("v1").join(name)
}

fn lines(name: &str) -> Vec<Value> {
    fs::read_to_string(fixture(name))
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// The bus has sold more than the ledger holds; the rest is in the batch on the stick.
fn version_1() -> (Depot, Bus) {
    let depot = Depot::new();
    ["depot", "unit", "stick"]
        .iter()
        .for_each(|name| copy_folder(&fixture(name), &depot.path(name)));
    let bus = Bus::in_folder(depot.path("unit"));
    bus.configure("https://localhost:1", &depot.coverage.url());
    (depot, bus)
}

#[test]
fn version_1s_journal_ledger_and_batch_open_whole() {
    let (depot, bus) = version_1();
    assert_eq!(bus.journal(), lines("records.jsonl"));
    bus.run(&["journal", "verify"]).ok();
    assert!(depot.run(&["import", depot.path("stick").to_str().unwrap()]).ok()["new_records"] != 0);
    assert_eq!(
        (depot.records(), &depot.run(&["verify"]).ok()["findings"]),
        (lines("records.jsonl"), &Value::Array(Vec::new()))
    );
    for (now, then) in depot
        .run(&["shifts", "--from", "2026-01-01", "--to", "2026-12-31"])
        .all()
        .iter()
        .zip(lines("shifts.jsonl"))
    {
        assert!(
            then.as_object().unwrap().iter().all(|(key, value)| now[key] == *value),
            "{now} against {then}"
        );
    }
}

#[test]
fn version_1s_unit_resumes_takes_its_bundle_and_reads_its_barcodes() {
    let (mut depot, mut bus) = version_1();
    bus.start();
    bus.ctl(&["confirm-time", text(&lines("records.jsonl").pop().unwrap()["at"])]).ok();
    assert_eq!(
        bus.ctl(&["collect", depot.path("stick").to_str().unwrap()]).ok()["bundle"],
        "applied"
    );
    for case in lines("barcodes.jsonl") {
        assert_eq!(bus.scan(text(&case["barcode"])), text(&case["outcome"]));
    }
    assert!(text(&bus.sell()["receipt"]).ends_with("-000007"));
    assert!(!bus.folder.join("data/damaged-bundle-1").exists());
    depot.serve();
    assert_eq!(bus.ctl(&["sync"]).ok()["pending"], 0);
}

#[test]
fn version_1s_tariffs_give_the_same_prices() {
    for (name, product, gross) in
        [("veszprem-2021", "single-onboard", "330"), ("budapest-2013", "monthly", "10500")]
    {
        let file = fixture(&format!("{name}.toml"));
        assert_eq!(
            Ran::of(kalauz(), &["fare", "price", product, "--tariff", file.to_str().unwrap()], "")
                .ok()["gross"],
            gross
        );
    }
}

#[test]
fn a_newer_version_is_refused_and_left_untouched() {
    let (depot, bus) = version_1();
    let make_newer = |name: &str| {
        let mut bytes = fs::read(depot.path(name)).unwrap();
        // SQLite's `user_version`.
        bytes[63] = 99;
        (depot.make(name, Some(&bytes)), bytes)
    };
    let files = ["unit/data/journal/journal.db", "depot/ledger.db"].map(make_newer);
    for ran in [bus.run(&["run"]), bus.run(&["journal", "list"]), depot.run(&["records"])] {
        assert_eq!(ran.failure(), (2, "newer-version"));
    }
    assert!(files.iter().all(|(path, bytes)| fs::read(path).unwrap() == *bytes));
}

/// The first fields of a bundle, up to its tariffs, as release 1.0 declares them.
#[derive(serde::Deserialize)]
struct FirstBundle {
    _editions_and_time: (i64, i64, i64),
    tariffs: Option<Vec<String>>,
}

#[test]
fn a_tariff_that_release_1_cannot_read_names_its_buses_and_reaches_only_newer_ones() {
    let (mut depot, mut bus) = version_1();
    let stick = depot.path("stick").display().to_string();
    depot.run(&["import", &stick]).ok();
    let timed =
        format!("{}/tests/cases/day-ticket-from-the-driver.toml", env!("CARGO_MANIFEST_DIR"));
    let warnings = depot.run(&["tariff", "add", &timed]).ok()["warnings"].to_string();
    assert!(warnings.contains("needs release 1.1") && warnings.contains(": 101."), "{warnings}");
    let row = depot.run(&["fleet"]).ok();
    assert!(row["release"] == "1.0" && row["faults"].to_string().contains("upgrade it"), "{row}");

    depot.run(&["import", &stick]).ok();
    let sealed = fs::read(depot.path("stick/kalauz/bundle.kzu")).unwrap();
    let (_edition, packed) =
        postcard::take_from_bytes::<i64>(&sealed[4..sealed.len() - 64]).unwrap();
    let as_release_1: FirstBundle =
        postcard::from_bytes(&zstd::decode_all(packed).unwrap()).unwrap();
    let tariffs = as_release_1.tariffs.unwrap();
    assert!(tariffs.len() == 1 && tariffs[0].contains("veszprem-2021"));

    depot.serve();
    bus.start();
    bus.ctl(&["sync"]).ok();
    assert_eq!(bus.ctl(&["sell", "day"]).ok()["total"], "1500");
    assert_eq!(depot.run(&["fleet"]).ok()["release"], "1.2");
}

#[test]
fn version_1s_passes_and_cash_ups_are_in_the_books() {
    let (depot, _bus) = version_1();
    let books = depot.run(&["books", "--from", "2026-12-18", "--to", "2026-12-18"]).ok();
    assert_eq!([&books["fares"], &books["penalties"]], ["11070", "10000"]);
    let owed = depot.run(&["owed"]).all();
    let owed: Vec<_> = owed.iter().map(|it| [text(&it["holder"]), text(&it["amount"])]).collect();
    assert_eq!(
        owed,
        [["7", "30"], ["uid 0 (command line)", "10740"], ["unnamed inspector", "10000"]]
    );
    depot.run(&["verify"]).ok();
}

#[test]
fn a_new_units_configuration_has_no_key_that_release_1_would_refuse() {
    let keys = |file: PathBuf| -> Vec<String> {
        let text = fs::read_to_string(file).unwrap();
        let lines = text.lines().filter(|it| !it.starts_with('#'));
        lines.filter_map(|it| Some(it.split_whitespace().next()?.to_owned())).collect()
    };
    let (depot, known) = (Depot::new(), keys(fixture("unit/unit.toml")));
    let mut unknown = keys(depot.bus("101").folder.join("unit.toml"));
    unknown.retain(|it| !known.contains(it));
    assert_eq!(unknown, [""; 0]);
}
