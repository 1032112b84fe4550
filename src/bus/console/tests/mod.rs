//! The console against the real unit, by keys alone.

mod looks;
mod queue;
mod work;

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;

use super::draw::{self, Cells, TouchAreas};
use super::input::Key;
use super::state::ConsoleState;
use crate::bus::service::{DepotLink, Request, RoadChoices, Snapshot, View};
use crate::bus::unit::tests::{Bench, town};
use crate::bus::unit::{Answer, Input, JourneyChoice, PrintReport};
use crate::fare::Money;
use crate::fare::tests::shipped;
use crate::network::{self, Schedule};
use crate::record::{DeviceState, Event, PrintFault};
use crate::support::error::Result;
use crate::support::text::Language;

const SIGN_ON: &str = "1\n1234\n5000\n";

struct Cab {
    bus: Bench,
    state: ConsoleState,
    /// The fault that each print meets, or `None` if tickets come out.
    fault: Option<PrintFault>,
    requests: Vec<Request>,
}

impl Cab {
    fn new(language: Language, tariff: &str, schedule: Schedule) -> Self {
        let bus = Bench::new(&[shipped(tariff)], schedule);
        let (schedule, (today, town)) = (&bus.schedule, bus.unit.today(bus.reading));
        let first_of = |block| {
            let key = network::JourneyKey::Block(block);
            schedule.timetable.departures(today, &key, schedule).unwrap().into_iter().next()
        };
        let blocks = ["1", "2"]
            .into_iter()
            .filter_map(first_of)
            .map(|it| JourneyChoice::of(&it, town))
            .collect();
        let mut state = ConsoleState::new(language);
        state.road_choices = RoadChoices { network: schedule.timetable.outline(today), blocks };
        let mut cab = Self { bus, state, fault: None, requests: Vec::new() };
        cab.refresh();
        cab
    }

    fn in_town(language: Language) -> Self {
        Self::new(language, "veszprem", town())
    }

    /// Returns a cab whose driver is signed on and on line 8, with no timetable.
    fn on_line_8(language: Language, tariff: &str) -> Self {
        let mut cab = Self::new(language, tariff, Schedule::default());
        cab.keys(&format!("{SIGN_ON}8\n"));
        cab
    }

    fn refresh(&mut self) {
        let (unit, reading) = (&self.bus.unit, self.bus.reading);
        let snapshot =
            Snapshot { status: unit.status(reading), pending: 3, depot: DepotLink::default() };
        let offers = unit.offers(reading, &self.bus).unwrap();
        let (choices, bill) = (unit.choices(reading), self.state.quote());
        self.state.set_view(Some(View { snapshot, offers, choices, bill }));
    }

    fn wait(&mut self, seconds: u64) {
        self.bus.wait(seconds);
        self.refresh();
    }

    fn keys(&mut self, keys: &str) {
        for key in keys.chars() {
            let Some(request) = self.state.press(Key::of(key).unwrap()) else { continue };
            let answer = self.serve(&request);
            self.refresh();
            self.state.take_answer(&request, answer);
            self.requests.push(request);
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
        self.bus.scan(&code);
        self.refresh();
    }

    fn draw(&self, width: u16, height: u16) -> (Buffer, TouchAreas) {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        let touch_areas =
            draw::console(&self.state, None, &mut Cells::new(buffer.area, &mut buffer));
        (buffer, touch_areas)
    }

    fn screen(&self) -> String {
        text(&self.draw(80, 24).0)
    }

    fn events<T>(&self, pick: impl Fn(&Event) -> Option<T>) -> Vec<T> {
        self.bus.journal.iter().filter_map(|record| pick(&record.event)).collect()
    }

    /// Returns the number of tickets in each sale record.
    fn sales(&self) -> Vec<usize> {
        self.events(|event| if let Event::Sale(it) = event { Some(it.tickets.len()) } else { None })
    }
}

fn text(buffer: &Buffer) -> String {
    let row = |row: &[Cell]| row.iter().map(Cell::symbol).collect::<String>();
    let rows = buffer.content.chunks(buffer.area.width.into());
    rows.map(|it| row(it).trim_end().to_owned() + "\n").collect()
}
