use super::*;
use crate::network::Position;
use crate::record::{Arrival, Reached};

/// Makes a bus whose driver is signed on. Line 1's third stop is outside the city.
fn in_town() -> Bench {
    let mut schedule = town();
    schedule.timetable.stops[2].zone = Some("suburban".to_owned());
    Bench::signed_on(&[shipped("budapest")], schedule)
}

impl Bench {
    fn journey(&mut self, id: Option<&str>) -> TripStatus {
        self.obey(Command::Journey { id: id.map(str::to_owned), departs: None }).unwrap();
        self.status().trip.unwrap()
    }

    fn offered(&self) -> Vec<String> {
        let offers = self.unit.offers(self.reading, self).unwrap();
        offers.iter().map(|it| it.journey.to_string()).collect()
    }

    fn stop_at(&self, id: &str) -> Position {
        self.schedule.timetable.stop(id).unwrap().position.unwrap()
    }

    fn stand(&mut self, position: Position, seconds: u32) -> TripStatus {
        for _ in 0..seconds {
            self.wait(1);
            let fix =
                Fix { time: self.reading.system, position: Some(position), is_standing: true };
            self.input(Input::Gps(fix)).unwrap();
        }
        self.status().trip.unwrap()
    }

    fn pass_gets(&mut self) -> &'static str {
        let pass = self.issue("weekly");
        self.scan(&pass)
    }
}

#[test]
fn a_block_offers_each_journey_after_the_last_however_late_and_through_a_restart() {
    let mut bus = in_town();
    assert_eq!(bus.refusal(Command::Block { id: Some("9".into()) }), "unknown-block");
    bus.obey(Command::Block { id: Some("2".into()) }).unwrap();
    assert_eq!(bus.offered()[..2], ["4-0720", "4-0740"]);
    assert_eq!(bus.journey(None).delay_s, Some(600));

    bus.wait(3600);
    bus.trip("21");
    bus.trip("3");
    bus.restart();
    assert_eq!(bus.offered()[..2], ["4-0740", "1-0820"]);
    for journey in bus.schedule.journeys.iter_mut().filter(|it| &*it.id == "4-0720") {
        journey.id = "renamed".into();
    }
    assert_eq!(bus.offered()[0], "4-0740");
    let last = bus.journal.len();
    bus.journey(None);
    let record = bus.journal[last..].iter().find(|it| it.journey.is_some()).unwrap();
    assert_eq!(record.journey.as_deref(), Some("4-0740"));
    assert_eq!(record.service_date, "2021-06-10".parse().ok());

    bus.obey(sign_off(0, false)).unwrap();
    assert_eq!(bus.status().block, None);
}

#[test]
fn with_no_block_the_offers_leave_about_now_from_about_here() {
    let mut bus = in_town();
    bus.trip("21");
    bus.stand(bus.stop_at("101"), 2);
    assert_eq!(bus.offered(), ["21-0720", "4-0720", "1-0800"]);
}

#[test]
fn a_journey_is_todays_unless_another_days_is_at_hand() {
    let mut bus = in_town();
    let date_of = |bus: &mut Bench, id| {
        bus.journey(Some(id));
        bus.journal.last().unwrap().service_date.unwrap().to_string()
    };
    assert_eq!(date_of(&mut bus, "4-2340"), "2021-06-10");
    bus.wait(16 * 3600 + 25 * 60);
    assert_eq!(date_of(&mut bus, "1-0000"), "2021-06-11");
    assert_eq!(date_of(&mut bus, "1-0800"), "2021-06-10");
    bus.wait(600);
    assert_eq!(date_of(&mut bus, "4-2340"), "2021-06-10");
    let unknown = Command::Journey { id: Some("x".into()), departs: None };
    assert_eq!(bus.refusal(unknown), "unknown-journey");
}

#[test]
fn an_early_bus_is_told_to_wait_and_its_delay_follows_it_along_the_road() {
    let mut bus = in_town();
    bus.journey(Some("1-0800"));
    let (first, second) = (bus.stop_at("101"), bus.stop_at("102"));
    assert_eq!(bus.stand(first, 60).delay_s, Some(-29 * 60));
    assert_eq!(bus.status().trip.unwrap().wait_until.unwrap().time().to_string(), "08:00:00");
    assert_eq!(bus.stand(first, 30 * 60).wait_until, None);
    for step in 1..=100 {
        bus.stand(first.towards(second, f64::from(step) / 200.0), 1);
    }
    // A minute late out, and then 100 s for what should take 90.
    assert!((68..76).contains(&bus.status().trip.unwrap().delay_s.unwrap()));

    bus.stand(second, 1);
    let Event::Stop(Arrival { how, delay_s, left, .. }) = bus.journal.last().unwrap().event else {
        panic!()
    };
    assert_eq!((how, delay_s), (Reached::Seen, Some(-19)));
    assert!((70..80).contains(&left.unwrap().delay_s.unwrap()));
}

#[test]
fn nobody_is_refused_for_the_zone_where_the_stop_is_in_doubt() {
    let mut bus = in_town();
    bus.journey(Some("1-0800"));
    let station = bus.stop_at("103");
    bus.stand(bus.stop_at("102"), 3);
    bus.stand(station, 3);
    assert_eq!(bus.pass_gets(), "wrong-zone");
    bus.wait(60);
    assert_eq!(bus.pass_gets(), "accept", "with no fix");
    bus.stand(bus.stop_at("104"), 3);
    bus.obey(Command::Stop { by: -1 }).unwrap();
    assert_eq!(bus.pass_gets(), "accept", "where the key and GPS disagree");
    bus.stand(station, 1);
    assert_eq!(bus.pass_gets(), "wrong-zone");
    bus.stand(Position { longitude: station.longitude + 0.02, ..station }, 5);
    assert_eq!(bus.pass_gets(), "accept", "on a diversion");

    let mut bus = in_town();
    bus.journey(Some("1-0800"));
    bus.obey(Command::Stop { by: 2 }).unwrap();
    assert_eq!(bus.pass_gets(), "wrong-zone");
    bus.wait(3600);
    assert_eq!(bus.pass_gets(), "accept", "with no GPS, and a driver who forgot the key");
}
