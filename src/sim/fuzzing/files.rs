//! What people save and type.

use std::fmt::{Debug, Display};
use std::io::Read;
use std::str::FromStr;

use chrono::TimeDelta;

use super::stage::STAGE;
use super::{sample, seeds};
use crate::bus::service::Config;
use crate::depot::report::prices::price_list;
use crate::depot::supply::DRIVER_LIST_LIMIT;
use crate::depot::web;
use crate::exchange::{Digest, kit, parse_depot_url};
use crate::fare::{
    Calendar, Companion, LineName, Moment, Money, Order, PenaltyCase, Percent, SHIPPED_TARIFFS,
    Tariff,
};
use crate::network::{Feed, Import, PackedSchedule};
use crate::record::{Device, DriverId};
use crate::support::files::TextFile;
use crate::support::input::{CleanText, When};
use crate::support::release::Release;
use crate::ticket::{
    CardUid, Certificate, DocumentNumber, PublicKey, ReceiptNumber, SecretKey, Serial, Tag,
};

const GTFS_FILES: [&str; 9] = [
    "agency.txt",
    "routes.txt",
    "stops.txt",
    "trips.txt",
    "stop_times.txt",
    "calendar.txt",
    "calendar_dates.txt",
    "shapes.txt",
    "frequencies.txt",
];
/// The character that separates a feed's files in the fuzzer's input.
const FORM_FEED: char = '\x0C';

pub(super) fn tariff(bytes: &[u8]) {
    let Ok(tariff) = Tariff::parse(&String::from_utf8_lossy(bytes)) else { return };
    let now = tariff.clock.start_of(tariff.starts) + TimeDelta::days(40);
    price_list(&tariff);
    for product in &tariff.products {
        let _ = tariff.offer(product, &Order::default(), now);
        if let Ok(window) = tariff.window(product, now, None) {
            tariff.refund(product, window, product.price, now + TimeDelta::days(1));
        }
    }
    let on_the_spot = PenaltyCase::on_the_spot(tariff.starts);
    for offence in &tariff.offences {
        let _ = tariff.penalty(&offence.id, &on_the_spot, &Calendar::default());
    }
}

pub(super) fn tariffs() -> Vec<Vec<u8>> {
    const CASES: [&str; 5] = [
        "day-ticket-from-the-driver",
        "ninety-minutes",
        "odd-refund",
        "overlapping-terms",
        "zones",
    ];
    let cases = CASES.map(|name| sample(&format!("tests/cases/{name}.toml")));
    cases.into_iter().chain(SHIPPED_TARIFFS.map(|(_, text)| text.as_bytes().to_vec())).collect()
}

pub(super) fn configuration(bytes: &[u8]) {
    let path = STAGE.with(|stage| stage.folder.path().join(kit::CONFIG));
    std::fs::write(&path, bytes).unwrap();
    let _ = Config::load(&path).map(|config| (config.rules(), config.readers().count()));
}

pub(super) fn configurations() -> Vec<Vec<u8>> {
    let is_a_setting = |line: &&str| line.starts_with('[') || line.contains(" = ");
    let lines = kit::SAMPLE_CONFIG.lines().map(|line| line.trim_start_matches(['#', ' ']));
    let all: Vec<&str> = lines.filter(is_a_setting).collect();
    seeds([kit::SAMPLE_CONFIG.as_bytes(), all.join("\n").as_bytes()])
}

/// Reads the input as a calendar and as a list of drivers, in any encoding or as a workbook.
pub(super) fn table(bytes: &[u8]) {
    let _ = CleanText::new(bytes).read_to_end(&mut Vec::new());
    let Ok(file) = TextFile::decode("table", bytes, DRIVER_LIST_LIMIT) else { return };
    if let Ok(calendar) = file.parse(Calendar::parse) {
        let day = "2026-12-18".parse().unwrap();
        let _ = (calendar.warning_for(day), calendar.working_days_after(day, 30));
    }
    let _ = STAGE.with(|stage| stage.depot.supply().drivers_changed_by(&file));
}

