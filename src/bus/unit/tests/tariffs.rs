//! Timed tickets, and tariffs that come and go.

use chrono::TimeDelta;

use super::*;
use crate::ticket::{Timed, UncheckedBarcode};

fn ninety_minutes() -> String {
    include_str!("../../../../tests/cases/ninety-minutes.toml").replace("2026-", "2021-")
}

fn from_the_driver(validity: &str) -> String {
    let day = include_str!("../../../../tests/cases/day-ticket-from-the-driver.toml");
    day.replace("2026-", "2021-").replace("hours = 24", validity)
}

#[test]
fn a_timed_ticket_runs_from_its_first_stamp_with_any_number_of_transfers() {
    let tariff = ninety_minutes();
    let mut bus = Bench::on_line(&[&tariff], "8");
    let ticket = bus.issue("ninety");
    assert_eq!([HOUR, 10].map(|wait| bus.scan_after(wait, &ticket)), ["accept", "passback"]);
    let mut other = bus.another(&[&tariff]);
    other.obey(Command::Lock).unwrap();
    assert_eq!(other.scan(&ticket), "accept");
    let transfers = [1_200, 1_200, 1_200, 1_789, 1].map(|wait| {
        other.trip("4");
        other.scan_after(wait, &ticket)
    });
    assert_eq!(transfers, ["accept", "accept", "accept", "accept", "expired"]);
}

#[test]
fn a_ticket_stamped_on_a_mistyped_time_is_not_refused_over_it() {
    for typed in ["2020-06-10T07:30", "2021-06-11T07:30"] {
        let tariff = ninety_minutes();
        let mut bus = Bench::on_line(&[&tariff], "8");
        let ticket = bus.issue("ninety");
        bus.type_time(typed);
        assert_ne!(bus.scan(&ticket), "not-yet-valid");
        assert_eq!(bus.another(&[&tariff]).scan_after(600, &ticket), "show");
    }
}

#[test]
fn what_a_driver_sells_for_a_time_is_good_on_other_buses_for_just_that_time() {
    for (validity, last_second, printed) in [
        ("hours = 24", 24 * HOUR - 1, "2021.06.11. 07:30-ig"),
        ("hours = 72", 72 * HOUR - 1, "2021.06.13. 07:30-ig"),
        ("days = 1", 16 * HOUR + 1_799, "2021.06.11. 00:00-ig"),
        ("minutes = 90", 5_399, "2021.06.10. 09:00-ig"),
    ] {
        let tariff = from_the_driver(validity);
        let mut bus = Bench::on_line(&[&tariff], "8");
        let ticket = bus.buy("day");
        assert!(bus.last_page().contains(printed), "{}", bus.last_page());
        assert_eq!((bus.scan(&ticket), bus.totals().boardings), ("accept", 1));
        let mut other = bus.another(&[&tariff]);
        let outcomes = [last_second, 4].map(|wait| other.scan_after(wait, &ticket));
        assert_eq!(outcomes, ["accept", "expired"]);
        assert_eq!(other.totals().boardings, 1);
    }
}

#[test]
fn a_transfer_ticket_from_the_driver_has_its_sale_for_a_first_stamp() {
    let tariff = from_the_driver("stamps = 2\nminutes = 90\ntransfer_minutes = 60");
    let mut bus = Bench::on_line(&[&tariff], "8");
    let ticket = bus.buy("day");
    assert_eq!(bus.scan(&ticket), "accept");
    let mut other = bus.another(&[&tariff]);
    assert_eq!(other.scan_after(600, &ticket), "accept");
    other.trip("4");
    assert_eq!(other.scan_after(600, &ticket), "already-used");
}

#[test]
fn a_day_ticket_sold_on_a_mistyped_time_is_amber_for_its_day() {
    let tariff = from_the_driver("hours = 24");
    let mut bus = Bench::on_line(&[&tariff], "8");
    bus.type_time("2020-06-10T07:30");
    let ticket = bus.buy("day");
    let mut other = bus.another(&[&tariff]);
    let outcomes = [20 * HOUR, 30 * HOUR].map(|wait| other.scan_after(wait, &ticket));
    assert_eq!(outcomes, ["show", "expired"]);
}

