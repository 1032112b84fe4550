//! The passenger's side of the validator: line, stop and time, and each verdict in large type.

use std::sync::mpsc::Receiver;

use chrono::TimeDelta;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{Event, KeyCode};
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::Text;
use ratatui::widgets::Widget;

use super::keys::Key;
use super::panel::Card;
use super::render::{Theme, draw_card, whereabouts};
use super::screens::verdict_card;
use super::session::{News, watch};
use super::terminal::{App, Flow};
use crate::bus::service::{Audience, Client};
use crate::bus::unit::{Shown, Status, StopStatus};
use crate::support::text::{Language, phrase};

/// Short, so that the next passenger does not take it for theirs.
const VERDICT_TIME: TimeDelta = TimeDelta::seconds(4);

pub(crate) struct Display {
    language: Language,
    status: Option<Status>,
    news: Receiver<News>,
}

impl Display {
    pub fn new(client: Client, language: Language) -> Self {
        Self { language, status: None, news: watch(client, Audience::Passenger).1 }
    }
}

impl App for Display {
    fn draw(&mut self, area: Rect, buffer: &mut Buffer) {
        draw(self.status.as_ref(), self.language, area, buffer);
    }

    fn event(&mut self, event: &Event) -> Flow {
        match event {
            Event::Key(key) if key.code == KeyCode::Char('q') => return Flow::Quit,
            Event::Key(key) if Key::of(*key) == Some(Key::Slash) => {
                self.language = self.language.other()
            }
            _ => {}
        }
        Flow::Continue
    }

    fn update(&mut self) -> bool {
        let Some(News::View(view)) = self.news.try_iter().last() else { return false };
        self.status = view.map(|view| view.snapshot.status);
        true
    }
}

pub(super) fn draw(status: Option<&Status>, language: Language, area: Rect, buffer: &mut Buffer) {
    let theme = Theme { is_night: true };
    let Some(status) = status else {
        return draw_card(
            &Card::titled(language.word(phrase!("display-out-of-order"))),
            theme,
            area,
            buffer,
        );
    };
    let time = status.time.format("%H:%M").to_string();
    let place = match &status.trip {
        Some(trip) => whereabouts(trip, language),
        None => language.word(phrase!("reason-no-trip")),
    };
    let is_fresh = |shown: &&Shown| (status.time.to_utc() - shown.at).abs() < VERDICT_TIME;
    let card = match (status.verdicts.first().filter(is_fresh), &status.trip) {
        (Some(shown), _) => verdict_card(&Shown { document: None, ..shown.clone() }, language),
        (None, Some(trip)) => {
            let stop = |stop: &StopStatus| {
                let expected =
                    stop.due.map(|due| due + TimeDelta::seconds(trip.delay_s.unwrap_or(0).max(0)));
                format!(
                    "{} {}",
                    expected.map(|it| it.format("%H:%M").to_string()).unwrap_or_default(),
                    stop.name
                )
            };
            let card =
                Card::titled(trip.headsign.clone().unwrap_or_default()).large(trip.line.as_str());
            let plea =
                if status.locked { phrase!("inspection") } else { phrase!("display-invitation") };
            trip.next_stops.iter().map(stop).fold(card, Card::line).line(language.word(plea))
        }
        (None, None) => Card::default().large(&time),
    };
    let [top, rest] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
    Text::from(format!("{place}   {time}"))
        .style(theme.bar())
        .bold()
        .centered()
        .render(top, buffer);
    draw_card(&card, theme, rest, buffer);
}
