use chrono::TimeDelta;

use super::*;

#[test]
fn a_connecting_pass_is_good_on_line_8_and_refused_on_line_4() {
    let mut bus = Bench::veszprem();
    let pass = bus.issue("connecting-monthly");
    assert_eq!(bus.scan(&pass), "show");
    bus.trip("4");
    assert_eq!(bus.scan(&pass), "wrong-line");
    assert!(!serde_json::to_string(&bus.journal).unwrap().contains("123456AB"));
}

#[test]
fn a_code_held_in_view_is_one_read_and_a_later_one_is_a_passback_for_five_minutes() {
    let mut bus = Bench::veszprem();
    let pass = bus.issue("day");
    let outcomes = [0, 2, 2, 2, 3, 200, 100].map(|wait| bus.scan_after(wait, &pass));
    assert_eq!(outcomes, ["accept", "-", "-", "-", "passback", "passback", "accept"]);
    bus.restart();
    assert_eq!(bus.scan_after(10, &pass), "passback");
    bus.trip("8");
    assert_eq!(bus.scan(&pass), "accept");
}

#[test]
fn setting_the_clock_back_does_not_make_an_old_boarding_a_passback() {
    let mut bus = Bench::veszprem();
    let pass = bus.issue("day");
    assert_eq!(bus.scan(&pass), "accept");
    bus.wait(3_600);
    bus.type_time("2021-06-10T07:31");
    assert_eq!(bus.scan(&pass), "accept");
}

#[test]
fn a_ticket_is_used_up_by_its_first_good_scan_only() {
    let mut bus = Bench::veszprem();
    let ticket = bus.issue("single");
    bus.obey(Command::EndTrip).unwrap();
    assert_eq!(bus.scan(&ticket), "no-trip");
    bus.trip("8");
    let outcomes = [0, 4, 600].map(|wait| bus.scan_after(wait, &ticket));
    assert_eq!(outcomes, ["accept", "already-used", "already-used"]);
}

#[test]
fn a_drivers_ticket_is_good_on_its_own_trip_without_a_second_boarding() {
    let mut bus = Bench::veszprem();
    let ticket = bus.sell(singles(1)).remove(0).barcode.unwrap();
    assert_eq!((bus.scan(&ticket), bus.totals().boardings), ("accept", 1));
    bus.trip("8");
    assert_eq!(bus.scan(&ticket), "already-used");
}

#[test]
fn a_units_key_cannot_make_a_pass() {
    let mut bus = Bench::veszprem();
    let sealed = crate::ticket::UncheckedBarcode::read(bus.issue("day").as_bytes()).unwrap();
    let genuine = sealed.open(|_| Some(depot_key().public())).unwrap();
    let forged = genuine.sign(&bus.unit.setup.identity.key).unwrap();
    assert_eq!((bus.scan(&forged), bus.scan("5901234123457")), ("forged", "unreadable"));
}

#[test]
fn a_transfer_ticket_takes_two_stamps_within_its_minutes() {
    #[rustfmt::skip]
    let journeys: [&[(u64, &str, &str)]; 3] = [
        &[(0, "7", "accept"), (80, "8", "accept"), (5, "9", "already-used")],
        &[(0, "7", "accept"), (91, "8", "expired")],
        &[(0, "950", "accept"), (110, "8", "accept")],
    ];
    for journey in journeys {
        let mut bus = Bench::on_line(&[shipped("budapest")], "7");
        let ticket = bus.issue("transfer");
        for (minutes, line, outcome) in journey {
            bus.trip(line);
            assert_eq!(bus.scan_after(minutes * 60, &ticket), *outcome, "{journey:?}");
        }
    }
}

#[test]
fn an_inspection_says_what_is_good_for_this_trip_and_uses_nothing_up() {
    let mut bus = Bench::on_line(&[shipped("budapest")], "7");
    let [earlier, stamped, unstamped, group] =
        ["single", "single", "single", "group-24-hour"].map(|id| bus.issue(id));
    bus.scan(&earlier);
    bus.wait(24 * 3600 - 60);
    bus.trip("7");
    assert_eq!([&stamped, &group].map(|code| bus.scan(code)), ["accept", "accept"]);
    assert_eq!(bus.totals().boardings, 7);

    bus.obey(Command::Lock).unwrap();
    bus.wait(120);
    let outcomes = [&earlier, &stamped, &unstamped, &group].map(|code| bus.scan(code));
    assert_eq!(outcomes, ["already-used", "accept", "not-stamped", "accept"]);
    assert_eq!(bus.scan_after(3600, &stamped), "expired");
    bus.obey(Command::Unlock).unwrap();
    assert_eq!([&unstamped, &group].map(|code| bus.scan(code)), ["accept", "expired"]);
    assert_eq!(bus.totals().boardings, 8);
}

