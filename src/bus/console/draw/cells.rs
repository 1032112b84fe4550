//! Drawing in a terminal. Only the sixteen colours of the Linux console are used.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Style};
use ratatui::text::Line;
use ratatui::widgets::Widget;
use tui_big_text::{BigText, PixelSize};

use super::{Metrics, Size, Surface, Tone};
use crate::fare::Verdict;

const WIDE_COLUMNS: u16 = 140;

pub(in crate::bus::console) struct Cells<'a> {
    area: Rect,
    buffer: &'a mut Buffer,
    is_night: bool,
}

impl<'a> Cells<'a> {
    pub fn new(area: Rect, buffer: &'a mut Buffer) -> Self {
        Self { area, buffer, is_night: false }
    }

    fn style(&self, tone: Tone) -> Style {
        use Color::*;
        let colour = |verdict: Verdict| match verdict {
            Verdict::Accept => Green,
            Verdict::Show => Yellow,
            Verdict::Refuse => Red,
        };
        let (ink, paper) = match (tone, self.is_night) {
            (Tone::Ground | Tone::Tile, false) => (Black, Gray),
            (Tone::Ground | Tone::Tile, true) => (Gray, Black),
            (Tone::Bar, false) => (White, Black),
            (Tone::Bar, true) => (Cyan, Black),
            (Tone::Banner, _) => (White, Magenta),
            (Tone::Verdict(Verdict::Refuse), _) => (White, Red),
            (Tone::Verdict(verdict), _) => (Black, colour(verdict)),
            (Tone::Faded(verdict), _) => (colour(verdict), Black),
            (Tone::Button, false) | (Tone::MainButton, true) => (White, Blue),
            (Tone::Button, true) => (Gray, Blue),
            (Tone::MainButton, false) => (Black, Cyan),
            (Tone::QuietButton, false) => (Blue, Gray),
            (Tone::QuietButton, true) => (Gray, Black),
            (Tone::NotValidHere, false) => (Red, Gray),
            (Tone::NotValidHere, true) => (Red, Black),
            (Tone::Pressed, _) => (White, Magenta),
        };
        Style::new().fg(ink).bg(paper)
    }
}

/// Returns the width and height of a large letter, in cells. Large letters use only whole and half
/// blocks, which the font named in the systemd units has.
fn letter(size: Size) -> Option<(u16, u16)> {
    match size {
        Size::Medium => Some((7, 4)),
        Size::Large => Some((8, 4)),
        Size::Huge => Some((8, 8)),
        _ => None,
    }
}

impl Surface for Cells<'_> {
    fn area(&self) -> Rect {
        self.area
    }

    fn metrics(&self) -> Metrics {
        let gap = (1, u16::from(self.area.height >= 20 && self.area.width >= 64));
        let is_wide = self.area.width >= WIDE_COLUMNS;
        Metrics { gap, padding: (0, 0), is_wide, is_in_cells: true }
    }

    fn set_night(&mut self, is_night: bool) {
        self.is_night = is_night;
    }

    fn width(&self, text: &str, size: Size) -> Option<u16> {
        let count = u16::try_from(Line::from(text).width()).ok()?;
        match letter(size) {
            Some((width, _)) => count.checked_mul(width).filter(|_| text.chars().all(|c| c <= 'ÿ')),
            None => Some(count),
        }
    }

    fn line_height(&self, size: Size) -> u16 {
        letter(size).map_or(1, |(_, height)| height)
    }

    fn fill(&mut self, area: Rect, tone: Tone) {
        self.buffer.set_style(area.intersection(self.area), self.style(tone));
    }

    fn write(&mut self, top_left: Position, text: &str, size: Size, tone: Tone) {
        let (text, style) = (text.replace('\u{a0}', " "), self.style(tone));
        let place = |x: u16, width: u16, height: u16| {
            Rect::new(x, top_left.y, width, height).intersection(self.area)
        };
        let Some((width, height)) = letter(size) else {
            let area = place(top_left.x, self.width(&text, size).unwrap_or(0), 1);
            return Line::styled(text, if size == Size::Strong { style.bold() } else { style })
                .render(area, self.buffer);
        };
        let pixel_size = if size == Size::Huge { PixelSize::Full } else { PixelSize::HalfHeight };
        for (x, letter) in (top_left.x..).step_by(width.into()).zip(text.chars()) {
            let lines = vec![Line::from(letter.to_string())];
            let letter = BigText::builder().pixel_size(pixel_size).lines(lines).build();
            letter.render(place(x, width, height), self.buffer);
        }
    }
}
