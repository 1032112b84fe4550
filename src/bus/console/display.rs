//! The passenger's side: line and next stops, each verdict in large type, and what is to be paid.

use std::sync::mpsc::Receiver;

use chrono::TimeDelta;

use super::app::{App, Flow};
use super::draw::{self, Surface};
use super::driver::{Update, watch};
use super::input::Input;
use super::panel::{Panel, Tile};
use super::screens::{paid_with, verdict_tile};
use crate::bus::service::{Audience, Bill, Client, View};
use crate::bus::unit::{Shown, Status, StopStatus, TripStatus};
use crate::fare::Money;
use crate::support::text::{Language, phrase};

/// How long a verdict is shown: briefly, so that the next passenger does not take it for theirs.
const VERDICT_TIME: TimeDelta = TimeDelta::seconds(4);

pub(crate) struct PassengerDisplay {
    language: Language,
    view: Option<View>,
    updates: Receiver<Update>,
}

impl PassengerDisplay {
    pub fn new(client: Client, language: Language) -> Self {
        Self { language, view: None, updates: watch(client, Audience::Passenger).1 }
    }
}

impl App for PassengerDisplay {
    fn paint(&mut self, surface: &mut dyn Surface) {
        paint(self.view.as_ref(), self.language, surface);
    }

    fn take(&mut self, input: Input) -> Flow {
        match input {
            Input::Typed('q') => return Flow::Quit,
            Input::Typed('/') => self.language = self.language.other(),
            _ => {}
        }
        Flow::Continue
    }

    fn update(&mut self) -> bool {
        let Some(Update::View(view)) = self.updates.try_iter().last() else { return false };
        self.view = view.map(|view| *view);
        true
    }
}

pub(super) fn paint(view: Option<&View>, language: Language, surface: &mut dyn Surface) {
    let out_of_order =
        || Panel::new(Tile::titled(language.word(phrase!("display-out-of-order"))), []);
    let panel = view.map_or_else(out_of_order, |view| panel(view, language));
    draw::display(view.map(|view| &view.snapshot.status), &panel, language, surface);
}

fn panel(view: &View, language: Language) -> Panel {
    let status = &view.snapshot.status;
    let is_fresh = |shown: &&Shown| (status.time.to_utc() - shown.at).abs() < VERDICT_TIME;
    let bill = view.bill.map(|bill| bill_tile(bill, language));
    match status.verdicts.first().filter(is_fresh) {
        Some(shown) => Panel {
            banner: bill.as_ref().map(Tile::in_brief),
            ..Panel::new(verdict_tile(&Shown { document: None, ..shown.clone() }, language), [])
        },
        None => Panel::new(bill.unwrap_or_else(|| at_rest(status, language)), []),
    }
}

fn bill_tile(Bill { total, change, is_paid }: Bill, language: Language) -> Tile {
    if change == Money::ZERO {
        let title = if is_paid { phrase!("display-paid") } else { phrase!("to-pay") };
        return Tile::titled(language.word(title)).large(total.spelled());
    }
    let paid = paid_with(total, total + change, language);
    Tile::titled(language.word(phrase!("display-change"))).large(change.spelled()).line(paid)
}

fn at_rest(status: &Status, language: Language) -> Tile {
    let Some(trip) = &status.trip else {
        return Tile::default().large(status.time.format("%H:%M").to_string());
    };
    let tile = Tile::titled(trip.headsign.clone().unwrap_or_default()).large(trip.line.as_str());
    let plea = if status.locked { phrase!("inspection") } else { phrase!("display-invitation") };
    tile.lines(trip.next_stops.iter().map(|stop| expected(stop, trip))).line(language.word(plea))
}

/// Returns a stop with the time at which the bus is expected there: `07:43 Színház`.
fn expected(stop: &StopStatus, trip: &TripStatus) -> String {
    let delay = TimeDelta::seconds(trip.delay_s.unwrap_or(0).max(0));
    let Some(due) = stop.due else { return stop.name.clone() };
    format!("{} {}", (due + delay).format("%H:%M"), stop.name)
}
