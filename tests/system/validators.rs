//! Readers and stampers, and ports that come and go.

use std::time::{Duration, Instant};

use kalauz::internal::{Plug, Reader, Stampers};
use serde_json::{Value, json};

use crate::rig::{Bus, Depot, until};

/// Keeps the wire silent for longer than the pause that ends a text-mode read.
fn pause() {
    std::thread::sleep(Duration::from_millis(150));
}

fn await_outcomes(bus: &Bus, count: usize) -> Vec<String> {
    until("the validations", || Some(bus.outcomes()).filter(|outcomes| outcomes.len() >= count))
}

#[test]
fn two_text_readers_share_their_stamps_through_splits_joins_and_noise() {
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    bus.flags.clear();
    *bus.reader.device() = Reader::text();
    let back_door = Plug::new(bus.add_port("reader"), Reader::text()).unwrap();
    bus.configure("same_read_s = 3", "same_read_s = 0");
    bus.begin_work();
    let [split, first, second, unended] = [(); 4].map(|()| depot.issue("single").1);

    bus.reader.device().send_raw(&split.as_bytes()[..40]);
    pause();
    bus.reader.device().send_raw(format!("{}\r]Q1{first}]Q1{second}\n", &split[40..]).as_bytes());
    assert_eq!(await_outcomes(&bus, 3), ["accept"; 3]);
    back_door
        .device()
        .send_raw(&[vec![b'A'; 300_000], b"\r".to_vec(), unended.into_bytes()].concat());
    until("the last read", || {
        (bus.outcomes().len() > 3 && bus.outcomes().last().unwrap() == "accept").then_some(())
    });
    let before = bus.outcomes().len();
    back_door.device().scan(&split);
    assert_eq!(await_outcomes(&bus, before + 1).pop().unwrap(), "already-used");
}

#[test]
fn an_ssi_read_in_parts_with_lost_acknowledgements_is_one_read() {
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    bus.configure("same_read_s = 3", "same_read_s = 0");
    bus.begin_work();
    bus.reader.device().send_raw(b"\xFE\x00noise\x90\xF3\x00\x00\x1Cstump");
    bus.reader.device().packet_data_bytes = 60;
    bus.reader.device().lost_acknowledgements = 2;
    assert_eq!(bus.scan(&depot.issue("single").1), "accept");

    bus.reader.device().packet_data_bytes = 250;
    bus.reader.device().lost_acknowledgements = 1;
    assert_eq!(bus.scan(&depot.issue("single").1), "accept");
    assert_eq!(bus.scan(&"LONG".repeat(2_000)), "unreadable");
    assert_eq!((bus.outcomes().len(), bus.reader.device().resends), (3, 3));
}

#[test]
fn stampers_follow_the_trip_and_the_lock_and_an_echo_is_no_fault() {
    let mut depot = Depot::new();
    let mut bus = depot.bus("101");
    let mut devices = Stampers::at(&[1, 2]);
    devices.echoes = true;
    let mut stampers = Plug::new(bus.add_port("stampers"), devices).unwrap();
    bus.configure("addresses = [1]", "addresses = [1, 2, 3]");
    bus.configure("# \"8A\"", "\"8A\"");
    bus.start();
    bus.await_status("/devices/stamper-3", "offline");
    assert_eq!(stampers.device().telegrams[0], "eA0000");
    assert_eq!(bus.status()["devices"]["stamper-1"], "ready");

    bus.begin_work();
    let stamp = bus.status()["time"].clone();
    bus.ctl(&["trip", "8a"]).ok();
    until("line 8A", || stampers.device().imprint().filter(|imprint| imprint.starts_with("081")));
    stampers.unplug();
    *stampers.device() = Stampers::at(&[1, 2]);
    stampers.plug_in().unwrap();
    assert_eq!(until("the unlock", || stampers.device().unlocked_with.first().copied()), 5);
    bus.ctl(&["lock"]).ok();
    until("the lock", || stampers.device().imprint().is_none().then_some(()));
    stampers.device().has_fault.insert(1, true);
    bus.await_status("/devices/stamper-1", "fault");
    bus.await_status("/devices/stamper-3", "offline");
    assert_eq!(stampers.device().bad_frames, 0);

    depot.serve();
    bus.ctl(&["sync"]).ok();
    let later = bus.status()["time"].clone();
    assert_eq!(depot.run(&["trace", "081", later.as_str().unwrap()]).ok()["line"], "8A");
    assert_eq!(depot.run(&["trace", "8", stamp.as_str().unwrap()]).ok()["unit"], "101");
    assert_eq!(
        depot.run(&["fleet"]).ok()["faults"],
        json!(["Stamper 1: fault", "Stamper 3: offline"])
    );
}

