//! A sample of everything that a release stores, prints or sends, from release 1.1 on.
//!
//! `KALAUZ_SAMPLES=tests/released/vX.Y cargo test --test system its_own_samples` keeps a new set.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use kalauz::internal::{CardReader, Ntag, Plug};
use serde_json::{Value, json};

use crate::rig::{Bus, Depot, PIN, Ran, copy_folder, released, text, upload};

const NOWHERE: &str = "https://localhost:1";
const CARDS_PASS: &str = "connecting-annual-bearer";

#[test]
fn what_each_release_has_made_opens_whole() {
    ["v1.1", "v1.2"].map(released).iter().for_each(|samples| check(samples));
}

#[test]
fn this_release_opens_its_own_samples() {
    let scratch = tempfile::tempdir().unwrap();
    let samples =
        std::env::var_os("KALAUZ_SAMPLES").map_or(scratch.path().join("samples"), PathBuf::from);
    make(&samples);
    check(&samples);
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

fn with_a_card(depot: &Depot, card: Ntag, line: &str) -> (Vec<Value>, Ntag) {
    let reader = Plug::new(depot.path("writer"), CardReader::default()).unwrap();
    reader.device().cards = vec![card];
    let answer =
        depot.run(&words(&format!("{line} --smartcard {}", reader.path().display()))).all();
    let card = reader.device().cards.pop().unwrap();
    (answer, card)
}

fn exported(depot: &Depot, line: &str) -> Value {
    let file = depot.make("export", Some(b""));
    depot.run(&words(&format!("export {line} --out {file}"))).ok();
    fs::read_to_string(file).unwrap().into()
}

/// The bus has sold more than the ledger holds; the rest is in the batch on the stick.
fn make(samples: &Path) {
    let depot = Depot::new();
    let (office, cases) = (|line: &str| depot.run(&words(line)).ok(), released("../cases"));
    let veszprem = fs::read_to_string(crate::rig::tariff("veszprem-2021")).unwrap();
    let timed = "[[product]]\nid = \"timed\"\nname = { hu = \"Jegy\", en = \"Ticket\" }\nclause = \"2\"\n\
                 validity = \"timed\"\nprice = 1500\nsold_by = \"driver\"\n[validity.timed]\nclause = \"2\"\nhours = 24\n";
    office(&format!(
        "tariff add {}",
        depot.make("tariff.toml", Some((veszprem + timed).as_bytes()))
    ));
    office(&format!("network import {}", cases.join("gtfs/branch").display()));
    depot.typing(&words("driver add 90 --name Ellenőr --inspector"), PIN).ok();
    let [(used, used_code), (_, fresh_code), (blocked, blocked_code)] =
        ["single", "single", "monthly"].map(|it| depot.issue(it));
    office(&format!("exchange {blocked} --document 654321XY"));
    let (_, card) = with_a_card(&depot, Ntag::from_the_factory(1), &format!("issue {CARDS_PASS}"));

    let (mut bus, stick) = (depot.bus("101"), depot.make("stick", None));
    bus.start();
    Ran::of(bus.command(), &words("ctl sign-on 7 --float 1000"), PIN).ok();
    let driver = |line: &str| bus.ctl(&words(line)).ok();
    let collect = || (driver(&format!("collect {stick}")), office(&format!("import {stick}")));
    ["journey t1", "next-stop", "sell single-onboard --also timed --card"]
        .into_iter()
        .for_each(|it| drop(driver(it)));
    let timed_code = driver("sell timed")["tickets"][0]["barcode"].clone();
    bus.scan(&used_code);
    Ran::of(bus.command(), &words("ctl lock --inspector 90"), PIN).ok();
    ["penalty no-ticket", "penalty no-ticket --certificate 555", "unlock"]
        .into_iter()
        .for_each(|it| drop(driver(it)));
    driver("sign-off --counted 2500 --card-total 1830");
    collect();
    let records = bus.journal();
    let [first, day] = [&records[0], &records[records.len() - 1]].map(|it| &text(&it["at"])[..10]);
    ["hand-in 7 2000", &format!("close {day}")].into_iter().for_each(|it| drop(office(it)));
    Ran::of(bus.command(), &words("ctl sign-on 7"), PIN).ok();
    ["journey t2", "sell single-onboard"].into_iter().for_each(|it| drop(driver(it)));
    collect();
    bus.sell();
    driver(&format!("collect {stick}"));

    let period = format!("--from {first} --to {day}");
    let reports = ["shifts", "books", "entries", "passes", "takings --by stop", "punctuality"];
    let reports = reports
        .map(|it| format!("{it} {period}"))
        .into_iter()
        .chain(["owed".into(), format!("search {used}")]);
    let exports = ["tides", "stop-visits", "nav"].map(|it| format!("{it} {period}"));
    let expected = json!({
        "reports": reports.map(|it| json!([it, depot.run(&words(&it)).all()])).collect::<Vec<_>>(),
        "exports": exports.map(|it| json!([it, exported(&depot, &it)])),
        "barcodes": [[used_code, "already-used"], [fresh_code, "accept"], [blocked_code, "blocked"], [timed_code, "accept"]],
        "card": [card.keys, card.files],
    });
    bus.service.take().unwrap().terminate();
    bus.configure(&depot.coverage.url(), NOWHERE);
    fs::remove_file(bus.folder.join("data/reserve")).unwrap();
    fs::create_dir(samples).unwrap();
    fs::write(
        samples.join("records.jsonl"),
        bus.journal().iter().map(|it| format!("{it}\n")).collect::<String>(),
    )
    .unwrap();
    fs::write(samples.join("expected.json"), expected.to_string()).unwrap();
    for (from, to) in [("depot", "depot"), ("101", "unit"), ("stick", "stick")] {
        copy_folder(&depot.path(from), &samples.join(to));
    }
    let mut tidy = Command::new("find");
    assert!(
        tidy.arg(samples)
            .args(words("-type f ( -name *-shm -o -empty ) -delete"))
            .status()
            .unwrap()
            .success()
    );
}

fn check(samples: &Path) {
    let read = |name: &str| fs::read_to_string(samples.join(name)).unwrap();
    let expected: Value = serde_json::from_str(&read("expected.json")).unwrap();
    let pairs =
        |name: &str| expected[name].as_array().unwrap().iter().map(|it| (text(&it[0]), &it[1]));
    let records: Vec<Value> =
        read("records.jsonl").lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    let mut depot = Depot::new();
    ["depot", "unit", "stick"]
        .iter()
        .for_each(|name| copy_folder(&samples.join(name), &depot.path(name)));

    depot.run(&["compact"]).ok();
    for (line, then) in pairs("reports") {
        let (now, then) = (depot.run(&words(line)).all(), then.as_array().unwrap());
        let keeps = |(now, then): (&Value, &Value)| {
            then.as_object().unwrap().iter().all(|(key, it)| now[key] == *it)
        };
        assert!(
            now.len() == then.len() && now.iter().zip(then).all(keeps),
            "{line}: {now:?} against {then:?}"
        );
    }
    pairs("exports").for_each(|(line, then)| assert_eq!(exported(&depot, line), *then));
    let mut card = Ntag::from_the_factory(1);
    (card.keys, card.files) = serde_json::from_value(expected["card"].clone()).unwrap();
    assert_eq!(with_a_card(&depot, card, "smartcard read").0[0]["product"], CARDS_PASS);

    let files = fs::read_dir(depot.path("stick/kalauz")).unwrap().map(|it| it.unwrap().path());
    let batch = files.into_iter().find(|it| it.extension().unwrap() == "kzb").unwrap();
    upload(depot.serve(), &fs::read(batch).unwrap()).unwrap();
    assert_eq!(depot.records(), records);
    depot.run(&["verify"]).ok();

    let mut bus = Bus::in_folder(depot.path("unit"));
    bus.start();
    bus.ctl(&["confirm-time", text(&records.last().unwrap()["at"])]).ok();
    assert_eq!(bus.journal()[..records.len()], records);
    assert_eq!(
        bus.ctl(&["collect", depot.path("stick").to_str().unwrap()]).ok()["bundle"],
        "current"
    );
    assert_eq!(bus.ctl(&["journeys"]).all().len(), 3);
    bus.ctl(&["journey", "t3"]).ok();
    pairs("barcodes").for_each(|(barcode, outcome)| assert_eq!(bus.scan(barcode), text(outcome)));
    assert!(text(&bus.sell()["receipt"]).ends_with("-000006"));
    bus.configure(NOWHERE, &depot.coverage.url());
    bus.start();
    assert_eq!(bus.ctl(&["sync"]).ok()["pending"], 0);
}
