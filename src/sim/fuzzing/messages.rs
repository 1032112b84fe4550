//! What machines send. Each input is signed here, as a stolen unit would sign it, since the fuzzer
//! would never get past a signature.

use std::time::Duration;

use serde_json::Value;

use super::stage::{STAGE, Stage};
use super::{sample, seeds};
use crate::bus::journal::{self, Cursor};
use crate::bus::service::Request;
use crate::bus::unit::{Command, Input};
use crate::depot::books::Dimension;
use crate::depot::intake::Channel;
use crate::depot::report::Period;
use crate::depot::report::export::Format;
use crate::depot::unpack;
use crate::exchange::{Acknowledgement, Batch, Bundle, Edition, News, Reply, Segment, Signed};
use crate::fare::Money;
use crate::network::PackedSchedule;
use crate::record::Hash;
use crate::sim::bus::{Bus, reply_to};
use crate::support::text::Language;
use crate::ticket::{Barcode, CardImage, CardUid, Purpose, SIGNATURE_BYTES, SecretKey};

fn lines(name: &str) -> Vec<String> {
    String::from_utf8(sample(name)).unwrap().lines().map(str::to_owned).collect()
}

pub(super) fn barcodes() -> Vec<Vec<u8>> {
    let barcode = |line: String| {
        serde_json::from_str::<Value>(&line).unwrap()["barcode"].as_str().map(Vec::from)
    };
    lines("tests/released/v1/barcodes.jsonl").into_iter().filter_map(barcode).collect()
}

/// Runs `work` on the bus, with a driver signed on and a trip begun.
fn at_work(stage: &Stage, work: impl FnOnce(&mut Bus)) {
    let mut bus = stage.bus.borrow_mut();
    bus.wait(Duration::from_secs(4));
    let status = bus.machine.unit().status(bus.reading);
    if status.shift.is_none() || status.trip.is_none() {
        let _ = bus.sign_on(&"1001".parse().unwrap(), Money::ZERO);
        let _ = bus.obey(Command::Trip { line: "8".into(), direction: None, position: None });
    }
    work(&mut bus);
}

/// Presents the input raw, and as the contents of a barcode or a card that the bus or depot signed.
pub(super) fn ticket(bytes: &[u8]) {
    STAGE.with(|stage| {
        let key = std::fs::read_to_string(stage.folder.path().join("depot/depot.key")).unwrap();
        let (depot, uid) = (SecretKey::from_file_text(&key).unwrap(), CardUid([4; 7]));
        let contents = [&[bytes.len() as u8], bytes].concat();
        let slot =
            depot.sign(Purpose::Card, [&uid.0[..], &contents].concat()).split_off(uid.0.len());
        CardImage { uid, slots: [slot, bytes.to_vec()] }.passes(&depot.public());
        at_work(stage, |bus| {
            let signed = [&depot, &bus.courier.identity().key].map(|key| {
                Barcode::PREFIX.to_owned()
                    + &base45::encode(key.sign(Purpose::Barcode, contents.clone()))
            });
            for code in signed.map(String::into_bytes).into_iter().chain([bytes.to_vec()]) {
                bus.handle(&Input::Read(code)).1.unwrap();
            }
        });
    });
}

pub(super) fn tickets() -> Vec<Vec<u8>> {
    let contents = |code: &Vec<u8>| {
        let signed = base45::decode(code.get(Barcode::PREFIX.len()..)?).ok()?;
        Some(signed.get(1..signed.len() - SIGNATURE_BYTES)?.to_vec())
    };
    barcodes().iter().filter_map(contents).chain(barcodes()).collect()
}

