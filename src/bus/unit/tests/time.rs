//! Wrong clocks and mistyped times.

use chrono::TimeDelta;

use super::*;
use crate::record::{Doubt, VoidReason};

#[test]
fn a_mistyped_year_is_marked_refuses_nobody_changes_no_price_and_prunes_nothing() {
    let dearer = shipped("veszprem").replace("2021-01-01", "2022-01-01").replace("= 330", "= 500");
    for typed in ["2012-06-10T07:30", "2027-06-10T07:30"] {
        let mut bus = Bench::on_line(&[shipped("veszprem"), &dearer], "8");
        let pass = bus.issue("day");
        bus.type_time(typed);
        bus.obey(Command::ConfirmTime { time: None }).unwrap();
        for wake in [|_: &mut Bench| (), Bench::restart, |bus: &mut Bench| bus.reboot(HOUR, true)] {
            wake(&mut bus);
            assert_eq!(bus.scan_after(400, &pass), "show");
            bus.sell(singles(1));
            assert!(bus.last_page().contains("330 Ft"));
            assert!(bus.journal.last().unwrap().clock_in_doubt);
            assert_eq!(bus.unit.trusted_time(bus.reading), None);
        }
    }
}

#[test]
fn a_time_typed_against_the_depot_is_not_taken_and_the_driver_is_told() {
    let mut bus = Bench::veszprem();
    bus.input(Input::DepotTime(bus.reading.system)).unwrap();
    let answer = bus.obey(Command::ConfirmTime { time: Some("2020-03-03T08:00".into()) });
    let Ok(Answer::Time { time, clock_doubt: None, warning: Some(warning) }) = answer else {
        panic!("{answer:?}")
    };
    assert!(time == bus.reading.system && warning.en.contains("2021-06-10 07:30"));
}

#[test]
fn the_void_window_goes_by_the_uptime_whatever_is_done_to_the_clock() {
    let tamperings: [fn(&mut Bench, TimeDelta); 4] = [
        |bus, by| bus.type_time(&(bus.reading.system + by).to_rfc3339()),
        |bus, by| bus.reading.system += by,
        |bus, by| _ = bus.input(Input::DepotTime(bus.reading.system + by)),
        |bus, by| {
            bus.type_time(&(bus.reading.system + by).to_rfc3339());
            bus.restart();
        },
    ];
    for tamper in tamperings {
        for (waited, moved, outcome) in
            [(600, -600, Err("void-window")), (150, -100, Err("void-window")), (30, 7_200, Ok(()))]
        {
            let mut bus = Bench::veszprem();
            let receipt = bus.sell(singles(1)).remove(0).receipt;
            bus.wait(waited);
            tamper(&mut bus, TimeDelta::seconds(moved));
            assert_eq!(bus.status().shift.unwrap().voidable.len(), usize::from(outcome.is_ok()));
            let answer = bus.obey(Command::Void { receipt, reason: VoidReason::Mistake });
            assert_eq!(answer.map(drop).map_err(|it| it.code.as_str()), outcome, "{moved}");
        }
    }
}

#[test]
fn a_power_cut_keeps_the_void_window_open_only_if_a_clock_measured_it() {
    for (off_s, has_battery_clock, voidable) in [(40, true, 1), (600, true, 0), (600, false, 0)] {
        let mut bus = Bench::veszprem();
        bus.sell(singles(1));
        bus.wait(5);
        bus.reboot(off_s, has_battery_clock);
        assert_eq!(bus.status().shift.unwrap().voidable.len(), voidable, "{off_s}");
    }
}

#[test]
fn setting_the_clock_on_does_not_end_a_passback() {
    let mut bus = Bench::veszprem();
    let pass = bus.issue("day");
    bus.scan(&pass);
    bus.type_time("2021-06-10T09:00");
    bus.restart();
    assert_eq!(bus.scan_after(10, &pass), "passback");
}

#[test]
fn a_correction_outlives_a_restart_and_is_doubted_after_a_reboot() {
    let corrections: [fn(&mut Bench, Moment); 2] = [
        |bus, right| _ = bus.input(Input::DepotTime(right)),
        |bus, right| bus.type_time(&right.to_rfc3339()),
    ];
    for correct in corrections {
        for days in [-3, 3] {
            let mut bus = Bench::veszprem();
            let (pass, right) = (bus.issue("day"), bus.reading.system);
            bus.reading.system += TimeDelta::days(days);
            bus.restart();
            correct(&mut bus, right);
            bus.restart();
            assert_eq!((bus.status().time.to_utc(), bus.scan(&pass)), (right, "accept"));
            bus.reboot(HOUR, true);
            let later = right + TimeDelta::hours(1);
            assert_eq!((bus.status().time.to_utc(), bus.scan(&pass)), (later, "accept"));
            assert!(bus.status().clock_doubt.is_some());
        }
    }
}

#[test]
fn a_doubt_outlives_a_restart_and_ends_when_the_systems_clock_is_put_right() {
    let mut bus = Bench::veszprem();
    bus.reading.system += TimeDelta::days(3);
    bus.input(Input::Tick).unwrap();
    bus.reboot(HOUR, true);
    assert_eq!(bus.status().clock_doubt, Some(Doubt::Jumped));
    bus.reading.system -= TimeDelta::days(3);
    bus.reboot(HOUR, true);
    assert_eq!(bus.status().clock_doubt, None);
}

#[test]
fn a_board_with_no_battery_clock_is_in_doubt_each_morning_whatever_the_driver_says() {
    let mut tomorrow = Bench::veszprem();
    tomorrow.wait(24 * HOUR);
    let pass = tomorrow.issue("day");
    let mut bus = Bench::veszprem();
    assert_eq!(bus.scan(&pass), "not-yet-valid");
    bus.reboot(24 * HOUR, false);
    assert_eq!((bus.status().clock_doubt, bus.scan(&pass)), (Some(Doubt::Stopped), "show"));
    bus.obey(Command::ConfirmTime { time: None }).unwrap();
    bus.type_time("2021-06-10T07:30");
    assert_eq!(bus.status().clock_doubt, Some(Doubt::Guess));
    assert_eq!(bus.scan_after(400, &pass), "show");
    bus.input(Input::DepotTime(tomorrow.reading.system)).unwrap();
    assert_eq!((bus.status().clock_doubt, bus.scan_after(400, &pass)), (None, "accept"));
}

#[test]
fn a_clock_that_may_have_stood_refuses_what_has_expired_but_not_what_is_to_come() {
    let mut bus = Bench::veszprem();
    let yesterdays = bus.issue("day");
    bus.wait(48 * HOUR);
    let tomorrows = bus.issue("day");
    bus.reading.system -= TimeDelta::hours(24);
    bus.reading.uptime -= Duration::from_secs(24 * HOUR);
    bus.trip("8");
    bus.restart();
    assert_eq!([&yesterdays, &tomorrows].map(|code| bus.scan(code)), ["expired", "show"]);
}
