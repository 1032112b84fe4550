//! The rows above and below: where the bus is, what is wrong, and how the machine is.

use ratatui::layout::{Constraint, Layout, Rect};

use super::text::{Align, Block, boxed};
use super::{Role, Size, Surface};
use crate::bus::console::screens::punctuality;
use crate::bus::service::Snapshot;
use crate::bus::unit::Status;
use crate::fare::Verdict;
use crate::support::text::{Language, phrase, word};

/// Further alerts take their turn, a few seconds each.
const SECONDS_AN_ALERT: i64 = 4;

/// Draws it at the top, and gives the rest of the area.
pub(super) fn header(
    status: Option<&Status>,
    aside: &str,
    language: Language,
    surface: &mut dyn Surface,
) -> Rect {
    let height = surface.line_height(Size::Strong) + 2 * surface.metrics().padding.1;
    let [bar, rest] =
        Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(surface.area());
    let inside = boxed(surface, bar, Role::Bar);
    let Some(status) = status else { return rest };
    let place = status.trip.as_ref().map_or_else(
        || language.word(phrase!("no-line")),
        |trip| {
            let line = word!(language, "on-line", line = trip.line);
            trip.stop.iter().fold(line, |line, stop| format!("{line} | {}", stop.name))
        },
    );
    let time = format!(
        "{}{}",
        status.time.format("%H:%M"),
        if status.clock_doubt.is_some() { "?" } else { "" }
    );
    // The stop matters more than the driver's name.
    let needed = surface.width(&format!("{place}   {time}"), Size::Strong).unwrap_or(0);
    let is_timed = status.trip.iter().any(|trip| trip.delay_s.is_some());
    let spare = inside.width.saturating_sub(if is_timed { inside.width / 2 } else { needed });
    let mut room = inside;
    for (text, size, most) in
        [(time.as_str(), Size::Strong, inside.width), (aside, Size::Normal, spare)]
    {
        let width = surface
            .width(&format!("{text}   "), size)
            .filter(|it| *it <= most.min(room.width))
            .unwrap_or(0);
        room.width -= width;
        Block::line(surface, text, size, width).draw(
            surface,
            Rect { x: room.right(), width, ..room },
            Align::Right,
            Role::Bar,
        );
    }
    Block::line(surface, &place, Size::Strong, room.width).draw(
        surface,
        room,
        Align::Left,
        Role::Bar,
    );
    rest
}

/// How the bus keeps time, or else who drives it.
pub(super) fn drivers_aside(status: &Status, language: Language) -> String {
    let delay =
        status.trip.as_ref().and_then(|trip| trip.delay_s).map(|it| punctuality(it, language));
    delay.or_else(|| Some(format!("{:.24}", status.shift.as_ref()?.name))).unwrap_or_default()
}

/// Draws it at the bottom, and gives the rest of the area.
pub(super) fn footer(
    snapshot: &Snapshot,
    language: Language,
    area: Rect,
    surface: &mut dyn Surface,
) -> Rect {
    let printer =
        word!(language, "printer-is", state = language.word(snapshot.status.printer.phrase()));
    let depot = if snapshot.depot.failure.is_some() {
        phrase!("depot-away")
    } else {
        phrase!("depot-near")
    };
    let text = format!("{printer} | {}", word!(language, depot, pending = snapshot.pending));
    let height = Constraint::Length(surface.line_height(Size::Tiny));
    let [rest, row] = Layout::vertical([Constraint::Fill(1), height]).areas(area);
    Block::line(surface, &text, Size::Tiny, row.width).draw(
        surface,
        row,
        Align::Centre,
        Role::Ground,
    );
    rest
}

/// The warning against leaving early takes no turns with the alerts.
pub(super) fn warnings(status: &Status, language: Language) -> Vec<(String, Role)> {
    let turn = (status.time.timestamp() / SECONDS_AN_ALERT) as usize % status.alerts.len().max(1);
    let alert = status.alerts.get(turn).map(|alert| alert.get(language).to_owned());
    let wait = status.trip.as_ref().and_then(|trip| trip.wait_until);
    let early =
        wait.map(|until| word!(language, "do-not-leave-before", time = until.format("%H:%M")));
    early
        .into_iter()
        .chain(alert)
        .map(|text| (format!("! {text}"), Role::Toned(Verdict::Show)))
        .collect()
}

/// Draws them from the top in at most half of the area, and gives the rest.
pub(super) fn notices(
    notices: &[(String, Role)],
    mut area: Rect,
    surface: &mut dyn Surface,
) -> Rect {
    let (metrics, mut room) = (surface.metrics(), area.height.div_ceil(2));
    let gap = if metrics.is_in_cells { 0 } else { metrics.gap.1 };
    for (text, role) in notices {
        let size = if *role == Role::Banner { Size::Strong } else { Size::Small };
        let block =
            Block::wrapped(surface, text, size, area.width.saturating_sub(2 * metrics.padding.0));
        let height = (block.height(surface) + 2 * metrics.padding.1).min(room);
        let inside = boxed(surface, Rect { height, ..area }, *role);
        block.draw(surface, inside, Align::Centre, *role);
        let taken = (height + gap).min(area.height);
        (area.y, area.height, room) =
            (area.y + taken, area.height - taken, room.saturating_sub(taken));
    }
    area
}
