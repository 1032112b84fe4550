//! Drawing, on cells or on pixels. Nothing is told by colour alone.

mod bars;
mod buttons;
mod cells;
mod font;
mod palette;
mod pixels;
mod queue;
mod surface;
mod text;
mod tile;

use ratatui::layout::{Constraint, Layout, Margin, Position, Rect};

pub(super) use self::cells::Cells;
pub(super) use self::palette::Colour;
pub(super) use self::pixels::Pixels;
pub(crate) use self::surface::{Metrics, Size, Surface, Tone};
use super::input::Key;
use super::panel::{Panel, Tile};
use super::state::ConsoleState;
use crate::bus::unit::Status;
use crate::support::text::Language;

/// Where each key can be touched.
pub(super) type TouchAreas = Vec<(Rect, Key)>;

const LEAST_ROWS_FOR_A_FOOTER: u16 = 16;

pub(super) fn console(
    state: &ConsoleState,
    pressed: Option<Key>,
    surface: &mut dyn Surface,
) -> TouchAreas {
    let (panel, language, metrics) = (state.panel(), state.language, surface.metrics());
    clear(state.is_night(), surface);
    let note =
        state.status().map(|status| bars::drivers_note(status, language)).unwrap_or_default();
    let body = bars::header(state.status(), &note, language, surface);
    let (across, down) = if metrics.is_in_cells { (0, 0) } else { metrics.gap };
    let body = shrunk(Rect { x: body.x + across, ..body }, across, down);
    let [info, keys] = if metrics.is_wide {
        Layout::horizontal([2, if panel.is_a_list { 5 } else { 3 }].map(Constraint::Fill))
            .areas(body)
    } else {
        let keypad = Constraint::Length(buttons::height(&panel, surface));
        Layout::vertical([Constraint::Fill(1), keypad]).areas(body)
    };
    let gap = if metrics.is_wide { metrics.gap.0 } else { across };
    let mut info = shrunk(Rect { y: info.y + down, ..info }, gap, down);

    if let Some(view) =
        state.view.as_ref().filter(|_| surface.area().height >= LEAST_ROWS_FOR_A_FOOTER)
    {
        info = bars::footer(&view.snapshot, language, info, surface);
    }
    let warnings =
        state.status().map(|status| bars::warnings(status, language)).unwrap_or_default();
    let strips = [banner(&panel), warnings].concat();
    let info =
        bars::strips(&strips[..if info.height > 1 { strips.len() } else { 0 }], info, surface);
    let share = if panel.is_a_list { 3 } else { 2 };
    let room = u16::try_from(u32::from(info.height) * share / 5).unwrap_or(0);
    let taken =
        queue::draw(&panel.queue, Rect { y: info.bottom() - room, height: room, ..info }, surface);
    tile::draw(&panel.tile, Rect { height: info.height - taken, ..info }, surface);
    buttons::draw(&panel, pressed, language, keys, surface)
}

pub(super) fn display(
    status: Option<&Status>,
    panel: &Panel,
    language: Language,
    surface: &mut dyn Surface,
) {
    clear(true, surface);
    let body = bars::header(status, "", language, surface);
    let (across, down) = if surface.metrics().is_in_cells { (0, 0) } else { surface.metrics().gap };
    let rest = bars::strips(&banner(panel), body.inner(Margin::new(across, down)), surface);
    // A verdict is drawn in day colours: a passenger only glances at it, and often in sunlight.
    surface.set_night(panel.tile.verdict.is_none());
    tile::draw(&panel.tile, rest, surface);
}

/// Draws a tile of instructions, and the cross that is to be tapped.
pub(super) fn calibration_cross(tile: &Tile, cross: Position, surface: &mut dyn Surface) {
    clear(false, surface);
    let area = surface.area();
    tile::draw(tile, area.inner(Margin::new(area.width / 4, area.height / 4)), surface);
    let arm = surface.line_height(Size::Tiny);
    for (across, down) in [(arm, 1), (1, arm)] {
        let (left, top) = (cross.x.saturating_sub(across), cross.y.saturating_sub(down));
        surface.fill(Rect::new(left, top, 2 * across + 1, 2 * down + 1), Tone::Bar);
    }
}

/// Takes `across` off the area's width and `down` off its height. Its top left stays in place.
fn shrunk(area: Rect, across: u16, down: u16) -> Rect {
    Rect::new(area.x, area.y, area.width.saturating_sub(across), area.height.saturating_sub(down))
}

fn clear(is_night: bool, surface: &mut dyn Surface) {
    surface.set_night(is_night);
    surface.fill(surface.area(), Tone::Ground);
}

fn banner(panel: &Panel) -> Vec<(String, Tone)> {
    panel.banner.iter().map(|text| (text.clone(), Tone::Banner)).collect()
}
