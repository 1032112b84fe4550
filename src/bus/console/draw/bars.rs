//! The rows above and below: where the bus is, what is wrong, and how the machine is.

use ratatui::layout::{Constraint, Layout, Rect};

use super::text::{Align, Paragraph, boxed};
use super::{Size, Surface, Tone};
use crate::bus::console::screens::punctuality;
use crate::bus::service::Snapshot;
use crate::bus::unit::Status;
use crate::fare::Verdict;
use crate::support::text::{Language, phrase, word};

/// When there are several alerts, each is shown for this long in turn.
const SECONDS_AN_ALERT: i64 = 4;

/// Draws the line, the stop, `note` and the time at the top, and returns the rest of the area.
pub(super) fn header(
    status: Option<&Status>,
    note: &str,
    language: Language,
    surface: &mut dyn Surface,
) -> Rect {
    let height = surface.line_height(Size::Strong) + 2 * surface.metrics().padding.1;
    let [bar, rest] =
        Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(surface.area());
    let inside = boxed(surface, bar, Tone::Bar);
    let Some(status) = status else { return rest };
    let place = status.trip.as_ref().map_or_else(
        || language.word(phrase!("no-line")),
        |trip| {
            let line = word!(language, "on-line", line = trip.line);
            trip.stop.iter().fold(line, |line, stop| format!("{line} | {}", stop.name))
        },
    );
    let doubt = if status.clock_doubt.is_some() { "?" } else { "" };
    let time = format!("{}{doubt}", status.time.format("%H:%M"));
    // The stop matters more than the driver's name.
    let needed = surface.width(&format!("{place}   {time}"), Size::Strong).unwrap_or(0);
    let is_timed = status.trip.iter().any(|trip| trip.delay_s.is_some());
    let spare = inside.width.saturating_sub(if is_timed { inside.width / 2 } else { needed });
    let mut room = inside;
    for (text, size, most) in
        [(time.as_str(), Size::Strong, inside.width), (note, Size::Normal, spare)]
    {
        let width = surface.width(&format!("{text}   "), size);
        let width = width.filter(|it| *it <= most.min(room.width)).unwrap_or(0);
        room.width -= width;
        let area = Rect { x: room.right(), width, ..room };
        Paragraph::line(surface, text, size, width).draw(surface, area, Align::Right, Tone::Bar);
    }
    let place = Paragraph::line(surface, &place, Size::Strong, room.width);
    place.draw(surface, room, Align::Left, Tone::Bar);
    rest
}

/// Returns the header's note for the driver: how early or late the bus is, or else their name.
pub(super) fn drivers_note(status: &Status, language: Language) -> String {
    let delay =
        status.trip.as_ref().and_then(|trip| trip.delay_s).map(|it| punctuality(it, language));
    delay.or_else(|| Some(format!("{:.24}", status.shift.as_ref()?.name))).unwrap_or_default()
}

/// Draws the state of the printer and of the upload at the bottom, and returns the rest.
pub(super) fn footer(
    snapshot: &Snapshot,
    language: Language,
    area: Rect,
    surface: &mut dyn Surface,
) -> Rect {
    let printer =
        word!(language, "printer-is", state = language.word(snapshot.status.printer.phrase()));
    let is_away = snapshot.depot.failure.is_some();
    let depot = if is_away { phrase!("depot-away") } else { phrase!("depot-near") };
    let text = format!("{printer} | {}", word!(language, depot, pending = snapshot.pending));
    let height = Constraint::Length(surface.line_height(Size::Tiny));
    let [rest, row] = Layout::vertical([Constraint::Fill(1), height]).areas(area);
    let line = Paragraph::line(surface, &text, Size::Tiny, row.width);
    line.draw(surface, row, Align::Centre, Tone::Ground);
    rest
}

/// Returns the warning against leaving early, if it applies, and the alert whose turn it is.
pub(super) fn warnings(status: &Status, language: Language) -> Vec<(String, Tone)> {
    let turn = (status.time.timestamp() / SECONDS_AN_ALERT) as usize % status.alerts.len().max(1);
    let alert = status.alerts.get(turn).map(|alert| alert.get(language).to_owned());
    let wait = status.trip.as_ref().and_then(|trip| trip.wait_until);
    let early =
        wait.map(|until| word!(language, "do-not-leave-before", time = until.format("%H:%M")));
    let texts = early.into_iter().chain(alert);
    texts.map(|text| (format!("! {text}"), Tone::Verdict(Verdict::Show))).collect()
}

/// Draws coloured strips of text from the top, in at most half of the area, and returns the rest.
pub(super) fn strips(strips: &[(String, Tone)], mut area: Rect, surface: &mut dyn Surface) -> Rect {
    let (metrics, mut room) = (surface.metrics(), area.height.div_ceil(2));
    let gap = if metrics.is_in_cells { 0 } else { metrics.gap.1 };
    for (text, tone) in strips {
        let size = if *tone == Tone::Banner { Size::Strong } else { Size::Small };
        let width = area.width.saturating_sub(2 * metrics.padding.0);
        let paragraph = Paragraph::wrapped(surface, text, size, width);
        let height = (paragraph.height(surface) + 2 * metrics.padding.1).min(room);
        let inside = boxed(surface, Rect { height, ..area }, *tone);
        paragraph.draw(surface, inside, Align::Centre, *tone);
        let taken = (height + gap).min(area.height);
        (area.y, area.height, room) =
            (area.y + taken, area.height - taken, room.saturating_sub(taken));
    }
    area
}
