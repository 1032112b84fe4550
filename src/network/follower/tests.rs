use std::path::Path;

use fastrand::Rng;

use super::*;
use crate::network::{Call, Feed, Import, JourneyKey, Shape, Stop};

const SECOND: Duration = Duration::from_secs(1);

/// Returns the position that many metres north and east of a fixed origin.
fn at((north, east): (i32, i32)) -> Position {
    let origin = Position { latitude: 47.09, longitude: 17.9 };
    moved(origin, north.into(), east.into())
}

fn moved(from: Position, north: f64, east: f64) -> Position {
    let east = east / from.latitude.to_radians().cos();
    let latitude = from.latitude + north / 111_195.0;
    Position { latitude, longitude: from.longitude + east / 111_195.0 }
}

fn course(stops: &[(i32, i32)], shape: &[(i32, i32)]) -> Course {
    let stop = |place| Stop {
        id: String::new(),
        name: String::new(),
        number: 0,
        zone: None,
        position: Some(at(place)),
    };
    let shape: Vec<Position> = shape.iter().copied().map(at).collect();
    Course {
        headsign: String::new(),
        calls: stops.iter().map(|place| Call { stop: stop(*place), due: None }).collect(),
        shape: (!shape.is_empty()).then(|| Shape::through(&shape)),
    }
}

/// A bus whose every fix is out by `noise` metres (one standard deviation) in each direction.
struct Drive {
    follower: Follower,
    random: Rng,
    noise: f64,
    here: Position,
    /// Seconds of the present gap that have passed and that are to come.
    gap: (u32, u32),
    last: Option<CoursePosition>,
    /// The calls that the follower reported, in turn.
    calls: Vec<usize>,
}

impl Drive {
    fn new(course: &Course, seed: u64, noise: f64) -> Self {
        let follower = Follower::new(course, 0).unwrap();
        let (random, here) = (Rng::with_seed(seed), course.calls[0].stop.position.unwrap());
        Self { follower, random, noise, here, gap: (0, 0), last: None, calls: vec![0] }
    }

    fn tick(&mut self, is_standing: bool) {
        if self.gap.1 > 0 {
            (self.gap, self.last) = ((self.gap.0 + 1, self.gap.1 - 1), None);
            return;
        }
        let radius = self.noise * (-2.0 * (1.0 - self.random.f64()).ln()).sqrt();
        let (north, east) = (self.random.f64() * std::f64::consts::TAU).sin_cos();
        let fix = moved(self.here, north * radius, east * radius);
        let on_course =
            self.follower.hear(fix, is_standing, SECOND * (1 + std::mem::take(&mut self.gap.0)));
        if self.calls.last() != Some(&on_course.call) {
            self.calls.push(on_course.call);
        }
        self.last = Some(on_course);
    }

    fn to(&mut self, there: Position) -> &mut Self {
        let (from, steps) = (self.here, (self.here.metres_to(there) / 10.0).ceil());
        for step in 1..=steps as u32 {
            self.here = from.towards(there, f64::from(step) / steps);
            self.tick(false);
        }
        self
    }

    fn by(&mut self, corners: &[(i32, i32)]) -> &mut Self {
        corners.iter().fold(self, |drive, corner| drive.to(at(*corner)))
    }

    /// Stands still, and returns the call that the follower then reports.
    fn stand(&mut self, seconds: u32) -> usize {
        (0..seconds).for_each(|_| self.tick(true));
        *self.calls.last().unwrap()
    }
}

/// Returns a drive for each noise level and seed, with and without the shape.
fn drives(stops: &[(i32, i32)], shape: &[(i32, i32)]) -> impl Iterator<Item = Drive> + use<> {
    let courses = [course(stops, shape), course(stops, &[])];
    let kinds = [(0, 0.0)].into_iter().chain((1..20).map(|seed| (seed, 30.0)));
    kinds.flat_map(move |(seed, noise)| courses.clone().map(|it| Drive::new(&it, seed, noise)))
}

const SPUR: [(i32, i32); 5] = [(0, 0), (445, 0), (1000, 0), (489, 15), (445, 757)];

#[test]
fn on_a_spur_the_stop_of_the_way_back_waits_its_turn() {
    for mut drive in drives(&SPUR, &SPUR) {
        assert_eq!(drive.by(&SPUR[1..2]).stand(20), 1);
        assert_eq!(drive.by(&[(489, 0)]).stand(600), 1, "across the road from it");
        for (call, stop) in SPUR.iter().enumerate().skip(2) {
            assert_eq!(drive.by(&[*stop]).stand(20), call);
        }
        assert_eq!(drive.calls, [0, 1, 2, 3, 4]);
    }
}

