//! Getting every record to the depot exactly once, and the bundle to the bus.

use std::fs;
use std::path::PathBuf;

use kalauz::internal::Reception;

use crate::rig::{Bus, DAY, Depot, PIN, Ran, copy_folder, tariff, text, until};

fn batches_on(stick: &str) -> Vec<PathBuf> {
    let files = fs::read_dir(format!("{stick}/kalauz")).unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|ending| ending == "kzb")).collect()
}

fn problems(depot: &Depot) -> Vec<String> {
    depot.run(&["verify"]).lines[0]["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| text(&it["problem"]).to_owned())
        .collect()
}

#[test]
fn one_stick_serves_many_buses_and_any_order_of_routes_gives_one_ledger() {
    let mut depot = Depot::new();
    let buses = ["101", "102"].map(|id| depot.working_bus(id));
    let stick = depot.make("stick", None);
    let old_stick = depot.make("old", None);
    for bus in &buses {
        bus.sell();
        bus.ctl(&["collect", &stick]).ok();
        bus.sell();
    }
    copy_folder(stick.as_ref(), old_stick.as_ref());
    buses[0].ctl(&["collect", &stick]).ok();
    // A stick that was pulled out early has a hidden half of a file on it.
    depot.make("stick/kalauz/.tmpAbCdEf", Some(b"\x01KZB"));
    depot.run(&["import", &stick]).ok();
    assert!(batches_on(&stick).is_empty() && buses[0].status()["pending"] != 0);
    assert_eq!(
        buses.each_ref().map(|bus| bus.ctl(&["collect", &stick]).ok()["pending"].clone()),
        [0, 2]
    );

    depot.serve();
    // Even the bus with nothing to send records the depot's time, whenever it first gets through.
    buses.iter().for_each(|bus| drop(bus.ctl(&["sync"]).ok()));
    assert_eq!(depot.run(&["import", &old_stick]).ok()["new_records"], 0);
    assert_eq!(depot.records(), [buses[0].journal(), buses[1].journal()].concat());
    assert_eq!(
        depot
            .run(&["takings"])
            .all()
            .iter()
            .map(|day| day["tickets"].as_i64().unwrap())
            .sum::<i64>(),
        4
    );
}

#[test]
fn a_lost_acknowledgement_causes_no_duplicate() {
    let mut depot = Depot::new();
    let mut bus = depot.working_bus("101");
    bus.sell();
    depot.coverage.set(Reception::LosesAnswers);
    depot.serve();
    until("the batch", || {
        (!depot.records().is_empty() && depot.coverage.answers_lost() > 0).then_some(())
    });
    assert_ne!(bus.status()["pending"], 0);
    depot.coverage.set(Reception::Good);
    bus.start();
    bus.ctl(&["sync"]).ok();
    assert_eq!(depot.records(), bus.journal());
}

#[test]
fn tampered_unknown_and_revoked_batches_are_refused_with_their_causes() {
    let (depot, stranger) = (Depot::new(), Depot::new());
    let stick = depot.make("stick", None);
    let buses = [
        depot.working_bus("good"),
        depot.working_bus("stolen"),
        depot.working_bus("tampered"),
        stranger.working_bus("unknown"),
    ];
    buses.iter().for_each(|bus| drop(bus.ctl(&["collect", &stick]).ok()));
    let tampered = batches_on(&stick)
        .into_iter()
        .find(|path| path.to_string_lossy().contains("/tampered-"))
        .unwrap();
    let mut bytes = fs::read(&tampered).unwrap();
    bytes[40] ^= 1;
    fs::write(&tampered, bytes).unwrap();
    depot.run(&["unit", "revoke", "stolen"]).ok();

    let ran = depot.run(&["import", &stick]);
    let causes: Vec<&str> =
        ran.lines[0]["refused"].as_array().unwrap().iter().map(|it| text(&it["error"])).collect();
    assert_eq!((ran.status, causes), (1, vec!["revoked-unit", "bad-signature", "unknown-unit"]));
    assert!(
        depot.records().iter().all(|record| record["unit"] == "good")
            && batches_on(&stick).len() == 3
    );
    assert_eq!(depot.run(&["records", "--held-apart"]).ok()["unit"], "stolen");
}

#[test]
fn a_bus_trusts_only_its_own_depots_certificate() {
    let (depot, mut impostor) = (Depot::new(), Depot::new());
    let bus = depot.working_bus("101");
    depot.coverage.lead_to(impostor.serve());
    let ran = bus.ctl(&["sync"]);
    assert!(
        ran.failure() == (1, "depot-unreachable") && ran.message().contains("not the depot's own"),
        "{ran:?}"
    );
}

#[test]
fn a_backlog_goes_in_bounded_batches_and_a_missing_one_shows_as_a_gap() {
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    DAY.fill_journal(&bus.folder, 4_500).unwrap();
    bus.start();
    let stick = depot.make("stick", None);
    bus.ctl(&["collect", &stick]).ok();
    let mut batches = batches_on(&stick);
    batches.sort_by_key(|path| fs::metadata(path).unwrap().modified().unwrap());
    assert_eq!(batches.len(), 3);
    fs::remove_file(&batches[1]).unwrap();
    depot.run(&["import", &stick]).ok();
    assert!(text(&depot.run(&["fleet"]).ok()["missing"][0]).ends_with("records 2001–4000"));

    bus.ctl(&["collect", &stick]).ok();
    depot.run(&["import", &stick]).ok();
    let pending = bus.ctl(&["collect", &stick]).ok()["pending"].as_u64().unwrap() as usize;
    // The running service may have made a record since the stick left it.
    let made_since = bus.journal().split_off(depot.records().len());
    assert!(pending <= made_since.len() && made_since.len() < 5, "{pending} of {made_since:?}");
    assert!(problems(&depot).is_empty());
}

#[test]
fn a_cloned_bus_forks_both_branches_are_kept_and_new_series_begin() {
    let mut depot = Depot::new();
    let mut bus = depot.working_bus("101");
    bus.service = None;
    copy_folder(&bus.folder, &depot.path("clone"));
    let mut buses = [bus, Bus::in_folder(depot.path("clone"))];
    buses.iter_mut().for_each(Bus::start);
    assert_eq!(buses[0].sell()["receipt"], buses[1].sell()["receipt"]);

    depot.serve();
    [0, 1, 0].iter().for_each(|at| drop(buses[*at].ctl(&["sync"]).ok()));
    let ledger = depot.records();
    assert!(buses.iter().flat_map(Bus::journal).all(|record| ledger.contains(&record)));
    assert_eq!(problems(&depot), ["fork"]);
    assert_ne!(buses[0].sell()["receipt"], buses[1].sell()["receipt"]);
}

#[test]
fn a_restored_depot_gets_its_records_back_and_its_bundles_are_still_taken() {
    let mut depot = Depot::new();
    let bus = depot.working_bus("101");
    depot.serve();
    bus.ctl(&["sync"]).ok();
    depot.run(&["backup", depot.path("backup").to_str().unwrap()]).ok();
    let (lost_serial, lost_pass) = depot.issue("day");
    bus.sell();
    bus.scan(&depot.issue("single").1);
    bus.ctl(&["sync"]).ok();

    depot.stop();
    copy_folder(&depot.path("backup"), &depot.path("depot"));
    depot.serve();
    bus.ctl(&["sync"]).ok();
    assert_eq!(depot.records(), bus.journal());
    assert_eq!(depot.run(&["block", &lost_serial]).failure(), (1, "unknown-serial"));
    depot.run(&["block", &lost_serial, "--force"]).ok();
    bus.ctl(&["sync"]).ok();
    assert_eq!(bus.scan(&lost_pass), "blocked");
}

#[test]
fn stamps_voids_blocks_drivers_and_prices_reach_the_other_bus() {
    let mut depot = Depot::new();
    let [one, other] = ["101", "102"].map(|id| depot.working_bus(id));
    let [(_, ticket), (copied_serial, copied), (serial, pass)] =
        ["single", "single", "monthly"].map(|product| depot.issue(product));
    let (voided, kept) = (one.sell(), one.sell());
    one.ctl(&["void", text(&voided["receipt"])]).ok();
    assert_eq!([one.scan(&ticket), one.scan(&copied), other.scan(&copied)], ["accept"; 3]);
    depot.run(&["block", &serial]).ok();
    depot.typing(&["driver", "add", "008", "--name", "Másik"], PIN).ok();
    let dearer = fs::read_to_string(tariff("veszprem-2021")).unwrap().replace("= 330", "= 500");
    depot.run(&["tariff", "add", &depot.make("new.toml", Some(dearer.as_bytes()))]).ok();

    depot.serve();
    [&one, &other].iter().for_each(|bus| drop(bus.ctl(&["sync"]).ok()));
    let codes = [&ticket, text(&voided["barcode"]), text(&kept["barcode"]), &pass];
    assert_eq!(
        codes.map(|code| other.scan(code)),
        ["already-used", "voided", "already-used", "blocked"]
    );
    assert_eq!(other.ctl(&["sell", "single-onboard"]).ok()["total"], "500");
    other.ctl(&["sign-off", "--counted", "1500"]).ok();
    Ran::of(other.command(), &["ctl", "sign-on", "008"], PIN).ok();
    let misuse = depot.run(&["misuse"]).ok();
    assert_eq!(
        [&misuse["serial"], &misuse["suspicion"], &misuse["units"]].map(text),
        [copied_serial.as_str(), "used-twice", "101, 102"]
    );
}

#[test]
fn an_older_or_altered_bundle_changes_nothing() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    let [old, new] = ["old", "new"].map(|name| depot.make(name, None));
    let (serial, pass) = depot.issue("day");
    depot.run(&["block", &serial]).ok();
    depot.run(&["import", &old]).ok();
    depot.run(&["unblock", &serial]).ok();
    depot.run(&["import", &new]).ok();
    assert_eq!(
        [&new, &old].map(|stick| bus.ctl(&["collect", stick]).ok()["bundle"].clone()),
        ["applied", "older"]
    );

    depot.run(&["block", &serial]).ok();
    depot.run(&["import", &new]).ok();
    let mut bytes = fs::read(depot.path("new/kalauz/bundle.kzu")).unwrap();
    bytes[100] ^= 1;
    depot.make("new/kalauz/bundle.kzu", Some(&bytes));
    assert_eq!(bus.ctl(&["collect", &new]).failure(), (1, "bad-signature"));
    assert_eq!(bus.scan(&pass), "accept");
}
