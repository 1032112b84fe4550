//! `kalauz doctor`, against each way in which each device can fail.

use std::collections::BTreeMap;
use std::fs;
use std::net::{Ipv4Addr, TcpListener};
use std::time::Duration;

use kalauz::internal::{Device, Model, Plug, Printer, Pty, Reader, Restart, Socket, Stampers};

use crate::rig::{Bus, Depot, Ran, text};

/// A device at the wrong baud rate.
struct Babble;

impl Device for Babble {
    fn turn(&mut self, _: &[u8]) -> Vec<u8> {
        vec![0xFE, 0x80, 0xE0]
    }
}

/// Asserts that the doctor faults just these devices, in these words. Returns how many are well.
#[track_caller]
fn finds(bus: &Bus, faults: &[(&str, &str)]) -> usize {
    let ran = Ran::of(bus.with_ports("doctor"), &[], "");
    let names: Vec<&str> = faults.iter().map(|(device, _)| *device).collect();
    assert_eq!(
        (ran.failure(), ran.message()),
        ((1, "device-fault"), format!("to be checked: {}", names.join(", ")).as_str())
    );
    let checkups = ran.lines[0]["checks"].as_array().unwrap();
    let findings: BTreeMap<&str, &str> =
        checkups.iter().map(|it| (text(&it["device"]), text(&it["finding"]))).collect();
    for (device, words) in faults {
        assert!(findings[device].contains(words), "{device}: {}", findings[device]);
    }
    findings.len() - faults.len()
}

#[test]
fn the_test_page_is_no_receipt() {
    let depot = Depot::new();
    let bus = depot.bus("101");
    Ran::of(bus.with_ports("doctor"), &[], "").ok();
    assert!(bus.printer.device().slips[0].text().contains("NEM NYUGTA"));
    assert!(bus.journal().is_empty());
}

#[test]
fn every_device_is_reported_whether_its_port_is_missing_no_port_silent_or_babbling() {
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    bus.speed_up(3);
    bus.printer.unplug();
    bus.reader.unplug();
    let others = [bus.add_port("stampers"), bus.add_port("gps")];
    let ports = [bus.printer.path(), bus.reader.path(), &others[0], &others[1]];
    let unopened = |words| {
        let stamper = ("stamper-1", "the stampers' port first");
        [("printer", words), ("reader-1", words), ("stampers", words), stamper, ("gps", words)]
    };
    finds(&bus, &unopened("check the plug and the name"));

    ports.iter().for_each(|port| fs::write(port, "").unwrap());
    finds(&bus, &unopened("check that it is a serial port"));
    ports.iter().for_each(|port| fs::remove_file(port).unwrap());

    let unheard = [
        ("printer", "`baud`"),
        ("reader-1", "`baud`"),
        ("stamper-1", "address switch"),
        ("gps", "`baud`"),
    ];
    let silent = ports.map(|port| Pty::at(port).unwrap());
    assert_eq!(finds(&bus, &unheard), 2);
    drop(silent);
    let _babbling = ports.map(|port| Plug::new(port.to_owned(), Babble).unwrap());
    assert_eq!(finds(&bus, &unheard), 2);
}

#[test]
fn each_fault_of_a_printer_is_named() {
    const RESTART: Restart = Restart { after_bytes: 99, sign: Some(0), deaf_for: Duration::ZERO };
    type Fault = (fn(&mut Printer), &'static str);
    let faults: [Fault; 4] = [
        (|printer| printer.paper = 0, "put in a roll"),
        (|printer| printer.paper = 3, "put in a roll"),
        (|printer| printer.is_cover_open = true, "cover is open"),
        (|printer| printer.restart = Some(RESTART), "power supply"),
    ];
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    for (cause, words) in faults {
        *bus.printer.device() = Printer::new(Model::GOOD);
        cause(&mut bus.printer.device());
        finds(&bus, &[("printer", words)]);
    }

    // The doctor waits ten seconds for a late confirmation.
    let mut mute = depot.bus("102");
    mute.speed_up(3);
    *mute.printer.device() = Printer::new(Model { answers_in_turn: false, ..Model::BASIC });
    finds(&mute, &[("printer", "confirm =")]);

    let silent = Socket::new(Printer::new(Model::GOOD)).unwrap();
    silent.device().is_silent = true;
    bus.printer_port = silent.url().into();
    finds(&bus, &[("printer", "takes the call but does not answer")]);
    let closed = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap();
    bus.printer_port = format!("tcp://{closed}").into();
    finds(&bus, &[("printer", "its address")]);
}

#[test]
fn readers_and_stampers_that_answer_badly_are_named() {
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    bus.reader.device().takes_parameters = false;
    let stampers = Plug::new(bus.add_port("stampers"), Stampers::at(&[1, 2])).unwrap();
    stampers.device().has_fault.insert(2, true);
    bus.configure("addresses = [1]", "addresses = [1, 2, 3]");
    let stamper_faults = [("stamper-2", "ribbon"), ("stamper-3", "does not answer")];
    finds(&bus, &[&[("reader-1", "its own beep")], &stamper_faults[..]].concat());
    assert!(stampers.device().unlocked_with.is_empty());

    *bus.reader.device() = Reader::text();
    bus.flags[1] = "keyboard".into();
    finds(&bus, &[&[("reader-1", "-event-kbd")], &stamper_faults[..]].concat());
}
