//! Each of the printer's traps, produced by the simulator.

use std::time::Duration;

use kalauz::internal::{Model, Printer, Restart, Socket};
use serde_json::{Value, json};

use crate::rig::{Bus, Depot, side_by_side, text, until};

const DLE_EOT: [u8; 2] = [0x10, 0x04];
const MUTE: Model = Model { answers_in_turn: false, ..Model::BASIC };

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
    side_by_side([Model::BASIC, Model { has_process_id: true, ..Model::BASIC }], |model| {
        let (bus, _depot) = bus_with(model, &[]);
        let receipt = sell_as_the_paper_ends(&bus);
        reload(&bus);
        bus.await_status("/unknown_prints", json!([]));
        assert_eq!(bus.sell()["print"], "printed");
        assert_eq!(bus.tickets_numbered(&receipt).len(), 1);
    });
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
    let before_the_code = until("the QR code to begin", || {
        let printer = bus.printer.device();
        printer.uncut.text().contains("Vonal").then_some(printer.uncut.bytes)
    });
    until("the middle of the code", || {
        (bus.printer.device().bytes_taken() > before_the_code + 70).then_some(())
    });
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
fn any_sign_of_a_restart_makes_the_ticket_unknown_and_the_next_one_is_whole() {
    let (brief, long) = (Duration::from_millis(30), Duration::from_millis(900));
    side_by_side([Model::GOOD, Model::BASIC], |model| {
        let (bus, _depot) = bus_with(model, &[("baud = 115200", "baud = 9600")]);
        for (after_bytes, sign, deaf_for) in [
            (20, Some(0x00), brief),
            (350, Some(0x00), brief),
            (100, Some(0x11), brief),
            (60, None, long),
            (350, None, long),
        ] {
            bus.await_status("/printer", "ready");
            let taken = bus.printer.device().uncut.bytes;
            let restart = Restart { after_bytes: taken + after_bytes, sign, deaf_for };
            bus.printer.device().restart = Some(restart);
            assert_eq!(bus.sell()["print"], "unknown", "{restart:?}");
            bus.await_status("/printer", "ready");
            let next = bus.sell();
            let slip = bus.printer.device().slips.pop().unwrap();
            assert_eq!(
                (&next["print"], slip.qr.as_deref(), slip.text().matches("NYUGTA").count()),
                (&json!("printed"), next["barcode"].as_str(), 1),
                "{restart:?}"
            );
        }
        assert_eq!(bus.status()["unknown_prints"].as_array().unwrap().len(), 5);
    });
}

#[test]
fn with_rts_cts_paper_out_stays_paper_out_while_the_printer_is_busy() {
    let model = Model { is_busy_when_offline: true, ..Model::GOOD };
    let (bus, _depot) = bus_with(model, &[("\"xon-xoff\"", "\"rts-cts\"")]);
    let receipt = sell_as_the_paper_ends(&bus);
    // A poll asks twice before it gives up, so a third question shows that one has gone unanswered.
    until("a poll to go unanswered", || {
        let held_back = Vec::from(bus.printer.device().held_back.clone());
        (held_back.windows(2).filter(|it| *it == DLE_EOT).count() >= 3).then_some(())
    });
    assert_eq!(bus.ctl(&["sell", "single-onboard"]).failure(), (1, "printer-paper-out"));
    reload(&bus);
    assert_eq!(bus.sell()["print"], "printed");
    let is_settled = bus.status()["unknown_prints"] == json!([]);
    assert_eq!(bus.tickets_numbered(&receipt).len(), usize::from(is_settled));
    assert!(bus.records_of("device").iter().all(|record| record["state"] != "offline"));
}

#[test]
fn a_printer_that_never_confirms_is_found_out_once_and_not_believed() {
    let (bus, _depot) = bus_with(MUTE, &[]);
    assert_eq!([bus.sell(), bus.sell()].map(|ticket| ticket["print"].clone()), ["unknown"; 2]);
    assert_eq!(bus.printer.device().slips.len(), 2);
    assert_eq!(bus.log().matches("it confirms no page").count(), 1);
}

