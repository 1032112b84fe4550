//! The grid of buttons, as large as the screen allows.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Text};
use ratatui::widgets::Widget;

use super::{Targets, Theme, wrap};
use crate::bus::console::panel::{Button, Panel};
use crate::support::text::{Language, phrase};

/// With the gap below it.
const TALLEST: u16 = 5;

/// `spare` is what the card can do without; a row for each line of buttons is taken regardless.
pub(super) fn height(panel: &Panel, spare: u16, room: u16) -> u16 {
    let rows = panel.buttons.len().div_ceil(panel.columns) as u16;
    let tallest =
        if panel.card.large.is_empty() && panel.columns < 4 { TALLEST } else { TALLEST - 1 };
    (rows * (spare / rows.max(1)).clamp(1, tallest)).min(room.saturating_sub(1))
}

pub(super) fn draw(
    panel: &Panel,
    language: Language,
    theme: Theme,
    area: Rect,
    buffer: &mut Buffer,
) -> Targets {
    let rows: Vec<&[Option<Button>]> = panel.buttons.chunks(panel.columns).collect();
    let mut targets: Targets = Vec::new();
    for (row, place) in rows
        .iter()
        .zip(Layout::vertical(rows.iter().map(|_| Constraint::Fill(1))).split(area).iter())
    {
        let cells =
            Layout::horizontal(vec![Constraint::Fill(1); panel.columns]).spacing(1).split(*place);
        for (button, cell) in row
            .iter()
            .zip(cells.iter())
            .filter_map(|(button, cell)| Some((button.as_ref()?, *cell)))
        {
            // The gap is above, so the top row stands clear of the card.
            let gap = u16::from(cell.height > 2);
            draw_button(
                button,
                language,
                theme,
                Rect { y: cell.y + gap, height: cell.height - gap, ..cell },
                buffer,
            );
            targets.push((cell, button.key));
        }
    }
    targets
}

fn draw_button(button: &Button, language: Language, theme: Theme, area: Rect, buffer: &mut Buffer) {
    buffer.set_style(area, if button.is_dimmed { theme.dimmed_button() } else { theme.button() });
    let mark = if button.is_dimmed { language.word(phrase!("not-here")) } else { String::new() };
    let lines = wrap(&format!("[{}] {mark} {}", button.key.legend(), button.label), area.width);
    let lines = match lines.split_at_checked(usize::from(area.height).saturating_sub(1)) {
        // What does not fit runs on in the last row and is cut there.
        Some((whole, rest)) if !rest.is_empty() => {
            whole.iter().cloned().chain([rest.join(" ")]).collect()
        }
        _ => lines,
    };
    let is_cut = lines.iter().any(|line| line.chars().count() > area.width.into());
    let text: Text = lines.into_iter().map(Line::from).collect();
    let place = Rect { y: area.y + area.height.saturating_sub(text.height() as u16) / 2, ..area }
        .intersection(area);
    if is_cut { text } else { text.centered() }.bold().render(place, buffer);
}
