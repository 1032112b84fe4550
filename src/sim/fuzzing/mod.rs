//! Every parser of ours, as a target for a fuzzer. None may panic, hang or take memory without
//! bound, and what one accepts is also put to use.

#![allow(clippy::unwrap_used, reason = "a panic is what the fuzzer looks for")]

mod files;
mod messages;
mod stage;

use std::path::Path;

use crate::bus::{console, device};
use crate::depot::nav;

pub struct Target {
    pub name: &'static str,
    pub run: fn(&[u8]),
    /// Good inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

#[rustfmt::skip]
pub const TARGETS: [Target; 13] = [
    Target { name: "tariff", run: files::tariff, seeds: files::tariffs },
    Target { name: "configuration", run: files::configuration, seeds: files::configurations },
    Target { name: "tables", run: files::table, seeds: files::tables },
    Target { name: "gtfs", run: files::gtfs, seeds: files::feeds },
    Target { name: "typed", run: files::typed, seeds: files::typed_values },
    Target { name: "tickets", run: messages::ticket, seeds: messages::tickets },
    Target { name: "records", run: messages::records, seeds: messages::journals },
    Target { name: "messages", run: messages::message, seeds: messages::messages },
    Target { name: "socket", run: messages::request, seeds: messages::requests },
    Target { name: "readers", run: device::FUZZ_READERS, seeds: reads },
    Target { name: "ports", run: port, seeds: replies },
    Target { name: "console", run: console::fuzz, seeds: keys },
    Target { name: "nav", run: nav::fuzz, seeds: answers },
];

fn port(bytes: &[u8]) {
    device::FUZZ_OTHERS.iter().for_each(|decoder| decoder(bytes));
    crate::smartcard::fuzz(bytes);
}

/// Reads a sample file by its path in the project.
fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap()
}

fn seeds<const COUNT: usize>(seeds: [&[u8]; COUNT]) -> Vec<Vec<u8>> {
    seeds.map(<[u8]>::to_vec).into()
}

fn reads() -> Vec<Vec<u8>> {
    [messages::barcodes(), seeds([b"\x07\xF3\x00\x00\x1CKZ\xFE\x45", b"\x04\xD0\x00\x00\xFF\x2C"])]
        .concat()
}

fn replies() -> Vec<Vec<u8>> {
    seeds([
        b"GPRMC,081836,A,4705.58,N,01754.60,E,012.0,360.0,130921,,",
        b"\x12\x14\x00\x00\x0F\x37\x220001\x00",
        b"g0\r\x25",
        b"\x00\x00\xFF\x00\xFF\x00\x00\x00\xFF\x02\xFE\xD5\x15\x16\x00",
    ])
}

fn keys() -> Vec<Vec<u8>> {
    let touch = b"\x03\x35\x10\0\0\0\x01\x4A\x01\0\0\0\0\0\0\0\0\0";
    [messages::barcodes(), seeds([b"12\r\x1B[<0;12;7M\x1BOp\x1B[3~", touch])].concat()
}

fn answers() -> Vec<Vec<u8>> {
    seeds([
        b"<ReceiptListResponse><receipt><id>1</id><serialNumber>A</serialNumber><status>INVALIDATED</status>\
          <totalAmount>330.00</totalAmount></receipt><software><name>kalauz</name></software></ReceiptListResponse>",
        b"<TechnicalErrorResponse><errorCode>9000</errorCode><message>x</message></TechnicalErrorResponse>",
    ])
}

#[test]
fn every_target_takes_its_seeds_and_all_that_the_fuzzer_has_found() {
    let found = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz/found");
    for Target { name, run, seeds } in TARGETS {
        assert!(!seeds().is_empty(), "{name}");
        seeds().iter().for_each(|seed| run(seed));
        for file in std::fs::read_dir(found.join(name)).into_iter().flatten() {
            let path = file.unwrap().path();
            println!("{}", path.display());
            run(&std::fs::read(path).unwrap());
        }
    }
}