pub(super) fn tables() -> Vec<Vec<u8>> {
    const DRIVERS: &str = "azonosító;név;PIN\n007;\"Első, Vezető\";1234\n";
    let wide =
        ['\u{FEFF}'].into_iter().chain(DRIVERS.chars()).flat_map(|it| (it as u16).to_le_bytes());
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let rows = [["id", "name", "pin"], ["7", "Vezető", "1234"]];
    workbook.add_worksheet().write_row_matrix(0, 0, rows).unwrap();
    let calendar = &Calendar::SHIPPED.as_bytes()[..600];
    vec![calendar.into(), DRIVERS.into(), wide.collect(), workbook.save_to_buffer().unwrap()]
}

pub(super) fn gtfs(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let files =
        GTFS_FILES.into_iter().zip(text.split(FORM_FEED)).filter(|(_, text)| !text.is_empty());
    let (now, clock) = STAGE.with(|it| (it.clerk.now, it.depot.clock(it.clerk.now).unwrap()));
    let feed = Feed::in_memory(&files.collect::<Vec<(&str, &str)>>());
    let Ok(Import { schedule, .. }) = Import::read(feed, &[], clock, &|_, _| ()) else { return };
    schedule.timetable.outline(clock.day(now));
    let unpacked = PackedSchedule::of(&schedule).unwrap().unpack().unwrap();
    assert_eq!(unpacked.journeys, schedule.journeys);
}

pub(super) fn feeds() -> Vec<Vec<u8>> {
    const REST: &str = "service_id,date,exception_type\ndaily,20261224,2\x0C\
        shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\ns,47.1,17.9,1\ns,47.2,17.9,2\x0C\
        trip_id,start_time,end_time,headway_secs\nt1,06:00:00,08:00:00,600";
    let feed = |name: &str| {
        let file = |file: &&str| {
            [sample(&format!("tests/cases/gtfs/{name}/{file}")), vec![FORM_FEED as u8]].concat()
        };
        GTFS_FILES[..6].iter().flat_map(file).chain(REST.bytes()).collect()
    };
    ["branch", "spur", "one-name-two-routes"].map(feed).into()
}

pub(super) fn typed(bytes: &[u8]) {
    web::fuzz(bytes);
    let text: &str = &String::from_utf8_lossy(bytes);
    reads_back::<Money>(text);
    reads_back::<Percent>(text);
    reads_back::<LineName>(text);
    reads_back::<DriverId>(text);
    reads_back::<Device>(text);
    reads_back::<Release>(text);
    reads_back::<ReceiptNumber>(text);
    reads_back::<Certificate>(text);
    reads_back::<Serial>(text);
    reads_back::<Tag>(text);
    reads_back::<PublicKey>(text);
    reads_back::<CardUid>(text);
    reads_back::<Digest>(text);
    let _ = (Money::parse_typed(text), Money::parse_signed(text), text.parse::<Companion>());
    let _ =
        (text.parse::<DocumentNumber>(), SecretKey::from_file_text(text), parse_depot_url(text));
    if let Ok(when) = text.parse::<When>() {
        STAGE.with(|stage| stage.depot.clock(Moment::UNIX_EPOCH).unwrap().resolve(when));
    }
}

/// Checks that a value which was parsed, and then printed, parses as the same value.
fn reads_back<T: FromStr + Display + Debug + PartialEq>(text: &str) {
    if let Ok(value) = text.parse::<T>() {
        assert_eq!(value.to_string().parse().ok(), Some(value));
    }
}

pub(super) fn typed_values() -> Vec<Vec<u8>> {
    let values = "1 234,50 Ft|27%|21A|reader-2|1.1.0|101-K7M2-000042|123456789012345|0123456789ab|\
        2021. június 10. 7:30+02:00|https://localhost:8443|/cash?from=2021-06-01&to=%C3%A9|\
        issuer=mav,kind=general,period=month,from=Ajka,to=Veszprém,until=2021-07-05";
    values.split('|').map(Vec::from).collect()
}
