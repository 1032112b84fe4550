use serde_json::{Value, json};

use super::*;

const DAY: i64 = 24 * 60;
const YEAR: i64 = 365 * DAY;

fn minute(count: i64) -> Moment {
    "2026-12-18T06:00:00Z".parse::<Moment>().unwrap() + TimeDelta::minutes(count)
}

fn record(at: i64, is_marked: bool, event: Value) -> Record {
    let mut body = json!({ "v": 1, "unit": "1", "series": "AAAA", "seq": 1, "at": minute(at), "clock_in_doubt": is_marked });
    body.as_object_mut().unwrap().extend(event.as_object().unwrap().clone());
    Record::parse(&body.to_string()).unwrap()
}

fn work(at: i64, is_marked: bool) -> Record {
    record(at, is_marked, json!({ "kind": "lock" }))
}

fn start(at: i64, is_marked: bool) -> Record {
    record(at, is_marked, json!({ "kind": "start", "run": "", "version": "" }))
}

fn guess(at: i64, moved: i64) -> Record {
    let event =
        json!({ "kind": "clock", "doubt": "guess", "set_by_driver": true, "moved_s": moved * 60 });
    record(at, true, event)
}

fn witnessed(at: i64, moved: i64) -> Record {
    let event =
        json!({ "kind": "clock", "witness": "gps", "set_by_driver": false, "moved_s": moved * 60 });
    record(at, false, event)
}

fn typed_on_release_1(at: i64) -> Record {
    record(at, false, json!({ "kind": "clock", "set_by_driver": true }))
}

/// Dates records that arrive after three days. Each is shown as `=` (as stated), `?` (unsure) or
/// the minute to which it is moved.
fn dated(previous: Option<(&Record, i64)>, records: &[Record], lag: Option<i64>) -> String {
    let evidence = Evidence {
        founded: minute(-30 * DAY),
        arrived: minute(3 * DAY),
        lag: lag.map(TimeDelta::minutes),
        previous: previous.map(|(record, booked)| (record, minute(booked))),
    };
    let spelled = |dating: Dating| match dating {
        Dating::AsStated => "=".to_owned(),
        Dating::Unsure => "?".to_owned(),
        Dating::Moved(to) => (to - minute(0)).num_minutes().to_string(),
    };
    let datings = evidence.date(&records.iter().collect::<Vec<_>>());
    datings.into_iter().map(spelled).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_guess_is_booked_by_the_clock_that_it_overrode() {
    for error in [-YEAR, DAY, YEAR] {
        let records = [work(0, false), guess(5 + error, error), work(65 + error, true)];
        assert_eq!(dated(None, &records, None), "= 5 65");
        assert_eq!(dated(Some((&records[1], 5)), &records[2..], None), "65");
    }
}

#[test]
fn a_later_witness_dates_all_since_the_start() {
    let records = [work(0, false), start(1, true), work(31, true), witnessed(540, 480)];
    assert_eq!(dated(None, &records, None), "= 481 511 =");
    assert_eq!(dated(None, &records[..3], None), "= ? ?");
    assert_eq!(dated(None, &[start(1, true), witnessed(2, 0)], None), "= =");
}

#[test]
fn a_bus_that_calls_in_shows_how_wrong_its_clock_is() {
    let records = [work(0, false), start(1, false), work(31, false)];
    assert_eq!(dated(None, &records, Some(DAY)), "= 1441 1471");
    assert_eq!(dated(None, &records, Some(2)), "= = =");
}

#[test]
fn an_impossible_time_of_release_1_follows_the_record_before_it() {
    for error in [-YEAR, YEAR] {
        let records = [work(0, false), typed_on_release_1(error), work(60 + error, false)];
        assert_eq!(dated(None, &records, None), "= 0 60");
    }
    assert_eq!(dated(None, &[work(0, false), typed_on_release_1(5)], None), "= =");
    assert_eq!(dated(None, &[work(0, false), typed_on_release_1(DAY)], None), "= ?");
}

#[test]
fn with_nothing_to_go_by_it_ends_as_it_arrives() {
    for error in [-YEAR, YEAR] {
        let records = [work(0, false), start(error, true), work(20 + error, true)];
        assert_eq!(dated(None, &records, None), "= 4300 4320");
    }
}
