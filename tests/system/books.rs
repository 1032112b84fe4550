//! Every forint has a holder: at the office, on the buses and at the cash desk.

use std::fs;

use serde_json::{Value, json};

use crate::rig::{Bus, Depot, PIN, Ran, copy_folder, tariff, text, until};

fn books(depot: &Depot) -> Value {
    depot.run(&["books"]).ok()
}

fn figures<const N: usize>(value: &Value, keys: [&str; N]) -> [String; N] {
    keys.map(|key| value[key].as_str().map_or_else(|| value[key].to_string(), str::to_owned))
}

/// Returns who owes what, leaving out the clerk, who is named after whoever runs the tests.
fn owed(depot: &Depot) -> Vec<[String; 2]> {
    let rows = depot.run(&["owed"]).all().into_iter().filter(|row| row["role"] != "clerk");
    rows.map(|row| figures(&row, ["holder", "amount"])).collect()
}

fn serial(issue: &Value) -> &str {
    text(&issue["tickets"][0]["serial"])
}

fn in_days(days: u64) -> String {
    let now = chrono::Utc::now().with_timezone(&chrono_tz::Europe::Budapest);
    (now.date_naive() + chrono::Days::new(days)).to_string()
}

fn carry(bus: &Bus, depot: &Depot) {
    let stick = depot.make("stick", None);
    bus.ctl(&["collect", &stick]).ok();
    depot.run(&["import", &stick]).ok();
    bus.ctl(&["collect", &stick]).ok();
}

#[test]
fn the_office_is_a_till_that_sells_nothing_twice_and_keeps_no_document_number() {
    let depot = Depot::new();
    let monthly = ["issue", "monthly", "--document", "123456AB", "--card", "--request-id", "once"];
    assert_eq!(depot.run(&[&monthly[..], &["--dry-run"]].concat()).ok()["price"], "6750");
    let pass = depot.run(&monthly).ok();
    assert_eq!(depot.run(&monthly).ok(), pass);
    let other = ["issue", "monthly", "--document", "654321XY", "--request-id", "once"];
    assert_eq!(depot.run(&other).failure(), (1, "other-document"));
    assert_eq!(depot.run(&["reprint", serial(&pass), "--document", "123456AB"]).ok(), pass);

    let book = depot.run(&["issue", "book-20"]).ok();
    assert_eq!(depot.run(&["cancel", serial(&book)]).ok()["amount"], "4500");
    assert_eq!(depot.run(&["unblock", serial(&book)]).failure(), (1, "already-cancelled"));
    let new = depot.run(&["exchange", serial(&pass), "--document", "654321XY"]).ok();
    let numbers = [&pass["receipt"], &book["receipt"], &new["fee_receipt"]];
    assert_eq!(
        (numbers.map(|it| &text(it)[12..]), &new["fee"]),
        (["000001", "000002", "000003"], &json!("250"))
    );
    assert_eq!(
        figures(&books(&depot), ["fares", "fees", "cash", "card", "vat", "complete"]),
        ["6750", "250", "250", "6750", "1488", "true"]
    );

    let bus = depot.working_bus("101");
    let codes = [&pass["tickets"][0], &book["tickets"][19], &new["tickets"][0]]
        .map(|it| bus.scan(text(&it["barcode"])));
    assert_eq!(codes, ["blocked", "blocked", "show"]);
    carry(&bus, &depot);
    assert_eq!(depot.run(&["cancel", serial(&new)]).failure(), (1, "already-used"));

    for float in ["5000", "500", "500"] {
        depot.run(&["till", "float", float]).ok();
    }
    let close = ["till", "close", "--counted", "700", "--card-total", "6700"];
    assert_eq!(figures(&depot.run(&close).ok(), ["difference", "card_difference"]), ["-50", "-50"]);
    assert_eq!(depot.run(&close).failure(), (1, "nothing-owed"));
    depot.run(&["verify"]).ok();
    let ledger =
        String::from_utf8_lossy(&fs::read(depot.path("depot/ledger.db")).unwrap()).into_owned();
    assert!(
        ledger.contains("OFFICE") && !ledger.contains("123456AB") && !ledger.contains("654321XY")
    );
}

