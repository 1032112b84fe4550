//! The office's jobs on the command line.

use std::fs;

use serde_json::json;

use crate::rig::{Depot, Ran, tariff, text};

#[test]
fn a_pass_is_refused_with_its_clause_and_a_book_has_twenty_serials() {
    let depot = Depot::new();
    let student =
        "issuer=mav,kind=student,period=month,from=Ajka,to=Veszprém, vasútállomás,until=2199-01-01";
    for (arguments, code, clause) in [
        (["--companion", student], "companion-kind", "1.7"),
        (["--start", "2021-06-10"], "backdated", "1.10"),
    ] {
        let ran = depot.run(&[&["issue", "connecting-monthly"], &arguments[..]].concat());
        assert!(ran.failure() == (1, code) && ran.message().contains(clause), "{ran:?}");
    }
    depot
        .run(&[
            "issue",
            "connecting-monthly",
            "--companion",
            &student.replace("student", "general"),
        ])
        .ok();
    let book = depot.run(&["issue", "book-20"]).ok();
    let serials: std::collections::BTreeSet<&str> =
        book["tickets"].as_array().unwrap().iter().map(|it| text(&it["serial"])).collect();
    assert_eq!((serials.len(), depot.run(&["passes"]).all().len()), (20, 21));
}

#[test]
fn a_refund_is_paid_once_and_blocks_the_pass() {
    let depot = Depot::with_tariff(&tariff("town-2023"));
    let start = (chrono::Utc::now() + chrono::TimeDelta::days(40)).date_naive().to_string();
    let serial =
        depot.run(&["issue", "all-lines-monthly", "--start", &start]).ok()["tickets"][0]["serial"]
            .clone();
    assert_eq!(depot.run(&["refund", text(&serial)]).ok()["amount"], "4500");
    assert_eq!(depot.run(&["refund", text(&serial)]).failure(), (1, "already-refunded"));
    assert_eq!(depot.run(&["search", text(&serial)]).all().pop().unwrap()["kind"], "block");
    assert_eq!(depot.run(&["refund", &depot.issue("single").0]).failure(), (1, "not-refundable"));
}

#[test]
fn a_faulty_tariff_leaves_the_one_in_force_and_a_preview_changes_nothing() {
    let depot = Depot::new();
    let original = fs::read_to_string(tariff("veszprem-2021")).unwrap();
    let faulty = depot.make("faulty.toml", Some(original.replace("= 990", "= -990").as_bytes()));
    assert_eq!(depot.run(&["tariff", "add", &faulty]).failure(), (2, "bad-file"));

    let next = original
        .replace("2021-01-01", "2190-01-01")
        .replace("= 990", "= 1200")
        .replace("\n", "\r\n");
    let file = depot.make("next.toml", Some(&encoding_rs::WINDOWS_1250.encode(&next).0));
    assert_eq!(
        depot.run(&["tariff", "add", &file, "--dry-run"]).ok()["changes"],
        json!(["Day ticket: 990 Ft → 1 200 Ft"])
    );
    assert_eq!(depot.run(&["tariff", "list"]).all().len(), 1);
    let version = depot.run(&["tariff", "add", &file]).ok()["tariff"].clone();
    assert_eq!(depot.run(&["issue", "day"]).ok()["price"], "990");
    depot.run(&["tariff", "withdraw", text(&version)]).ok();
    assert_eq!(depot.run(&["tariff", "list"]).all().len(), 1);
}

#[test]
fn drivers_come_from_a_hungarian_spreadsheet_all_or_none() {
    let depot = Depot::new();
    let import = |list: &str| {
        depot.run(&[
            "driver",
            "import",
            &depot.make("drivers.csv", Some(&encoding_rs::WINDOWS_1250.encode(list).0)),
        ])
    };
    let list =
        "Járművezetők;;\r\n;;\r\nAzonosító;Név;PIN\r\n0042;Első Ű;0071\r\n;;\r\n7;Átnevezett;\r\n";
    let lost_zeros = import(&list.replace("0071", "71"));
    assert!(
        lost_zeros.failure().0 == 2
            && lost_zeros.message().contains("drivers.csv:4: ")
            && depot.run(&["driver", "list"]).all().len() == 1
    );
    assert_eq!(import(list).ok(), json!({ "added": 1, "updated": 1 }));
    assert_eq!(
        depot.run(&["driver", "list"]).ok(),
        json!({ "driver": "0042", "name": "Első Ű", "role": "driver" })
    );
    assert!(import(&list.replace("0042", "42")).message().contains("leading zeros"));

    let mut bus = depot.bus("101");
    bus.start();
    Ran::of(bus.command(), &["ctl", "sign-on", "0042"], "0071\n").ok();
}

#[test]
fn nothing_that_holds_a_key_is_overwritten() {
    let depot = Depot::new();
    let bus = depot.bus("101");
    let init = tariff("town-2023");
    let elsewhere = depot.path("elsewhere").display().to_string();
    for arguments in [
        &["init", "--tariff", &init, "--url", "https://localhost:1"][..],
        &["unit", "add", "101", "--out", &elsewhere],
        &["unit", "add", "102", "--out", bus.folder.to_str().unwrap()],
        &["backup", depot.path("depot").to_str().unwrap()],
    ] {
        assert_eq!(depot.run(arguments).failure(), (1, "already-exists"));
    }
    assert_eq!(depot.run(&["fleet"]).all().len(), 1);
}
