//! Each of the printer's traps, produced by the simulator.

use std::time::Duration;

use kalauz::internal::{Model, Printer};
use serde_json::{Value, json};

use crate::rig::{Bus, Depot, Ran, text, until};

fn bus_with(model: Model, settings: &[(&str, &str)]) -> (Bus, Depot) {
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    *bus.printer.device() = Printer::new(model);
    settings.iter().for_each(|(old, new)| bus.configure(old, new));
    bus.begin_work();
    (bus, depot)
}

/// The paper ends a few lines into the ticket.
fn sell_as_the_paper_ends(bus: &Bus) -> Value {
    bus.await_status("/printer", "ready");
    bus.printer.device().paper = 5;
    let ticket = bus.sell();
    assert_eq!(
        (&ticket["print"], &bus.status()["printer"]),
        (&json!("unknown"), &json!("paper-out"))
    );
    ticket["receipt"].clone()
}

fn reload(bus: &Bus) {
    bus.printer.device().paper = Printer::FULL_ROLL;
    bus.await_status("/printer", "ready");
}

#[test]
fn a_printer_that_cannot_print_refuses_the_sale_before_it_is_recorded() {
    type Fault = (fn(&mut Printer, bool), &'static str);
    let faults: [Fault; 3] = [
        (|printer, is_on| printer.paper = if is_on { 0 } else { Printer::FULL_ROLL }, "paper-out"),
        (|printer, is_on| printer.is_cover_open = is_on, "cover-open"),
        (|printer, is_on| printer.is_silent = is_on, "offline"),
    ];
    let (bus, _depot) = bus_with(Model::BASIC, &[]);
    for (sales, (set, state)) in faults.into_iter().enumerate() {
        set(&mut bus.printer.device(), true);
        assert_eq!(
            bus.ctl(&["sell", "single-onboard"]).failure(),
            (1, format!("printer-{state}").as_str())
        );
        assert_eq!(
            (bus.status()["printer"].as_str(), bus.records_of("sale").len()),
            (Some(state), sales)
        );
        set(&mut bus.printer.device(), false);
        bus.await_status("/printer", "ready");
        assert_eq!(bus.sell()["print"], "printed");
    }
    bus.printer.device().paper = Printer::NEAR_END - 1;
    bus.await_status("/printer", "paper-low");
    assert_eq!(bus.sell()["print"], "printed");
}

#[test]
fn a_held_ticket_is_cleared_where_the_printer_can_and_its_reprint_is_marked() {
    let (bus, _depot) = bus_with(Model::GOOD, &[]);
    let receipt = sell_as_the_paper_ends(&bus);
    reload(&bus);
    assert_eq!(
        (bus.tickets_numbered(&receipt).len(), &bus.status()["unknown_prints"]),
        (0, &json!([receipt]))
    );
    assert_eq!(bus.ctl(&["resolve", text(&receipt), "reprint"]).ok()["print"], "printed");
    assert!(matches!(&bus.tickets_numbered(&receipt)[..], [only] if only.contains("MÁSOLAT")));
    assert_eq!((bus.records_of("sale").len(), &bus.status()["unknown_prints"]), (1, &json!([])));
}

#[test]
fn a_ticket_that_cannot_be_cleared_settles_itself_when_it_comes_out() {
    for model in [Model::BASIC, Model { has_process_id: true, ..Model::BASIC }] {
        let (bus, _depot) = bus_with(model, &[]);
        let receipt = sell_as_the_paper_ends(&bus);
        reload(&bus);
        bus.await_status("/unknown_prints", json!([]));
        assert_eq!(bus.sell()["print"], "printed");
        assert_eq!(bus.tickets_numbered(&receipt).len(), 1);
    }
}

#[test]
fn the_driver_is_told_of_a_voided_ticket_that_comes_out_and_its_code_is_dead() {
    let (bus, _depot) = bus_with(Model::BASIC, &[]);
    let receipt = sell_as_the_paper_ends(&bus);
    assert!(
        text(&bus.ctl(&["resolve", text(&receipt), "void"]).ok()["warning"])
            .contains("may still come out")
    );
    reload(&bus);
    let slips = until("the void slip", || {
        Some(bus.printer.device().slips.clone()).filter(|slips| slips.len() == 2)
    });
    assert!(slips[1].text().contains("SZTORNÓ"));
    until("the warning", || {
        text(&bus.status()["alerts"][0]).contains("has come out").then_some(())
    });
    assert_eq!(bus.scan(slips[0].qr.as_ref().unwrap()), "voided");
}

#[test]
fn xoff_on_going_offline_does_not_block_the_status_and_the_stump_is_marked() {
    let model = Model { sends_xoff_when_offline: true, ..Model::BASIC };
    let (bus, _depot) = bus_with(model, &[("baud = 115200", "baud = 2400")]);
    let receipt = sell_as_the_paper_ends(&bus);
    reload(&bus);
    let next = bus.sell();
    assert_eq!(
        (bus.tickets_numbered(&receipt).len(), bus.tickets_numbered(&next["receipt"]).len()),
        (0, 1)
    );
    assert!(bus.printer.device().slips[0].text().contains("ÉRVÉNYTELEN"));
}

#[test]
fn a_slow_printer_with_a_45_byte_buffer_loses_nothing() {
    let model = Model { buffer_bytes: 45, line_time: Duration::from_millis(450), ..Model::BASIC };
    let (bus, _depot) = bus_with(model, &[("baud = 115200", "baud = 1200")]);
    let ticket = bus.sell();
    let printer = bus.printer.device();
    assert_eq!((&ticket["print"], printer.dropped_bytes), (&json!("printed"), 0));
    assert_eq!(printer.slips[0].qr.as_deref(), ticket["barcode"].as_str());
}

#[test]
fn a_status_reply_is_not_taken_for_proof_of_a_print() {
    let (bus, _depot) =
        bus_with(Model { line_time: Duration::from_millis(100), ..Model::BASIC }, &[]);
    let ticket = bus.sell();
    assert_eq!(
        (&ticket["print"], bus.tickets_numbered(&ticket["receipt"]).len()),
        (&json!("printed"), 1)
    );
}

#[test]
fn neither_a_stray_byte_nor_an_earlier_pages_reply_confirms_a_ticket() {
    let (bus, _depot) =
        bus_with(Model { line_time: Duration::from_millis(450), ..Model::BASIC }, &[]);
    let held = sell_as_the_paper_ends(&bus);
    [0x00, 0x12].into_iter().for_each(|byte| bus.printer.device().send_stray(byte));
    assert_eq!(bus.ctl(&["sell", "single-onboard"]).failure(), (1, "printer-paper-out"));
    assert_eq!(bus.status()["unknown_prints"], json!([held]));

    // Enough for the held ticket, which is still printing when the next is sent, but not for both.
    bus.printer.device().paper = 12;
    let next = bus.sell();
    assert_eq!((next["print"].as_str(), bus.tickets_numbered(&held).len()), (Some("unknown"), 1));
}

#[test]
fn a_cheap_printer_gets_narrow_lines_a_raster_code_and_a_feed_to_its_tear_bar() {
    let settings = [
        ("paper_mm = 80", "paper_mm = 58\ncode_page_number = 5"),
        ("qr = \"native\"", "qr = \"raster\""),
        ("cutter = true", "cutter = false"),
        ("\"xon-xoff\"", "\"rts-cts\""),
    ];
    let (bus, _depot) =
        bus_with(Model { has_native_qr: false, pc852_number: 5, ..Model::BASIC }, &settings);
    let ticket = bus.sell();
    let slip = bus.printer.device().slips[0].clone();
    assert!(
        slip.text().contains("vezetőnél")
            && slip.text().lines().all(|line| line.chars().count() <= 32)
    );
    let code =
        qrcode::QrCode::with_error_correction_level(text(&ticket["barcode"]), qrcode::EcLevel::M)
            .unwrap();
    let modules =
        slip.image.iter().step_by(4).flat_map(|row| row.iter().step_by(4).take(code.width()));
    assert!(
        modules
            .copied()
            .eq(code.to_colors().into_iter().map(|colour| colour == qrcode::Color::Dark))
    );
}

#[test]
fn a_cutter_error_is_recovered_from() {
    let (bus, _depot) = bus_with(Model::BASIC, &[]);
    bus.await_status("/printer", "ready");
    bus.printer.device().has_cutter_error = true;
    until("the recovery", || (bus.records_of("device").len() == 2).then_some(()));
    assert_eq!(
        (&bus.records_of("device")[0]["state"], &bus.sell()["print"]),
        (&json!("fault"), &json!("printed"))
    );
}

#[test]
fn a_kill_in_the_middle_of_a_print_leaves_it_unknown_and_the_next_ticket_whole() {
    let (mut bus, _depot) = bus_with(Model::BASIC, &[("baud = 115200", "baud = 2400")]);
    let sell = ["sell", "single-onboard", "--request-id", "once"];
    let _client = crate::rig::Process(
        bus.command().arg("ctl").args(sell).stderr(std::process::Stdio::null()).spawn().unwrap(),
    );
    until("the QR code to begin", || {
        (bus.printer.device().uncut.text().contains("Vonal")).then_some(())
    });
    std::thread::sleep(Duration::from_millis(300));
    bus.start();
    assert_eq!(bus.ctl(&sell).ok()["tickets"][0]["print"], "unknown");
    let next = bus.sell();
    let slip = bus.printer.device().slips.pop().unwrap();
    assert_eq!(
        (slip.qr.as_deref(), slip.text().matches("NYUGTA").count()),
        (next["barcode"].as_str(), 1)
    );
    assert!(text(&next["receipt"]).ends_with("-000002"));
}

#[test]
fn the_doctor_prints_a_page_that_is_no_receipt_and_says_what_to_check() {
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    Ran::of(bus.with_ports("doctor"), &[], "").ok();
    assert!(
        bus.printer.device().slips[0].text().contains("NEM NYUGTA") && bus.journal().is_empty()
    );

    bus.add_port("gps");
    bus.printer.device().paper = 0;
    let ran = Ran::of(bus.with_ports("doctor"), &[], "");
    assert_eq!(
        (ran.failure(), ran.message()),
        ((1, "device-fault"), "to be checked: printer, gps")
    );
}
