//! The rows above and below: where the bus is, what is wrong, and how the machine is.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Text};
use ratatui::widgets::Widget;

use super::{Theme, wrap};
use crate::bus::console::desk::Desk;
use crate::bus::service::Snapshot;
use crate::bus::unit::TripStatus;
use crate::fare::Verdict;
use crate::support::text::{Language, phrase, word};

/// Further alerts take their turn, a few seconds each.
const SECONDS_AN_ALERT: i64 = 4;

pub(super) fn draw_header(desk: &Desk, theme: Theme, area: Rect, buffer: &mut Buffer) {
    buffer.set_style(area, theme.bar());
    let Some(status) = desk.view.as_ref().map(|view| &view.snapshot.status) else { return };
    let place = match &status.trip {
        Some(trip) => whereabouts(trip, desk.language),
        None => desk.language.word(phrase!("no-line")),
    };
    let driver = status.shift.as_ref().map_or("", |shift| shift.name.as_str());
    let doubt = if status.clock_doubt.is_some() { "?" } else { "" };
    let time = format!("{}{doubt} ", status.time.format("%H:%M"));
    let right = if area.width >= 60 { format!("{driver:.24}  {time}") } else { time };
    draw_ends(&place, &right, area, buffer);
}

pub(in crate::bus::console) fn whereabouts(trip: &TripStatus, language: Language) -> String {
    trip.stop.iter().fold(word!(language, "on-line", line = trip.line), |line, stop| {
        format!("{line} | {}", stop.name)
    })
}

/// Gives the place of the language key.
pub(super) fn draw_footer(desk: &Desk, theme: Theme, area: Rect, buffer: &mut Buffer) -> Rect {
    buffer.set_style(area, theme.bar());
    let health =
        desk.view.as_ref().map(|view| health(&view.snapshot, desk.language)).unwrap_or_default();
    draw_ends(
        &health,
        &format!("[/] {} ", desk.language.other().word(phrase!("language-name"))),
        area,
        buffer,
    )
}

fn health(snapshot: &Snapshot, language: Language) -> String {
    let printer =
        word!(language, "printer-is", state = language.word(snapshot.status.printer.phrase()));
    let depot = if snapshot.depot.failure.is_some() {
        phrase!("depot-away")
    } else {
        phrase!("depot-near")
    };
    format!("{printer} | {}", word!(language, depot, pending = snapshot.pending))
}

fn draw_ends(left: &str, right: &str, area: Rect, buffer: &mut Buffer) -> Rect {
    let widths = [Constraint::Fill(1), Constraint::Length(right.chars().count() as u16)];
    let [left_area, right_area] = Layout::horizontal(widths).spacing(1).areas(area);
    Line::from(format!(" {left}")).bold().render(left_area, buffer);
    Line::from(right).bold().render(right_area, buffer);
    right_area
}

pub(super) fn news_height(desk: &Desk, width: u16) -> u16 {
    news(desk, width).len() as u16
}

pub(super) fn draw_news(desk: &Desk, theme: Theme, area: Rect, buffer: &mut Buffer) {
    for ((tone, text), row) in news(desk, area.width).into_iter().zip(area.rows()) {
        Text::from(format!(" {text}")).style(theme.toned(tone)).bold().render(row, buffer);
    }
}

/// An alert, and a verdict that the screen below has no place for.
fn news(desk: &Desk, width: u16) -> Vec<(Option<Verdict>, String)> {
    let Some(status) = desk.view.as_ref().map(|view| &view.snapshot.status) else {
        return Vec::new();
    };
    let turn = (status.time.timestamp() / SECONDS_AN_ALERT) as usize % status.alerts.len().max(1);
    let alert = status
        .alerts
        .get(turn)
        .map(|alert| (Some(Verdict::Show), format!("! {}", alert.get(desk.language))));
    let verdict = desk
        .verdict_aside()
        .map(|card| (card.tone, format!("{}: {}", card.large, card.lines.join(" "))));
    let rows = |(tone, text): (Option<Verdict>, String)| {
        wrap(&text, width.saturating_sub(1)).into_iter().take(2).map(move |row| (tone, row))
    };
    alert.into_iter().chain(verdict).flat_map(rows).collect()
}