#[test]
fn one_that_is_set_not_to_confirm_is_believed_while_it_is_well_and_the_record_says_so() {
    let (bus, _depot) = bus_with(MUTE, &[("# confirm = \"status\"", "confirm = \"status\"")]);
    assert_eq!(bus.sell()["print"], "printed");
    assert_eq!(bus.records_of("print")[0]["assumed"], true);
    sell_as_the_paper_ends(&bus);

    let slow = Model { can_clear: true, line_time: Duration::from_millis(200), ..MUTE };
    let cases = [(slow, ["unknown"; 3]), (Model::GOOD, ["printed", "unknown", "unknown"])];
    side_by_side(cases, |(model, outcomes)| {
        let (bus, _depot) = bus_with(model, &[("# confirm = \"status\"", "confirm = \"status\"")]);
        bus.await_status("/printer", "ready");
        bus.printer.device().paper = 16;
        let sale = bus.ctl(&["sell", "single-onboard", "--count", "3"]).ok();
        assert_eq!([0, 1, 2].map(|at| sale["tickets"][at]["print"].clone()), outcomes);
    });
}

#[test]
fn a_printer_on_the_network_gives_the_same_guarantees() {
    let depot = Depot::new();
    let (mut bus, printer) = (depot.bus("101"), Socket::new(Printer::new(Model::GOOD)).unwrap());
    bus.printer_port = printer.url().into();
    bus.begin_work();
    let ticket = bus.sell();
    assert_eq!(
        (&ticket["print"], printer.device().slips[0].qr.as_deref()),
        (&json!("printed"), ticket["barcode"].as_str())
    );

    printer.device().paper = 5;
    assert_eq!(bus.sell()["print"], "unknown");
    assert_eq!(bus.ctl(&["sell", "single-onboard"]).failure(), (1, "printer-paper-out"));
    printer.device().is_silent = true;
    bus.await_status("/printer", "offline");

    *printer.device() =
        Printer::new(Model { line_time: Duration::from_millis(200), ..Model::GOOD });
    bus.await_status("/printer", "ready");
    std::thread::scope(|scope| {
        scope.spawn(|| {
            until("the ticket to begin", || {
                printer.device().uncut.text().contains("NYUGTA").then_some(())
            });
            printer.hang_up();
        });
        assert_eq!(bus.sell()["print"], "unknown");
    });
}

#[test]
fn a_void_slip_and_a_waybill_wait_for_paper_through_a_restart_and_come_out_once() {
    let (mut bus, _depot) = bus_with(Model::GOOD, &[]);
    let ticket = bus.sell();
    bus.printer.device().paper = 0;
    bus.await_status("/printer", "paper-out");
    bus.ctl(&["void", text(&ticket["receipt"]), "--reason", "mistake"]).ok();
    bus.ctl(&["sign-off", "--counted", "1000"]).ok();
    assert_eq!(bus.ctl(&["waybill"]).failure(), (1, "printer-paper-out"));
    bus.start();
    reload(&bus);
    until("the slips", || (!bus.records_of("slips").is_empty()).then_some(()));
    bus.start();
    bus.await_status("/printer", "ready");
    bus.ctl(&["waybill"]).ok();

    let mut slips: Vec<String> =
        bus.printer.device().slips.iter().map(|slip| slip.text()).collect();
    slips.retain(|slip| !slip.contains("Megszakadt nyomtatás"));
    let [_, void, waybill, copy] = &slips[..] else { panic!("{slips:#?}") };
    assert!(void.contains("SZTORNÓ") && void.contains(text(&ticket["receipt"])));
    assert!(!waybill.contains("MÁSOLAT") && copy.contains("MÁSOLAT"));
    assert!(waybill.lines().all(|line| copy.contains(line)));
}

#[test]
fn a_ticket_that_was_never_sent_to_the_printer_is_no_copy_when_it_comes_out() {
    let (bus, _depot) = bus_with(Model::GOOD, &[]);
    bus.await_status("/printer", "ready");
    bus.printer.device().paper = 5;
    let sale = bus.ctl(&["sell", "single-onboard", "--count", "2"]).ok();
    reload(&bus);
    let is_copy = |ticket: &Value| {
        bus.ctl(&["resolve", text(&ticket["receipt"]), "reprint"]).ok();
        bus.tickets_numbered(&ticket["receipt"]).pop().unwrap().contains("MÁSOLAT")
    };
    assert_eq!([is_copy(&sale["tickets"][0]), is_copy(&sale["tickets"][1])], [true, false]);
}

#[test]
fn the_line_and_the_time_are_large_within_600_bytes() {
    let (bus, _depot) = bus_with(Model::GOOD, &[]);
    bus.sell();
    bus.sell();
    let slip = bus.printer.device().slips.pop().unwrap();
    let large: String = slip.lines.iter().filter(|it| it.is_large).map(|it| &*it.text).collect();
    let time = bus.records_of("sale").pop().unwrap()["at"].clone();
    assert!(large.contains('8') && large.contains(&text(&time)[11..16]), "{large} {time}");
    assert!(slip.bytes <= 600, "{} bytes", slip.bytes);
}