/// Uploads each line as a record, from its `at` key on. The depot must take them, and still report.
pub(super) fn records(bytes: &[u8]) {
    journal::fuzz(bytes);
    let body = |(seq, line): (u32, &str)| {
        format!(r#"{{"v":1,"unit":"101","series":"A000","seq":{seq},{line}"#)
    };
    let bodies: Vec<String> =
        (1..=100).zip(String::from_utf8_lossy(bytes).lines()).map(body).collect();
    STAGE.with(|stage| {
        let (series, last_made) = ("A000".parse().unwrap(), bodies.len() as i64);
        let mut batch = stage.bus.borrow().next_batch(&mut Cursor::default()).unwrap();
        batch.segments =
            vec![Segment { series, first: 1, previous: Hash::ORIGIN, bodies, last_made }];
        take_in(stage, &batch.seal(&stage.bus.borrow().courier.identity().key).unwrap());
    });
}

fn take_in(Stage { depot, clerk, folder, .. }: &Stage, batch: &[u8]) {
    let Ok(delivery) = depot.intake().check(batch) else { return };
    let (now, period) = (clerk.now, Period::new(None, None, clerk.now.date_naive()).unwrap());
    let reports = || {
        let taken = depot.intake().take_alone(&delivery, Channel::Https, now)?;
        depot.intake().acknowledge(&"101".parse().unwrap(), &[taken], now)?;
        depot.reports().warnings(now)?;
        depot.reports().books(period, now)?;
        depot.reports().takings(Dimension::Line, period, now)?;
        depot.reports().driver_conduct(period)?;
        depot.reports().punctuality(period)?;
        let mut file = tempfile::tempfile_in(folder.path()).unwrap();
        for format in [Format::Tides, Format::StopVisits, Format::Nav] {
            depot.reports().export(format, period, (Language::En, now), &mut file)?;
        }
        depot.upkeep().verify_chains()
    };
    depot.rehearse(reports).unwrap();
}

pub(super) fn journals() -> Vec<Vec<u8>> {
    let records = |release: &str| lines(&format!("tests/released/{release}/records.jsonl"));
    let all = [records("v1"), records("v1.1")].concat();
    let from_its_time =
        |line: &String| format!("{}\n", &line[line.find("\"at\"").unwrap()..]).into_bytes();
    all.chunks(4).map(|some| some.iter().flat_map(from_its_time).collect()).collect()
}

/// Decodes the input raw, and as the body of each kind of message.
pub(super) fn message(bytes: &[u8]) {
    let _ = (Reply::from_bytes(bytes), News::from_bytes(bytes.to_vec()), Batch::peek(bytes));
    let packed = zstd::bulk::compress(bytes, 1).unwrap();
    let versioned = [&[1], &packed[..]].concat();
    let _ = (unpack(&versioned), PackedSchedule(versioned).unpack());
    STAGE.with(|stage| {
        let key = stage.bus.borrow().courier.identity().key.clone();
        let signed = |opening: &[u8], purpose| key.sign(purpose, [opening, &packed].concat());
        let _ = Acknowledgement::open(&signed(b"\x01KZA", Purpose::Acknowledgement), &key.public());
        let _ = Bundle::open(&signed(b"\x01KZU\0", Purpose::Bundle), &key.public())
            .map(Bundle::into_contents);
        take_in(stage, &signed(b"\x01KZB\x03101", Purpose::Batch));
    });
}

pub(super) fn messages() -> Vec<Vec<u8>> {
    STAGE.with(|Stage { depot, clerk, bus, .. }| {
        let bus = bus.borrow();
        let (batch, key) =
            (bus.next_batch(&mut Cursor::taking(3)).unwrap(), &bus.courier.identity().depot_key);
        let answer = || reply_to(depot, &bus.sealed_batch()?, Channel::Https, clerk.now);
        let reply = depot.rehearse(answer).unwrap();
        let bundle = depot.bundles().for_any_bus(Edition::NONE, clerk.now).unwrap();
        let acknowledgement = Acknowledgement::open(&reply.acknowledgement, key).unwrap();
        vec![
            postcard::to_stdvec(&batch).unwrap(),
            postcard::to_stdvec(&acknowledgement).unwrap(),
            postcard::to_stdvec(&Bundle::open(&bundle, key).unwrap()).unwrap(),
            reply.to_bytes().unwrap(),
        ]
    })
}

/// Parses each line as a request on the socket, and obeys those that are commands.
pub(super) fn request(bytes: &[u8]) {
    for line in bytes.split(|byte| *byte == b'\n') {
        if let Ok(Request::Obey(command)) = Request::parse(line) {
            STAGE.with(|stage| at_work(stage, |bus| _ = bus.obey(command)));
        }
    }
}

pub(super) fn requests() -> Vec<Vec<u8>> {
    seeds([
        br#"{"obey":{"command":"sell","product":"single-onboard","count":2,"payment":"cash","tendered":"1000"}}"#,
        br#"{"obey":{"command":"trip","line":"8","direction":1,"position":2}}
{"obey":{"command":"stop","by":-1}}"#,
        br#"{"obey":{"command":"confirm-time","time":"2026-12-19T07:30"}}"#,
        br#"{"obey":{"command":"lock"}}
{"obey":{"command":"penalty","offence":"no-ticket","payment":"cash"}}
{"obey":{"command":"unlock"}}"#,
        br#"{"obey":{"command":"void","receipt":"101-K7M2-000001","reason":"mistake"}}"#,
        br#"{"obey":{"command":"sign-off","counted":"0","relief":false}}"#,
        br#"{"watch":"driver"}"#,
    ])
}
