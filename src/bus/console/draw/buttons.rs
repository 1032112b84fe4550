//! The buttons, laid out as a keypad, so that each key has its place on every screen.

use ratatui::layout::{Constraint, Layout, Rect};

use super::text::{Align, Paragraph, boxed, fits, shortenings};
use super::{Size, Surface, Tone, TouchAreas};
use crate::bus::console::input::Key;
use crate::bus::console::panel::{Button, Look, Panel};
use crate::support::text::{Language, phrase};

const SIZES: [Size; 3] = [Size::Normal, Size::Small, Size::Tiny];
/// In a smaller terminal a list has a row for each item, since a keypad's cells would hold no name.
const LEAST_FOR_A_KEYPAD: (u16, u16) = (64, 20);
const ROWS_OF_A_LIST: u16 = 10;

fn is_in_rows(panel: &Panel, surface: &dyn Surface) -> bool {
    let Rect { width, height, .. } = surface.area();
    panel.is_a_list
        && surface.metrics().is_in_cells
        && (width < LEAST_FOR_A_KEYPAD.0 || height < LEAST_FOR_A_KEYPAD.1)
}

/// Returns the buttons' height under the tile. No scan can change it, so no button moves.
pub(super) fn height(panel: &Panel, surface: &dyn Surface) -> u16 {
    let whole = surface.area().height;
    match (surface.metrics().is_in_cells, panel.is_a_list) {
        _ if is_in_rows(panel, surface) => ROWS_OF_A_LIST,
        (true, true) => (whole * 2 / 3).min(24) / 4 * 4,
        (true, false) if whole < 18 => 4,
        (true, false) => (whole / 2).min(20) / 4 * 4,
        (false, _) => whole / 2,
    }
}

pub(super) fn draw(
    panel: &Panel,
    pressed: Option<Key>,
    language: Language,
    area: Rect,
    surface: &mut dyn Surface,
) -> TouchAreas {
    let in_rows = is_in_rows(panel, surface);
    let places = if in_rows { in_a_list(panel, area) } else { on_a_keypad(panel, area, surface) };
    let not_here = || language.word(phrase!("not-here")).replace(' ', "\u{a0}");
    let label = |button: &Button| match button.look {
        Look::NotValidHere => format!("{} {}", not_here(), button.label),
        _ => button.label.clone(),
    };
    let labels: Vec<String> = places.iter().map(|(button, _)| label(button)).collect();
    for (at, (button, cell)) in places.iter().enumerate() {
        let others: Vec<&str> =
            (0..labels.len()).filter(|it| *it != at).map(|it| labels[it].as_str()).collect();
        let tone = if pressed == Some(button.key) { Tone::Pressed } else { tone_of(button.look) };
        let (across, down) = surface.metrics().gap;
        let down = down.min(cell.height.saturating_sub(1));
        // The gap is above and to the right of the button's face, and is part of its touch area.
        let face =
            Rect::new(cell.x, cell.y + down, cell.width.saturating_sub(across), cell.height - down);
        let inside = boxed(surface, face, tone);
        if surface.metrics().is_in_cells {
            let legend = format!("[{}]", button.key.legend());
            let align = if inside.height == 1 { Align::Left } else { Align::Centre };
            fitted(&legend, &labels[at], &others, inside, surface)
                .draw(surface, inside, align, tone);
        } else {
            draw_in_pixels(button.key, (&labels[at], &others), inside, tone, surface);
        }
    }
    places.into_iter().map(|(button, cell)| (cell, button.key)).collect()
}

/// Draws the label with the key's legend in a corner, or the legend alone if there is no label.
fn draw_in_pixels(
    key: Key,
    (label, others): (&str, &[&str]),
    inside: Rect,
    tone: Tone,
    surface: &mut dyn Surface,
) {
    let legend = key.legend().replace('-', "−");
    if label.is_empty() {
        return Paragraph(vec![(legend, Size::Medium)]).draw(surface, inside, Align::Centre, tone);
    }
    let corner = Constraint::Length(surface.line_height(Size::Tiny));
    let [top, rest] = Layout::vertical([corner, Constraint::Fill(1)]).areas(inside);
    Paragraph(vec![(legend, Size::Tiny)]).draw(surface, top, Align::Left, tone);
    let paragraph = fitted("", label, others, rest, surface);
    let is_clear_of_the_corner = paragraph.height(surface) + 2 * top.height <= inside.height;
    let area = if is_clear_of_the_corner { inside } else { rest };
    paragraph.draw(surface, area, Align::Centre, tone);
}