#[test]
fn a_refund_in_cash_is_rounded_and_ends_the_add_on_too() {
    let depot =
        Depot::with_tariff(&format!("{}/tests/cases/odd-refund.toml", env!("CARGO_MANIFEST_DIR")));
    for (flags, amount) in [(&[][..], "2085"), (&["--card"], "2083")] {
        let pass = depot.run(&[&["issue", "monthly", "--start", &in_days(5)], flags].concat()).ok();
        assert_eq!(depot.run(&["refund", serial(&pass)]).ok()["amount"], amount);
    }
    assert_eq!(
        figures(&books(&depot), ["fares", "rounding", "cash", "card"]),
        ["734", "-2", "365", "367"]
    );

    let depot = Depot::with_tariff(&tariff("budapest-2013"));
    depot.add_next_years_tariff("budapest-2013");
    let extend = |pass: &Value| depot.run(&["issue", "extra-week", "--with", serial(pass)]).ok();
    let pass = depot.run(&["issue", "quarterly", "--start", &in_days(1)]).ok();
    depot.run(&["cancel", serial(&extend(&pass))]).ok();
    let week = extend(&pass);
    assert_eq!(depot.run(&["cancel", serial(&pass)]).failure(), (1, "add-on"));
    assert_eq!(
        depot.run(&["refund", serial(&pass)]).ok()["serials"],
        json!([serial(&pass), serial(&week)])
    );
    assert_eq!(depot.working_bus("101").scan(text(&week["tickets"][0]["barcode"])), "blocked");
}

#[test]
fn copies_false_card_sales_and_a_kept_penalty_all_show() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    let original = bus.sell()["barcode"].clone();
    (0..3).for_each(|_| drop(bus.ctl(&["copy"]).ok()));
    let copy = bus.printer.device().slips[3].qr.clone().unwrap();
    assert_eq!([bus.scan(&copy), bus.scan(text(&original))], ["already-used", "accept"]);
    bus.ctl(&["lock"]).ok();
    assert_eq!([bus.scan(text(&original)), bus.scan(&copy)], ["accept", "already-used"]);

    let card = bus.ctl(&["sell", "single-onboard", "--card", "--count", "2"]).ok();
    let said =
        bus.command().args(["ctl", "void", text(&card["tickets"][0]["receipt"])]).output().unwrap();
    assert!(String::from_utf8_lossy(&said.stdout).contains("back to the card"));
    bus.ctl(&["penalty", "no-ticket"]).ok();
    let end = bus.ctl(&["sign-off", "--counted", "1330", "--card-total", "0"]).ok();
    assert_eq!(figures(&end, ["difference", "card_difference"]), ["-10000", "-330"]);
    assert!(bus.printer.device().slips.last().unwrap().text().contains("Másolat"));

    carry(&bus, &depot);
    let shift = depot.run(&["shifts"]).ok();
    assert_eq!(
        figures(&shift, ["copies", "card_difference", "difference"]),
        ["3", "-330", "-10000"]
    );
    assert_eq!(
        (shift["notes"].as_array().unwrap().len(), owed(&depot)),
        (2, vec![["7".into(), "11330".into()]])
    );
}