#[test]
fn a_pass_keeps_its_terms_when_the_next_tariff_drops_it_and_prices_switch_at_midnight() {
    let next = shipped("veszprem")
        .replace("2021-01-01", "2021-06-11")
        .replace("= 330", "= 500")
        .replace("\"connecting-annual-bearer\"", "\"other\"")
        .replace("\"8\", ", "");
    let mut bus = Bench::on_line(&[shipped("veszprem"), &next], "8");
    let pass = bus.issue("connecting-annual-bearer");
    for (wait, price, version) in [(16 * 3600 + 1799, "330 Ft", 0), (1, "500 Ft", 1)] {
        bus.wait(wait);
        bus.sell(singles(1));
        assert!(bus.last_page().contains(price));
        let Event::Sale(sale) = &bus.journal[bus.journal.len() - 2].event else {
            panic!("not a sale")
        };
        assert_eq!(sale.tariff, bus.unit.setup.reference.tariffs.all()[version].version());
    }
    assert_eq!(bus.scan(&pass), "accept");
}

#[test]
fn a_pass_from_a_tariff_that_has_not_arrived_is_not_refused() {
    let mut bus = Bench::veszprem();
    let pass = bus.issue_under(&Tariff::parse(shipped("town")).unwrap(), "all-lines-monthly");
    assert_eq!(bus.scan(&pass), "show");
}

#[test]
fn no_pass_is_refused_on_a_doubtful_clock_alone() {
    for days in [-19_000, -3, 3, 9_000] {
        let mut bus = Bench::veszprem();
        let day = bus.issue("day");
        let connecting = bus.issue("connecting-monthly");
        bus.trip("4");
        bus.reading.system += TimeDelta::days(days);
        assert_ne!(bus.scan(&day), "expired");
        assert_eq!((bus.totals().refusals, bus.scan(&connecting)), (0, "wrong-line"));
        assert!(bus.journal.last().unwrap().clock_in_doubt);

        bus.input(Input::DepotTime("2021-06-12T06:00:00Z".parse().unwrap())).unwrap();
        assert_eq!(bus.scan_after(10, &day), "expired");
        assert!(!bus.journal.last().unwrap().clock_in_doubt);
    }
}

#[test]
fn a_wild_future_boot_does_not_poison_the_next_one() {
    let mut bus = Bench::veszprem();
    for (days, is_doubted) in [(9_000, true), (-9_000, false)] {
        bus.reading.system += TimeDelta::days(days);
        bus.restart();
        assert_eq!(bus.status().clock_doubt.is_some(), is_doubted);
    }
}

#[test]
fn a_paper_pass_is_checked_by_its_type_and_start() {
    let mut bus = Bench::veszprem();
    let mut check = |product: &str, start: &str| match bus
        .obey(Command::PaperPass { product: product.into(), start: Some(start.into()) })
    {
        Ok(Answer::Verdict(ruling)) => {
            ruling.reason.map_or(ruling.verdict.as_str(), |reason| reason.as_str())
        }
        other => panic!("{other:?}"),
    };
    assert_eq!(check("monthly", "2021.05.11."), "show");
    assert_eq!(check("monthly", "2021-05-10"), "expired");
    assert_eq!(check("day", "2021-06-10"), "accept");
}

#[test]
fn the_driver_can_overrule_a_verdict_once_and_that_is_recorded() {
    let mut bus = Bench::veszprem();
    let (amber, green) = (bus.issue("monthly"), bus.issue("day"));
    let outcomes = [&amber, &green, "noise"].map(|code| bus.scan(code));
    assert_eq!(outcomes, ["show", "accept", "unreadable"]);
    bus.obey(Command::Reject { of: None }).unwrap();
    bus.obey(Command::Override { of: None }).unwrap();
    assert_eq!((bus.totals().boardings, bus.totals().overrides), (2, 1));
    assert_eq!(bus.refusal(Command::Override { of: None }), "no-such-verdict");
    assert_eq!(bus.scan_after(10, &amber), "show");
}

#[test]
fn noise_and_a_flapping_plug_do_not_flood_the_journal() {
    let mut bus = Bench::veszprem();
    let before = bus.journal.len();
    for turn in 0..500 {
        bus.scan(&format!("noise {turn}"));
        bus.printer(if turn % 2 == 0 { DeviceState::Offline } else { DeviceState::PaperLow });
    }
    assert_eq!(bus.journal.len() - before, 30 + 6);
    bus.wait(300);
    bus.input(Input::Tick).unwrap();
    let low = Event::Device { device: Device::Printer, state: DeviceState::PaperLow, changes: 494 };
    assert_eq!(bus.journal.last().unwrap().event, low);
}
