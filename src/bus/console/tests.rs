//! The console against the real unit, by keys alone.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;

use super::desk::Desk;
use super::keys::Key;
use super::{display, render};
use crate::bus::service::{Atlas, DepotLink, Request, Snapshot, View};
use crate::bus::unit::tests::{Bench, town};
use crate::bus::unit::{Answer, Input, Offered, PrintReport};
use crate::fare::Money;
use crate::fare::tests::shipped;
use crate::network::{self, Schedule};
use crate::record::{DeviceState, Event, PrintFault};
use crate::support::error::Result;
use crate::support::text::Language;

const SIGN_ON: &str = "1\n1234\n5000\n";

struct Cab {
    bus: Bench,
    desk: Desk,
    /// What becomes of each print; it comes out if nothing.
    fault: Option<PrintFault>,
}

impl Cab {
    fn new(language: Language, schedule: Schedule) -> Self {
        let mut cab = Self {
            bus: Bench::new(&[shipped("veszprem")], schedule),
            desk: Desk::new(language),
            fault: None,
        };
        let (schedule, (today, town)) = (&cab.bus.schedule, cab.bus.unit.today(cab.bus.reading));
        let first_of = |block| {
            schedule
                .timetable
                .departures(today, &network::Key::Block(block), schedule)
                .unwrap()
                .into_iter()
                .next()
        };
        let blocks =
            ["1", "2"].into_iter().filter_map(first_of).map(|it| Offered::of(&it, town)).collect();
        cab.desk.atlas = Atlas { network: schedule.timetable.outline(today), blocks };
        cab.refresh();
        cab
    }

    fn in_town(language: Language) -> Self {
        Self::new(language, town())
    }

    fn refresh(&mut self) {
        let snapshot = Snapshot {
            status: self.bus.unit.status(self.bus.reading),
            pending: 3,
            depot: DepotLink::default(),
        };
        let offers = self.bus.unit.offers(self.bus.reading, &self.bus).unwrap();
        self.desk.show(Some(View {
            snapshot,
            offers,
            choices: self.bus.unit.choices(self.bus.reading),
        }));
    }

    fn keys(&mut self, keys: &str) {
        for key in keys.chars() {
            let Some(request) = self.desk.press(Key::of_char(key).unwrap()) else { continue };
            let answer = self.serve(&request);
            self.refresh();
            self.desk.hear(&request, answer);
        }
    }

    fn serve(&mut self, request: &Request) -> Result<Answer> {
        let printed_before = self.bus.pages.len();
        let answer = self.bus.input(match request.clone() {
            Request::SignOn { id, pin, role } => {
                Input::SignOn { id, role, pin_is_right: pin == "1234" }
            }
            Request::Obey(command) => Input::Command(command),
            other => panic!("{other:?}"),
        });
        let receipts =
            self.bus.pages[printed_before..].iter().filter_map(|page| page.receipt().cloned());
        let report = match self.fault {
            None => PrintReport::of_printed(receipts.collect()),
            Some(fault) => PrintReport {
                unknown: receipts.map(|it| (it, fault)).collect(),
                ..PrintReport::default()
            },
        };
        self.bus.input(Input::Printed(report)).unwrap();
        answer
    }

    fn scan(&mut self, product: &str) {
        let code = self.bus.issue(product);
        self.bus.wait(1);
        self.bus.scan(&code);
        self.refresh();
    }

    fn draw(&self, width: u16, height: u16) -> (Buffer, render::Targets) {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        let targets = render::draw(&self.desk, buffer.area, &mut buffer);
        (buffer, targets)
    }

    fn sales(&self) -> Vec<(usize, Option<Money>)> {
        let sale = |event: &Event| {
            if let Event::Sale(it) = event { Some((it.tickets.len(), it.tendered)) } else { None }
        };
        self.bus.journal.iter().filter_map(|record| sale(&record.event)).collect()
    }
}

fn text(buffer: &Buffer) -> String {
    let rows = buffer.content.chunks(buffer.area.width.into());
    rows.map(|row| {
        row.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned() + "\n"
    })
    .collect()
}

