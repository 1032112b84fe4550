//! The card: a title, a word or an amount in large letters, and a few lines.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Flex, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Text};
use ratatui::widgets::Widget;
use tui_big_text::{BigText, PixelSize};

use super::{Theme, wrap};
use crate::bus::console::panel::Card;

/// The large letters are eight cells wide, and eight or four high. They use only the whole and half
/// blocks, which the font named in the systemd units has.
const LETTER_WIDTH: usize = 8;
const SMALLER_HEIGHT: u16 = 4;

pub(super) fn least_height(card: &Card, width: u16) -> u16 {
    let large = if card.large.is_empty() { 0 } else { SMALLER_HEIGHT };
    // The same room is kept for most cards, so the buttons do not move from one scan to the next.
    1 + large + (rows(card, width).len() as u16).max(if large > 0 { 3 } else { 0 })
}

pub(in crate::bus::console) fn draw_card(
    card: &Card,
    theme: Theme,
    area: Rect,
    buffer: &mut Buffer,
) {
    buffer.set_style(area, theme.toned(card.tone));
    let title = wrap(&card.title, area.width);
    let rows = rows(card, area.width);
    if area.height == 1 {
        return Line::from(format!("{} {}", card.large, card.title))
            .bold()
            .centered()
            .render(area, buffer);
    }
    let spare = area.height.saturating_sub((title.len() + rows.len()) as u16);
    let fits = card.large.chars().count() * LETTER_WIDTH <= area.width.into()
        && card.large.chars().all(|c| c <= 'ÿ');
    let (height, size) = match spare {
        _ if card.large.is_empty() => (0, None),
        12.. if fits => (8, Some(PixelSize::Full)),
        SMALLER_HEIGHT.. if fits => (SMALLER_HEIGHT, Some(PixelSize::HalfHeight)),
        _ => (1, None),
    };
    let heights = [
        Constraint::Length(title.len() as u16),
        Constraint::Length(height),
        Constraint::Max(rows.len() as u16),
    ];
    let [title_area, large_area, rows_area] = Layout::vertical(heights)
        .flex(Flex::Center)
        .spacing(u16::from(spare >= height + 2 && height > 0))
        .areas(area);

    // Large letters are only a picture, so the title says the same in text.
    let said =
        (size.is_some() && card.tone.is_some() && card.large.starts_with(char::is_alphabetic))
            .then(|| card.large.clone());
    let heading = match (said, title.first()) {
        (Some(word), Some(first))
            if title.len() == 1 && word.len() + first.len() + 2 <= area.width.into() =>
        {
            vec![format!("{word}: {first}")]
        }
        _ => title,
    };
    heading
        .into_iter()
        .map(Line::from)
        .collect::<Text>()
        .bold()
        .centered()
        .render(title_area, buffer);
    match size {
        Some(size) => BigText::builder()
            .pixel_size(size)
            .centered()
            .lines(vec![Line::from(card.large.as_str())])
            .build()
            .render(large_area, buffer),
        None => {
            Line::from(format!(">> {} <<", card.large)).bold().centered().render(large_area, buffer)
        }
    }
    rows.into_iter().map(Line::from).collect::<Text>().centered().render(rows_area, buffer);
}

fn rows(card: &Card, width: u16) -> Vec<String> {
    card.lines.iter().flat_map(|line| wrap(line, width)).collect()
}
