use super::*;

const BOOT: Boot = Boot { id: BootId(1), has_battery_clock: true };
const HOUR: TimeDelta = TimeDelta::hours(1);

fn truth(seconds: u64) -> Moment {
    "2026-12-18T07:45:00Z".parse::<Moment>().unwrap() + Duration::from_secs(seconds)
}

fn reading(seconds: u64, error: TimeDelta) -> Reading {
    Reading { system: truth(seconds) + error, uptime: Duration::from_secs(seconds) }
}

fn clock_off_by(error: TimeDelta) -> Clock {
    Clock::start(reading(0, error), BOOT, truth(0) - HOUR * 8, truth(0) - HOUR * 9, None)
}

fn says(clock: &Clock) -> (Moment, Option<Doubt>) {
    (clock.time().now, clock.time().doubt)
}

fn hear_gps_thrice(clock: &mut Clock, told: Moment) {
    (0..3).for_each(|_| _ = clock.hear_gps(told, truth(0)));
}

#[test]
fn waking_in_1970_carries_on_from_the_last_record_until_the_depot_speaks() {
    let mut clock = clock_off_by(Moment::UNIX_EPOCH - truth(0));
    assert_eq!(says(&clock), (truth(0) - HOUR * 8, Some(Doubt::Behind)));
    clock.hear_depot(truth(0));
    assert_eq!(says(&clock), (truth(0), None));
}

#[test]
fn a_jump_either_way_is_doubted_and_a_wild_one_is_not_followed() {
    for (days, followed) in [(1, true), (-1, true), (9_000, false), (-20_000, false)] {
        let jumped = reading(10, TimeDelta::days(days));
        let clock = clock_off_by(TimeDelta::zero()).at(jumped);
        let now = if followed { jumped.system } else { truth(10) };
        assert_eq!(says(&clock), (now, Some(Doubt::Jumped)));
    }
}

#[test]
fn one_wild_gps_reading_changes_nothing() {
    let mut clock = clock_off_by(TimeDelta::zero());
    clock.hear_gps(truth(0) + TimeDelta::days(2_000), truth(0));
    assert_eq!(says(&clock), (truth(0), None));
}

#[test]
fn a_rolled_over_receiver_sets_the_right_date_whatever_year_was_typed() {
    let mut clock = clock_off_by(TimeDelta::days(-20_000));
    clock.hear_driver(truth(0) + TimeDelta::days(13_000));
    hear_gps_thrice(&mut clock, truth(0) - TimeDelta::days(7_168));
    assert_eq!(says(&clock), (truth(0), None));
}

#[test]
fn the_depot_and_gps_each_outrank_the_clock_and_the_driver() {
    let witnesses: [fn(&mut Clock); 2] =
        [|it| _ = it.hear_depot(truth(0)), |it| hear_gps_thrice(it, truth(0))];
    for hear in witnesses {
        let mut clock = clock_off_by(HOUR);
        clock.hear_driver(truth(0) - HOUR);
        hear(&mut clock);
        assert_eq!(says(&clock), (truth(0), None));
        clock.hear_driver(truth(0) + HOUR);
        assert_eq!(says(&clock.at(reading(10, HOUR * 30))), (truth(10), None));
    }
}

#[test]
fn between_the_depot_and_gps_the_clock_decides_or_else_the_driver() {
    for (error, doubt) in [(TimeDelta::zero(), None), (HOUR * 5, Some(Doubt::Disputed))] {
        let mut clock = clock_off_by(error);
        clock.hear_depot(truth(0) + HOUR);
        hear_gps_thrice(&mut clock, truth(0));
        assert_eq!((clock.time().doubt, clock.rival()), (doubt, doubt.map(|_| truth(0))));
        clock.hear_driver(truth(0));
        clock.hear_depot(truth(0) + HOUR);
        assert_eq!(says(&clock), (truth(0), None));
    }
}

#[test]
fn a_typed_time_is_a_guess_until_it_agrees_with_the_clock() {
    let mut clock = clock_off_by(TimeDelta::zero());
    clock.hear_driver(truth(0) + HOUR);
    clock.confirm();
    assert_eq!(says(&clock), (truth(0) + HOUR, Some(Doubt::Guess)));
    assert_eq!((clock.time().likely, clock.rival()), (truth(0), Some(truth(0))));
    clock.hear_driver(truth(60));
    assert_eq!(says(&clock), (truth(0), None));
}

#[test]
fn one_key_confirms_a_long_rest_but_not_a_jump_or_a_year() {
    let jumped = clock_off_by(TimeDelta::zero()).at(reading(10, HOUR * 30));
    let clocks = [clock_off_by(TimeDelta::days(90)), clock_off_by(TimeDelta::days(365)), jumped];
    let doubts = clocks.map(|mut clock| clock.confirm().doubt);
    assert_eq!(doubts, [None, Some(Doubt::Guess), Some(Doubt::Guess)]);
}

#[test]
fn a_stick_from_the_clocks_future_shows_that_it_is_behind() {
    let mut clock = clock_off_by(-HOUR * 7);
    clock.hear_signed_time(truth(0) - HOUR);
    assert_eq!(says(&clock), (truth(0) - HOUR, Some(Doubt::Behind)));
}
