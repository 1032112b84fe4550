//! An inspection fines nobody who paid.

use super::*;

fn way(line: &str, direction: usize, position: usize) -> Command {
    Command::Trip { line: line.into(), direction: Some(direction), position: Some(position) }
}

/// Makes a bus on line 1, at its first stop of five.
fn in_town() -> Bench {
    let mut bus = Bench::signed_on(&[shipped("veszprem")], town());
    bus.trip("1");
    bus
}

/// One passenger stamps a ticket, and one buys one.
fn board(bus: &mut Bench) -> [String; 2] {
    let stamped = bus.issue("single");
    assert_eq!(bus.scan(&stamped), "accept");
    [stamped, bus.buy("single-onboard")]
}

fn drive(bus: &mut Bench, stops: usize) {
    for _ in 0..stops {
        bus.wait(240);
        bus.obey(Command::Stop { by: 1 }).unwrap();
    }
}

/// Returns what the inspector sees, which is the same for both tickets.
fn inspect(bus: &mut Bench, codes: &[String; 2]) -> &'static str {
    bus.obey(Command::Lock).unwrap();
    let [stamped, bought] = codes.each_ref().map(|code| bus.scan_after(5, code));
    assert_eq!(stamped, bought);
    stamped
}

#[test]
fn who_paid_at_the_terminus_is_green_on_the_return_trip_and_who_rode_there_is_amber() {
    let mut bus = in_town();
    drive(&mut bus, 1);
    let outbound = board(&mut bus);
    drive(&mut bus, 3);
    let waiting = board(&mut bus);
    bus.wait(900);
    bus.obey(way("1", 1, 0)).unwrap();
    assert_eq!(waiting.each_ref().map(|code| bus.scan(code)), ["already-used"; 2]);
    assert_eq!(inspect(&mut bus, &waiting), "accept");
    assert_eq!(inspect(&mut bus, &outbound), "show");
    let message = bus.last_message();
    assert!(message.ends_with("Sold at 2021-06-10 07:34, Jutasi út."), "{message}");

    bus.wait(3 * HOUR);
    bus.obey(way("1", 0, 0)).unwrap();
    assert_eq!(inspect(&mut bus, &outbound), "already-used");
}

#[test]
fn a_trip_that_is_keyed_in_again_keeps_its_passengers_and_another_makes_them_amber() {
    for (again, outcome) in [
        (vec![way("1", 0, 3)], "accept"),
        (vec![way("1", 0, 0)], "show"),
        (vec![way("1", 0, 3), way("1", 0, 3)], "accept"),
        (vec![way("1", 1, 1)], "show"),
        (vec![way("4", 0, 0), way("1", 0, 3)], "show"),
        (vec![], "accept"),
    ] {
        let mut bus = in_town();
        let codes = board(&mut bus);
        drive(&mut bus, 3);
        bus.obey(Command::EndTrip).unwrap();
        again.iter().for_each(|command| _ = bus.obey(command.clone()).unwrap());
        bus.reboot(30, true);
        assert_eq!(inspect(&mut bus, &codes), outcome, "{again:?}");
    }
}

#[test]
fn without_a_network_only_a_trip_too_short_to_be_whole_is_known_to_go_on() {
    for (minutes, outcome) in [(3, "accept"), (25, "show")] {
        let mut bus = Bench::veszprem();
        let codes = board(&mut bus);
        bus.wait(minutes * 60);
        bus.trip("8");
        assert_eq!(inspect(&mut bus, &codes), outcome);
    }
}

#[test]
fn ending_a_trip_or_starting_another_by_mistake_can_be_undone_for_half_an_hour() {
    for mistake in [Command::EndTrip, way("4", 1, 0)] {
        let mut bus = in_town();
        drive(&mut bus, 2);
        let (before, codes) = (bus.status().trip, board(&mut bus));
        bus.obey(mistake).unwrap();
        bus.obey(Command::ResumeTrip).unwrap();
        assert_eq!((bus.status().trip, bus.scan(&codes[1])), (before, "accept"));
        assert_eq!(inspect(&mut bus, &codes), "accept");
        bus.obey(Command::EndTrip).unwrap();
        bus.wait(HOUR / 2);
        assert_eq!(bus.refusal(Command::ResumeTrip), "nothing-to-resume");
    }
}

#[test]
fn an_inspection_ends_with_its_trip_or_when_it_is_forgotten() {
    let endings: [fn(&mut Bench); 3] = [
        |bus| bus.trip("4"),
        |bus| {
            bus.obey(Command::EndTrip).unwrap();
            bus.trip("4");
        },
        |bus| bus.wait(2 * HOUR),
    ];
    for end in endings {
        let mut bus = in_town();
        bus.obey(Command::Lock).unwrap();
        end(&mut bus);
        board(&mut bus);
    }
}

#[test]
fn a_ticket_sold_after_the_inspection_began_is_amber_with_its_time() {
    let mut bus = in_town();
    bus.obey(Command::Lock).unwrap();
    bus.wait(60);
    let late = bus.buy("single-onboard");
    assert_eq!(bus.scan(&late), "show");
    assert!(bus.last_message().contains("after the inspection began, at 2021-06-10 07:31"));
    for (wait, outcome) in [(5, "show"), (600, "accept")] {
        bus.obey(Command::Unlock).unwrap();
        bus.wait(wait);
        bus.obey(Command::Lock).unwrap();
        assert_eq!(bus.scan(&late), outcome);
    }
}

#[test]
fn who_had_no_chance_to_stamp_is_amber() {
    let mut bus = in_town();
    let [early, unused] = ["single"; 2].map(|id| bus.issue(id));
    bus.obey(Command::EndTrip).unwrap();
    assert_eq!(bus.scan(&early), "no-trip");
    bus.trip("4");
    bus.obey(Command::Lock).unwrap();
    assert_eq!([&early, &unused].map(|code| bus.scan(code)), ["show", "not-stamped"]);
    drive(&mut bus, 1);
    assert_eq!(bus.scan(&unused), "show");
}

#[test]
fn a_trip_that_is_never_ended_keeps_no_single_good() {
    type Wait = fn(&mut Bench);
    let days: [(Wait, &str); 3] = [
        (|bus| bus.wait(48 * HOUR), "already-used"),
        (|bus| bus.reboot(48 * HOUR, true), "already-used"),
        (|bus| bus.reboot(48 * HOUR, false), "show"),
    ];
    for (pass_two_days, outcome) in days {
        let mut bus = in_town();
        let codes = board(&mut bus);
        bus.wait(5);
        pass_two_days(&mut bus);
        assert_eq!((bus.scan(&codes[1]), inspect(&mut bus, &codes)), (outcome, outcome));
    }
}

#[test]
fn a_mistyped_time_makes_no_paid_ride_red() {
    let mut bus = in_town();
    let codes = board(&mut bus);
    bus.type_time("2023-01-01T00:00");
    assert_eq!(inspect(&mut bus, &codes), "accept");
}