/// Fits a label into the area with as many of its words as possible, then as large as possible.
fn fitted(
    legend: &str,
    label: &str,
    others: &[&str],
    area: Rect,
    surface: &dyn Surface,
) -> Paragraph {
    let paragraph = |text: &str, size: Size| {
        Paragraph::wrapped(surface, &format!("{legend} {text}"), size, area.width)
    };
    let texts: Vec<String> = shortenings(label, others).collect();
    let mut paragraphs = texts.iter().flat_map(|text| SIZES.map(|size| paragraph(text, size)));
    paragraphs.find(|it| it.fits(surface, area)).unwrap_or_else(|| {
        let last = texts.last().map_or("", |it| it.trim_matches('…'));
        // Only one word fits. The name is kept and not the price, which two tickets may share.
        let word = last.rsplit(' ').next().unwrap_or(last).trim_matches('…');
        let rows = if area.height < 2 * surface.line_height(Size::Tiny) {
            vec![on_one_row(legend, word, area.width, surface)]
        } else {
            hyphenated(legend, word, area.width, surface)
        };
        Paragraph(rows.into_iter().map(|row| (row, Size::Tiny)).collect())
    })
}

/// Returns the legend and a word for one row. An amount first loses its `Ft` and spaces, since a
/// cut one would be misread. A word is left out if too little of it would show.
fn on_one_row(legend: &str, word: &str, width: u16, surface: &dyn Surface) -> String {
    const SHORTEST_STUMP: usize = 4;
    let [whole, bare] = [word.to_owned(), word.trim_end_matches("Ft").replace('\u{a0}', "")]
        .map(|word| format!("{legend}{word}"));
    match [whole.clone(), bare].into_iter().find(|it| fits(surface, it, Size::Tiny, width)) {
        Some(row) => row,
        None if legend.len() + SHORTEST_STUMP < width.into() => whole,
        None => format!("{legend}…"),
    }
}

/// Splits a word over two rows, with as much as possible on the second.
fn hyphenated(legend: &str, word: &str, width: u16, surface: &dyn Surface) -> Vec<String> {
    let mut breaks = word.char_indices().map(|(at, _)| word.split_at(at));
    match breaks.find(|(_, rest)| fits(surface, rest, Size::Tiny, width)) {
        Some((start, rest)) if !start.is_empty() => {
            vec![format!("{legend}{start}-"), rest.to_owned()]
        }
        _ => [legend, word].into_iter().filter(|it| !it.is_empty()).map(str::to_owned).collect(),
    }
}

fn tone_of(look: Look) -> Tone {
    match look {
        Look::Plain => Tone::Button,
        Look::Main => Tone::MainButton,
        Look::Quiet => Tone::QuietButton,
        Look::NotValidHere => Tone::NotValidHere,
        Look::Verdict(verdict) => Tone::Verdict(verdict),
    }
}

fn on_a_keypad<'a>(panel: &'a Panel, area: Rect, surface: &dyn Surface) -> Vec<(&'a Button, Rect)> {
    let last_column = match (panel.is_a_list, surface.metrics().is_in_cells) {
        (true, true) => 3,
        (true, false) => 4,
        _ => 5,
    };
    let columns: [Rect; 4] =
        Layout::horizontal([5, 5, 5, last_column].map(Constraint::Fill)).areas(area);
    let rows: [Rect; 4] = Layout::vertical([Constraint::Fill(1); 4]).areas(area);
    let place = |key: Key| key.place().map(|(column, row)| columns[column].intersection(rows[row]));
    panel.buttons.iter().filter_map(|button| Some((button, place(button.key)?))).collect()
}

/// Gives each item a row, and Back and the page keys the last. Other keys work, but are not drawn.
fn in_a_list(panel: &Panel, area: Rect) -> Vec<(&Button, Rect)> {
    let rows: [Rect; ROWS_OF_A_LIST as usize] =
        Layout::vertical([Constraint::Fill(1); ROWS_OF_A_LIST as usize]).areas(area);
    let [back, previous, next] = Layout::horizontal([Constraint::Fill(1); 3]).areas(rows[9]);
    let place = |key: Key| match key {
        Key::Digit(0) => Some(previous),
        Key::Digit(digit) => rows.get(usize::from(digit) - 1).copied(),
        Key::Back => Some(back),
        Key::Star => Some(next),
        _ => None,
    };
    panel.buttons.iter().filter_map(|button| Some((button, place(button.key)?))).collect()
}