#[test]
fn a_loop_is_driven_round_without_halting_and_a_layover_does_not_end_it() {
    let stops = [(0, 0), (500, 0), (500, 600), (-300, 600), (-300, 10), (0, 0)];
    for mut drive in drives(&stops, &stops) {
        assert_eq!(drive.stand(900), 0);
        drive.by(&stops[1..]).stand(15);
        assert_eq!(drive.calls, [0, 1, 2, 3, 4, 5]);
    }
}

#[test]
fn a_diversion_is_a_doubt_until_the_bus_is_back_and_crossing_the_way_home_skips_nothing() {
    let stops =
        [(0, 0), (500, 0), (1000, 0), (1500, 0), (3000, 0), (3000, 300), (700, 300), (0, 300)];
    for mut drive in drives(&stops, &stops) {
        assert_eq!(drive.by(&[(500, 0), (500, -500)]).stand(5), 1);
        assert!(!drive.last.unwrap().is_sure);
        assert_eq!(drive.by(&[(1500, -500), (1500, 0)]).stand(20), 3);
        assert!(drive.last.unwrap().is_sure);
    }
    for mut drive in drives(&stops, &stops).step_by(2) {
        drive.by(&[(500, 0), (700, 0), (700, 310)]).stand(120);
        drive.by(&[(700, 600), (1000, 600), (1000, 0)]).stand(20);
        assert_eq!(drive.calls, [0, 1, 2]);
    }
}

#[test]
fn a_short_cut_or_minutes_with_no_fix_are_caught_up_with() {
    for mut drive in drives(&SPUR, &SPUR) {
        assert_eq!(drive.by(&[SPUR[1], SPUR[4]]).stand(20), 4);
    }
    for mut drive in drives(&SPUR, &SPUR) {
        drive.by(&[(200, 0)]).gap.1 = 150;
        assert_eq!(drive.by(&SPUR[1..]).stand(20), 4);
        assert!(drive.calls.is_sorted());
    }
}

#[test]
fn a_wild_fix_skips_nothing_and_a_wrong_guess_is_taken_back() {
    let mut drive = Drive::new(&course(&SPUR, &[]), 0, 0.0);
    let mut leap = |to: (i32, i32), seconds: u32| {
        drive.here = at(to);
        drive.stand(seconds)
    };
    assert_eq!([leap(SPUR[0], 5), leap(SPUR[4], 1), leap(SPUR[0], 5)], [0, 0, 0]);
    assert_eq!([leap(SPUR[4], 5), leap(SPUR[0], 5), leap(SPUR[1], 1)], [4, 0, 1]);
    assert_eq!(leap(SPUR[0], 5), 1, "a stop that was reached in its turn stands");
}

/// The roads are the feed's own shapes, whether or not the follower is given them.
#[test]
#[ignore = "KALAUZ_FEED names a GTFS feed with shapes, which runs on 2026-12-18"]
fn seeded_drives_along_every_journey_of_a_real_feed_serve_each_stop_in_order() {
    let feed = Feed::open(Path::new(&std::env::var("KALAUZ_FEED").unwrap())).unwrap();
    let import = Import::read(feed, &[], "UTC".parse().unwrap(), &|_, _| ()).unwrap();
    let schedule = &import.schedule;
    let departures = schedule
        .timetable
        .departures("2026-12-18".parse().unwrap(), &JourneyKey::ALL, schedule)
        .unwrap();
    assert_eq!(departures.len(), import.journeys);
    for (departure, place) in departures.iter().zip(0..) {
        let course = departure.course(schedule).unwrap();
        let road = Track::of(&course).unwrap();
        let shapeless = Course { shape: None, ..course.clone() };
        for (seed, course) in (100 * place..).zip([&course, &shapeless].repeat(10)) {
            let mut drive = Drive::new(course, seed, 30.0);
            let context = format!("journey {}, seed {seed}", departure.run.journey);
            drive.stand(60);
            for (call, leg) in (1..).zip(road.marks.windows(2)) {
                let is_last = call + 1 == road.marks.len();
                if drive.random.u8(..5) == 0 {
                    drive.gap.1 = drive.random.u32(30..240);
                }
                road.points[leg[0]..=leg[1]].iter().for_each(|point| _ = drive.to(point.position));
                if is_last || drive.random.u8(..4) > 0 {
                    let said = drive.stand(if is_last { 260 } else { 20 });
                    let is_sure = drive.last.is_some_and(|it| it.is_sure);
                    assert!(said == call || !(is_sure || is_last), "{context}: {said} at {call}");
                }
            }
            assert!(drive.calls.is_sorted(), "{context}: {:?}", drive.calls);
        }
    }
}
