//! The whole path, from sign-on to the depot's ledger.

use kalauz::internal::{Plug, Stampers};
use serde_json::json;

use crate::rig::{Depot, PIN, Ran, kalauz, side_by_side, text, until};

#[test]
fn a_shift_goes_from_the_door_to_the_ledger_once() {
    let mut depot = Depot::new();
    let mut bus = depot.bus("101");
    let stampers = Plug::new(bus.add_port("stampers"), Stampers::at(&[1])).unwrap();
    bus.start();
    assert_eq!(
        Ran::of(bus.command(), &["ctl", "sign-on", "7"], "9999\n").failure(),
        (1, "wrong-pin")
    );
    Ran::of(bus.command(), &["ctl", "sign-on", "7", "--float", "5 000 Ft"], PIN).ok();
    assert_eq!(bus.ctl(&["sell", "single-onboard"]).failure(), (1, "no-trip"));
    bus.ctl(&["trip", "8"]).ok();
    until("the stampers' line", || {
        stampers.device().imprint().filter(|imprint| imprint.starts_with("008"))
    });

    let sell = || {
        bus.ctl(&[
            "sell",
            "single-onboard",
            "--count",
            "2",
            "--tendered",
            "1000",
            "--request-id",
            "a",
        ])
        .ok()
    };
    let sale = sell();
    assert_eq!(
        (&sale["total"], &sale["change"], &sale["tickets"][1]["print"]),
        (&json!("660"), &json!("340"), &json!("printed"))
    );
    assert_eq!(sell(), sale);
    let slips = bus.printer.device().slips.clone();
    assert_eq!(slips.len(), 2);
    for (slip, ticket) in slips.iter().zip(sale["tickets"].as_array().unwrap()) {
        assert_eq!(slip.qr.as_deref(), ticket["barcode"].as_str());
        for needed in [
            "NYUGTA",
            "Menetjegy a vezetőnél",
            "330 Ft",
            "ÁFA (27%): 70 Ft",
            "Adószám: 12345676-2-19",
            "Vonal: 8",
            text(&ticket["receipt"]),
        ] {
            assert!(slip.text().contains(needed), "{needed} is not on {}", slip.text());
        }
        assert!(slip.bytes <= 600, "{} bytes", slip.bytes);
    }

    let [(_, pass), (_, ticket)] =
        ["connecting-monthly", "book-20"].map(|product| depot.issue(product));
    assert_eq!([&pass, &ticket, "KZ1 noise"].map(|code| bus.beep_for(code)), [0x01, 0x00, 0x0F]);
    bus.start();
    assert_eq!(
        [&pass, &ticket, slips[0].qr.as_ref().unwrap()].map(|code| bus.scan(code)),
        ["passback", "already-used", "accept"]
    );
    bus.ctl(&["trip", "4"]).ok();
    assert_eq!(bus.scan(&pass), "wrong-line");
    assert_eq!(bus.scan(&Depot::new().issue("day").1), "forged");
    let closed = bus.ctl(&["sign-off", "--counted", "5650"]).ok();
    assert_eq!((&closed["expected"], &closed["difference"]), (&json!("5660"), &json!("-10")));

    assert!(depot.records().is_empty() && bus.status()["pending"] != 0);
    depot.serve();
    bus.await_status("/pending", 0);
    bus.ctl(&["sync"]).ok();
    assert_eq!(depot.records(), bus.journal());
    assert_eq!(
        depot.run(&["verify"]).ok()["records"],
        bus.run(&["journal", "verify"]).ok()["records"]
    );
    assert!(!format!("{:?}{}{}", bus.journal(), bus.log(), bus.status()).contains("123456AB"));
}

#[test]
fn the_headless_demo_balances_under_each_tariff() {
    side_by_side(["veszprem-2021", "town-2023", "maglod-2017", "budapest-2013"], |name| {
        let books = Ran::of(kalauz(), &["demo", "--headless", "--tariff", name], "").ok();
        assert_eq!(books["depot"], books["bus"]);
        assert_eq!(books["bus"]["tickets"], 2);
    });
}