#[test]
fn neither_a_tariff_nor_a_stolen_key_makes_a_drivers_ticket_last_longer() {
    for validity in ["hours = 73", "days = 3\nends_at = \"02:00\"", "months = 1", "minutes = 4400"]
    {
        let flaw = Tariff::parse(&from_the_driver(validity)).unwrap_err();
        assert!(flaw.cause.to_string().contains("72 hours"));
    }
    let tariff = from_the_driver("hours = 24");
    let mut bus = Bench::on_line(&[&tariff], "8");
    let (code, key) = (bus.buy("day"), bus.unit.setup.identity.key.clone());
    let opened = UncheckedBarcode::read(code.as_bytes()).unwrap().open(|_| Some(key.public()));
    let Some(Barcode::Timed(genuine)) = opened else { panic!("not timed") };
    let unheard_of = crate::fare::TariffId::of("another");
    for (tariff_id, more_days) in [(genuine.tariff, 1), (unheard_of, 3)] {
        let until = genuine.until + TimeDelta::days(more_days);
        let longer = Barcode::Timed(Timed { tariff: tariff_id, until, ..genuine.clone() });
        assert_eq!(bus.another(&[&tariff]).scan(&longer.sign(&key).unwrap()), "forged");
    }
}

#[test]
fn the_old_terms_refuse_no_pass_that_was_sold_under_new_ones() {
    let wider = Tariff::parse(&shipped("veszprem").replace("\"8\", ", "\"8\", \"4\", ")).unwrap();
    let mut bus = Bench::on_line(&[shipped("veszprem")], "4");
    let pass = bus.issue_under(&wider, "connecting-annual-bearer");
    assert_eq!(bus.scan(&pass), "show");
    bus.trip("8");
    assert_eq!([0, 400 * 24 * HOUR].map(|wait| bus.scan_after(wait, &pass)), ["accept", "expired"]);
}

#[test]
fn a_new_kind_of_ticket_is_stamped_by_a_bus_that_lacks_its_tariff() {
    let renamed = shipped("veszprem").replace("\"single\"", "\"new-single\"");
    for (tariff, product, later) in [
        (renamed, "new-single", ["already-used"; 2]),
        (ninety_minutes(), "ninety", ["show", "expired"]),
    ] {
        let mut bus = Bench::veszprem();
        let ticket = bus.issue_under(&Tariff::parse(&tariff).unwrap(), product);
        assert_eq!(bus.scan(&ticket), "show");
        let outcomes = [HOUR; 2].map(|wait| {
            bus.trip("4");
            bus.scan_after(wait, &ticket)
        });
        assert_eq!(outcomes, later);
    }
}

#[test]
fn a_dropped_pass_stays_on_the_console_until_the_last_of_them_runs_out() {
    let next = shipped("veszprem")
        .replace("2021-01-01", "2021-06-01")
        .replace("\"half-monthly\"", "\"fortnight\"");
    let mut bus = Bench::on_line(&[shipped("veszprem"), &next], "8");
    let count = || Command::PaperPass { product: "half-monthly".into(), start: None };
    let is_offered =
        |bus: &Bench| bus.unit.choices(bus.reading).passes.iter().any(|it| it.id == "half-monthly");
    assert!(is_offered(&bus) && bus.obey(count()).is_ok());
    bus.wait(38 * 24 * HOUR);
    assert!(!is_offered(&bus) && bus.refusal(count()) == "unknown-product");
    let sold_far_ahead =
        Command::PaperPass { product: "half-monthly".into(), start: Some("2021-07-15".into()) };
    assert!(matches!(bus.obey(sold_far_ahead), Ok(Answer::Verdict(ruling)) if ruling.is_good()));
}

#[test]
fn of_terms_that_overlap_the_start_day_picks_the_later_that_has_begun() {
    let tariff =
        Tariff::parse(include_str!("../../../../tests/cases/overlapping-terms.toml")).unwrap();
    let days = ["2027-01-18", "2027-01-19", "2027-01-21"].map(|day| {
        let start = tariff.clock.start_of(day.parse().unwrap());
        let window = tariff.window(&tariff.products[0], start, None).unwrap();
        format!("{} {}", tariff.clock.day(window.from), tariff.clock.day(window.until.unwrap()))
    });
    assert_eq!(days, ["2027-01-04 2027-01-21", "2027-01-19 2027-02-06", "2027-01-19 2027-02-06"]);
}