#[test]
fn an_inspector_holds_their_own_penalties_and_the_office_settles_notices() {
    let depot = Depot::new();
    depot.typing(&["driver", "add", "55", "--name", "Teszt Ellenőr", "--inspector"], PIN).ok();
    let mut bus = depot.bus("101");
    bus.start();
    let with_pin = |bus: &Bus, arguments: &[&str]| {
        Ran::of(bus.command(), &[&["ctl"], arguments].concat(), PIN)
    };
    assert_eq!(with_pin(&bus, &["sign-on", "55"]).failure(), (1, "not-a-driver"));
    bus.begin_work();
    assert_eq!(with_pin(&bus, &["lock", "--inspector", "7"]).failure(), (1, "not-an-inspector"));
    with_pin(&bus, &["lock", "--inspector", "55"]).ok();
    let [kept, voided] =
        [(); 2].map(|()| bus.ctl(&["penalty", "no-ticket"]).ok()["receipt"].clone());
    bus.ctl(&["penalty", "soiling", "--card"]).ok();
    bus.ctl(&["void", text(&voided)]).ok();
    let notice = ["penalty", "no-ticket", "--certificate", "t 0012"];
    bus.ctl(&notice).ok();
    assert_eq!(bus.ctl(&notice).failure(), (1, "certificate-used"));
    bus.ctl(&["unlock"]).ok();
    assert_eq!(bus.ctl(&["void", text(&kept)]).failure(), (1, "inspectors-own"));
    let ticket = bus.sell()["receipt"].clone();
    assert!(ticket != kept && [&ticket, &kept].iter().all(|it| text(it).ends_with("-000001")));
    bus.run(&["journal", "verify"]).ok();

    carry(&bus, &depot);
    assert_eq!(owed(&depot), [["55", "10000"], ["7", "1330"]]);
    let day = depot.run(&["till", "list"]).ok();
    assert!(["voided: 1", "no total"].iter().all(|words| day["notes"].to_string().contains(words)));
    let close = ["till", "close", "--inspector", "55", "--counted", "10000", "--card-total", "0"];
    assert_eq!(figures(&depot.run(&close).ok(), ["difference", "card_difference"]), ["0", "-5000"]);
    depot.run(&["hand-in", text(&day["id"]), "-1", "--reason", "miscounted"]).ok();

    let other = depot.working_bus("102");
    other.ctl(&["penalty", "soiling", "--certificate", "T0012"]).ok();
    carry(&other, &depot);
    assert_eq!(depot.run(&["notice", "pay", "T0012/2", "--dry-run"]).ok()["amount"], "5000");
    depot.run(&["notice", "add", "T1", "no-ticket", "--on", "2026-01-05"]).ok();
    assert_eq!(
        figures(&depot.run(&["notice", "list", "--overdue"]).ok(), ["certificate", "amount"]),
        ["T1", "32000"]
    );
    assert_eq!(depot.run(&["notice", "pay", "T0012", "--shown", "monthly"]).ok()["amount"], "2000");
    assert_eq!(depot.run(&["notice", "pay", "T0012"]).failure(), (1, "already-settled"));
    assert_eq!(figures(&books(&depot), ["penalties", "cash", "card"]), ["17000", "12330", "5000"]);
    let out = depot.make("nav", None);
    assert_eq!(depot.run(&["nav", "reports", "--out", &out]).ok()["reports"], 1);
    depot.run(&["verify"]).ok();
}

#[test]
fn a_debt_is_paid_in_parts_corrected_and_settled_and_stays_with_its_person() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    bus.sell();
    bus.ctl(&["sign-off", "--counted", "1330"]).ok();
    carry(&bus, &depot);
    assert_eq!(depot.run(&["hand-in", "7", "1000"]).ok()["owed"], "330");
    assert_eq!(depot.run(&["hand-in", "7", "-100"]).failure(), (2, "needs-reason"));
    assert_eq!(depot.run(&["hand-in", "7", "-100", "--reason", "miscounted"]).ok()["owed"], "430");
    depot.run(&["cash-up", text(&depot.run(&["shifts"]).ok()["shift"]), "1200"]).ok();

    depot.run(&["driver", "remove", "7"]).ok();
    depot.typing(&["driver", "add", "7", "--name", "Másik Vezető"], PIN).ok();
    assert_eq!(
        [&depot.run(&["shifts"]).ok()["name"], &depot.run(&["owed"]).ok()["name"]],
        ["Teszt Vezető"; 2]
    );
    assert_eq!(
        depot.run(&["settle", "7", "131", "--reason", "wages"]).failure(),
        (1, "nothing-owed")
    );
    for amount in ["130", "-130", "130"] {
        depot.run(&["settle", "7", amount, "--reason", "wages"]).ok();
    }
    let amounts: Vec<Value> =
        depot.run(&["entries"]).all().iter().map(|it| it["amount"].clone()).collect();
    assert_eq!(
        (owed(&depot).len(), json!(amounts)),
        (0, json!(["130", "-130", "130", "300", "-100", "1000"]))
    );
}