#[test]
fn ports_that_are_missing_or_unplugged_come_back_while_the_others_carry_on() {
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    bus.printer.unplug();
    bus.begin_work();
    assert_eq!(bus.ctl(&["sell", "single-onboard"]).failure(), (1, "printer-offline"));
    assert_eq!(bus.scan(&depot.issue("day").1), "accept");

    bus.printer.plug_in().unwrap();
    bus.reader.unplug();
    bus.await_status("/devices/reader-1", "offline");
    assert_eq!(bus.sell()["print"], "printed");
    bus.reader.plug_in().unwrap();
    bus.await_status("/devices/reader-1", "ready");
    assert_eq!(bus.scan(&depot.issue("day").1), "accept");
    let states: Vec<Value> = bus
        .records_of("device")
        .into_iter()
        .filter(|it| it["device"] == "printer")
        .map(|it| it["state"].clone())
        .collect();
    assert_eq!(states, ["offline", "ready"]);
}

#[test]
fn control_bytes_around_a_read_are_no_read() {
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    bus.flags.clear();
    *bus.reader.device() = Reader::text();
    bus.begin_work();
    bus.await_status("/devices/reader-1", "ready");
    for (count, ending) in ["\r\n\x03", "\r\x00", "\n\x04\r\n", "\x03", "\r\n"].iter().enumerate() {
        bus.reader.device().send_raw(format!("\x02{}{ending}", depot.issue("single").1).as_bytes());
        await_outcomes(&bus, count + 1);
        pause();
    }
    // Any read made of the last ending would be recorded before this one.
    bus.reader.device().scan(&depot.issue("single").1);
    assert_eq!(await_outcomes(&bus, 6), ["accept"; 6]);
}

#[test]
fn an_ssi_reader_is_woken_silenced_at_each_connection_and_told_again_after_a_nak() {
    const ACCEPT: u8 = 0x00;
    const REFUSE: u8 = 0x0F;
    let depot = Depot::new();
    let mut bus = depot.bus("101");
    bus.configure("same_read_s = 3", "same_read_s = 60");
    bus.begin_work();
    for _ in 0..2 {
        bus.reader.unplug();
        *bus.reader.device() = Reader::ssi();
        bus.reader.device().damaged_commands = 2;
        bus.reader.plug_in().unwrap();
        until("its own beep to be off", || (!bus.reader.device().has_own_beep).then_some(()));
    }
    until("the reader to sleep", || {
        (bus.reader.device().awake_until < Instant::now()).then_some(())
    });
    bus.reader.device().damaged_commands = 1;
    bus.beep_for(&depot.issue("day").1);
    bus.beep_for("FORGED");
    assert_eq!(bus.reader.device().sounds, [ACCEPT, REFUSE]);

    // This one cannot be silenced, so each of its own beeps for a refused code is contradicted.
    let mut reader = bus.reader.device();
    (reader.takes_parameters, reader.has_own_beep, reader.sounds) = (false, true, Vec::new());
    drop(reader);
    for _ in 0..3 {
        bus.beep_for("HELD IN VIEW");
        until("it to refuse", || (bus.reader.device().refused_parameters > 0).then_some(()));
    }
    assert_eq!(bus.reader.device().sounds, [ACCEPT, REFUSE].repeat(3));
    assert_eq!(bus.outcomes().len(), 3);
}