/// Goes through every screen, and lets `look` see each.
fn tour(language: Language, mut look: impl FnMut(&str, &Cab)) {
    type Step = (&'static str, fn(&mut Cab));
    #[rustfmt::skip]
    let steps: [Step; 38] = [
        ("driver id",        |cab| cab.keys("1")),
        ("PIN",              |cab| cab.keys("\n999")),
        ("float",            |cab| cab.keys("\n5000")),
        ("wrong PIN",        |cab| cab.keys("\n")),
        ("line",             |cab| cab.keys("1234\n\n8")),
        ("lines numbered 8", |cab| cab.keys("\n")),
        ("direction",        |cab| cab.keys("2")),
        ("stop",             |cab| cab.keys("1")),
        ("at rest",          |cab| cab.keys("1")),
        ("pay",              |cab| cab.keys("1")),
        ("other amount",     |cab| cab.keys("+0700")),
        ("change",           |cab| cab.keys("\n5")),
        ("sold",             |cab| cab.keys("\n")),
        ("card",             |cab| cab.keys("2*")),
        ("green",            |cab| { cab.keys("\n"); cab.scan("day") }),
        ("red",              |cab| cab.scan("connecting-monthly")),
        ("paper passes",     |cab| { cab.bus.wait(30); cab.refresh(); cab.keys("5") }),
        ("free travel",      |cab| cab.keys(".6")),
        ("pass to check",    |cab| cab.keys("17")),
        ("its start",        |cab| cab.keys("20601")),
        ("void",             |cab| { cab.keys("\n"); cab.bus.wait(30); cab.refresh(); cab.keys("8") }),
        ("void reason",      |cab| cab.keys("1")),
        ("voided",           |cab| cab.keys("1")),
        ("terminus",         |cab| cab.keys("999")),
        ("amber",            |cab| { cab.keys("013\n11"); cab.scan("connecting-monthly") }),
        ("menu",             |cab| cab.keys("0")),
        ("inspection",       |cab| cab.keys("3")),
        ("inspector",        |cab| cab.keys("+555")),
        ("certificate",      |cab| cab.keys("...+1312")),
        ("notice",           |cab| cab.keys("\n")),
        ("offence",          |cab| cab.keys("+")),
        ("penalty payment",  |cab| cab.keys("1")),
        ("unknown print",    |cab| { cab.keys("1*"); cab.fault = Some(PrintFault::Held); cab.keys("1\n") }),
        ("paper ticket",     |cab| { cab.bus.printer(DeviceState::Offline); cab.keys("+1\n70") }),
        ("clock",            |cab| { cab.keys("\n"); cab.bus.reading.system += chrono::TimeDelta::hours(13); cab.refresh() }),
        ("typing the time",  |cab| cab.keys("-2035")),
        ("count",            |cab| cab.keys("\n0916300")),
        ("is that all",      |cab| cab.keys("\n")),
    ];
    let mut cab = Cab::in_town(language);
    for (name, step) in steps {
        step(&mut cab);
        look(name, &cab);
    }
    cab.keys("+");
    look("summary", &cab);
    cab.desk.show(None);
    look("no service", &cab);
}

#[test]
fn every_screen_in_both_languages() {
    for language in [Language::Hu, Language::En] {
        let mut screens = String::new();
        tour(language, |name, cab| {
            screens += &format!("{:=<80}\n{}", format!("== {name} "), text(&cab.draw(80, 24).0))
        });
        insta::assert_snapshot!(language.tag(), screens);
    }
}

#[test]
fn every_key_can_be_seen_and_touched_on_a_small_screen_and_no_size_panics() {
    tour(Language::Hu, |name, cab| {
        for (width, height) in [(80, 24), (66, 25), (40, 12)] {
            let (buffer, targets) = cab.draw(width, height);
            for button in cab.desk.panel().buttons.into_iter().flatten() {
                assert!(
                    text(&buffer).contains(&format!("[{}]", button.key.legend())),
                    "{name} at {width}: {button:?}"
                );
                assert!(
                    targets.iter().any(|(area, key)| *key == button.key && !area.is_empty()),
                    "{name} at {width}: {button:?}"
                );
            }
            let mut colours = buffer.content.iter().flat_map(|cell| [cell.fg, cell.bg]);
            assert!(colours.all(|colour| !matches!(colour, Color::Rgb(..) | Color::Indexed(_))));
        }
        for (width, height) in [(0, 0), (1, 1), (7, 3), (20, 6), (250, 80)] {
            assert!(
                cab.draw(width, height)
                    .1
                    .iter()
                    .all(|(area, _)| area.right() <= width && area.bottom() <= height)
            );
        }
    });
}

#[test]
fn a_whole_shift_by_keypad_takes_two_keys_a_sale_and_three_with_a_note() {
    let mut cab = Cab::new(Language::Hu, Schedule::default());
    cab.keys(SIGN_ON);
    cab.keys("8+\n");
    assert_eq!(cab.bus.unit.status(cab.bus.reading).trip.unwrap().line.as_str(), "8A");

    let keys_to_sell = |cab: &mut Cab, keys: &str| {
        let before = cab.sales().len();
        1 + keys
            .split_inclusive(|_| true)
            .position(|key| (cab.keys(key), cab.sales().len() > before).1)
            .unwrap()
    };
    assert_eq!(
        ["1\n", "15\n", "2\n", "1++6\n"].map(|keys| keys_to_sell(&mut cab, keys)),
        [2, 3, 2, 5]
    );
    assert_eq!(
        cab.sales(),
        [(1, None), (1, Some(Money::forints(1_000))), (1, None), (3, Some(Money::forints(2_000)))]
    );

    cab.keys("4261811");
    cab.scan("connecting-monthly");
    cab.keys("+096650\n+");
    let Some(Event::SignOff { expected, difference, .. }) =
        cab.bus.journal.last().map(|record| record.event.clone())
    else {
        panic!("no sign-off")
    };
    assert_eq!((expected, difference), (Money::forints(6_650), Money::ZERO));
    assert_eq!(
        cab.bus.journal.iter().map(|record| record.event.boardings()).sum::<i64>(),
        5 + 2 - 1 + 1
    );
}

#[test]
fn a_question_that_was_put_off_comes_back_with_the_printer() {
    let mut cab = Cab::new(Language::En, Schedule::default());
    cab.fault = Some(PrintFault::Cleared);
    cab.keys(&format!("{SIGN_ON}8\n15\n"));
    let is_asked = |cab: &Cab| cab.desk.panel().card.title.contains("come out");
    assert!(is_asked(&cab) && cab.desk.panel().card.lines.contains(&"CHANGE 670 Ft".to_owned()));
    cab.keys(".");
    for (state, asks) in [(DeviceState::PaperOut, false), (DeviceState::Ready, true)] {
        cab.bus.printer(state);
        cab.refresh();
        assert_eq!(is_asked(&cab), asks);
    }
}

#[test]
fn an_annual_pass_has_its_year_asked_and_a_start_ahead_is_not_expired() {
    let mut cab = Cab::new(Language::En, Schedule::default());
    cab.keys(&format!("{SIGN_ON}8\n"));
    let mut check = |product: &str, keys: &str| {
        let passes = cab.bus.unit.choices(cab.bus.reading).passes;
        let place = passes.iter().position(|it| it.id == product).unwrap();
        cab.keys(&format!("7{}{}{keys}", "+".repeat(place / 9), place % 9 + 1));
        cab.desk.panel().card.lines.join(" ")
    };
    assert!(check("connecting-annual-bearer", "0301\n1").starts_with("Valid until 2022-03-01"));
    assert!(
        check("connecting-annual-bearer", "0301\n2").contains("Its start was taken as 2020-03-01")
    );
    assert!(check("monthly", "0612\n").starts_with("Valid only from 2021-06-12"));
}

#[test]
fn a_trip_ended_by_mistake_is_taken_up_again_from_the_menu() {
    let mut cab = Cab::in_town(Language::En);
    cab.keys(&format!("{SIGN_ON}4\n119"));
    let before = cab.bus.unit.status(cab.bus.reading).trip;
    cab.keys("05");
    assert!(cab.desk.panel().card.lines.concat().contains("by mistake"));
    cab.keys("-4");
    assert_eq!(cab.bus.unit.status(cab.bus.reading).trip, before);
}

#[test]
fn no_repeat_of_one_key_sells_twice() {
    for key in "0123456789+-*.\n".chars() {
        let mut cab: Cab = Cab::new(Language::Hu, Schedule::default());
        cab.keys(&format!("{SIGN_ON}8\n1{}", key.to_string().repeat(30)));
        assert_eq!(cab.sales().len(), usize::from(key == '\n'), "{key:?}");
    }
}

#[test]
fn the_passengers_display_shows_the_verdict_and_never_the_number() {
    for language in [Language::Hu, Language::En] {
        let mut cab: Cab = Cab::in_town(language);
        let mut screens = String::new();
        let steps: [fn(&mut Cab); 4] = [
            |_| (),
            |cab| cab.keys(&format!("{SIGN_ON}4\n11")),
            |cab| cab.scan("monthly"),
            |cab| cab.scan("connecting-monthly"),
        ];
        for step in steps {
            step(&mut cab);
            let mut buffer = Buffer::empty(Rect::new(0, 0, 80, 24));
            display::draw(
                Some(&cab.bus.unit.status(cab.bus.reading)),
                language,
                buffer.area,
                &mut buffer,
            );
            screens += &(text(&buffer) + &"=".repeat(80) + "\n");
        }
        assert!(!screens.contains("123456AB"));
        insta::assert_snapshot!(format!("display-{}", language.tag()), screens);
    }
}

#[test]
fn once_on_a_block_one_key_starts_each_journey() {
    let mut cab = Cab::in_town(Language::En);
    let journey = |cab: &Cab| cab.bus.unit.status(cab.bus.reading).trip.unwrap().journey.unwrap();
    cab.keys(&format!("{SIGN_ON}*92\n\n"));
    assert_eq!(&*journey(&cab), "4-0720");
    assert_eq!(cab.desk.panel().card.lines, ["Next: Haszkovó", "10 min late"]);
    cab.keys("99999*");
    assert_eq!(&*journey(&cab), "4-0740");
}