#[test]
fn a_closed_day_does_not_change_and_a_total_says_which_bus_it_waits_for() {
    let depot = Depot::new();
    let bus = depot.working_bus("101");
    bus.sell();
    depot.issue("day");
    assert_eq!(figures(&books(&depot), ["complete", "waiting_for"]), ["false", "[\"101\"]"]);
    assert!(depot.run(&["takings"]).stderr.contains("waits for: 101"));
    assert_eq!(depot.run(&["close", &in_days(1)]).failure(), (1, "too-early"));
    depot.run(&["close", &in_days(0)]).ok();
    carry(&bus, &depot);
    let tomorrow = depot.run(&["books", "--from", &in_days(1)]).ok();
    assert_eq!(
        [&books(&depot)["fares"], &tomorrow["fares"], &tomorrow["corrections"]],
        ["990", "330", "330"]
    );
    assert_eq!(depot.run(&["nav", "status"]).all().len(), 2);
    depot.run(&["verify"]).ok();

    let ledger = rusqlite::Connection::open(depot.path("depot/ledger.db")).unwrap();
    assert!(ledger.execute_batch("UPDATE entries SET amount = 0").is_err());
    ledger.execute_batch("UPDATE purses SET due = due - 330").unwrap();
    let ran = depot.run(&["verify"]);
    assert_eq!(
        (ran.failure(), &ran.lines[0]["differing"]),
        ((1, "books-differ"), &json!(["debts"]))
    );
}

#[test]
fn a_restored_disk_leaves_the_closed_shift_alone() {
    let depot = Depot::new();
    let mut bus = depot.working_bus("101");
    bus.service = None;
    copy_folder(&bus.folder, &depot.path("image"));
    for (sales, counted) in [(1, "1330"), (2, "1600")] {
        bus.service = None;
        copy_folder(&depot.path("image"), &bus.folder);
        bus.start();
        (0..sales).for_each(|_| drop(bus.sell()));
        bus.ctl(&["sign-off", "--counted", counted]).ok();
        carry(&bus, &depot);
    }
    let mut shifts: Vec<_> = depot
        .run(&["shifts"])
        .all()
        .iter()
        .map(|it| figures(it, ["declared", "takings", "difference"]))
        .collect();
    shifts.sort();
    assert_eq!(shifts, [["1330", "330", "0"], ["1600", "660", "-60"]]);
    assert_eq!(
        (owed(&depot), &depot.run(&["verify"]).lines[0]["differing"]),
        (vec![["7".into(), "1990".into()]], &json!([]))
    );
}

#[test]
fn a_revoked_buss_records_count_once_they_are_released() {
    let mut depot = Depot::new();
    let bus = depot.working_bus("101");
    bus.sell();
    depot.run(&["unit", "revoke", "101"]).ok();
    depot.serve();
    assert_eq!(bus.ctl(&["sync"]).failure(), (1, "depot-refused"));
    assert_eq!(depot.run(&["unit", "release", "101", "--dry-run"]).ok()["takings"], "330");
    assert_eq!(books(&depot)["fares"], "0");
    depot.stop();
    depot.run(&["unit", "release", "101"]).ok();
    assert_eq!((&books(&depot)["fares"], depot.records()), (&json!("330"), bus.journal()));
    assert_eq!(depot.run(&["unit", "release", "101"]).ok()["records"], 0);
    depot.run(&["verify"]).ok();
}

#[test]
fn gaps_and_repeats_in_emergency_tickets_show_across_buses() {
    let depot = Depot::new();
    for (id, numbers) in [("101", ["500", "501", "504"]), ("102", ["504", "900", "901"])] {
        let mut bus = depot.working_bus(id);
        bus.printer.unplug();
        until("the printer to go", || (bus.status()["printer"] == "offline").then_some(()));
        numbers
            .iter()
            .for_each(|it| drop(bus.ctl(&["sell", "single-onboard", "--paper-number", it]).ok()));
        carry(&bus, &depot);
    }
    let odd: Vec<Value> =
        depot.run(&["paper-tickets"]).all().iter().map(|it| it["paper_number"].clone()).collect();
    assert_eq!(odd, ["504"; 3]);
    assert!(json!(depot.run(&["shifts"]).all()).to_string().contains("502–503"));
}
