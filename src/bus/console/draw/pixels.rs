//! Drawing in pixels. A frame is first a list of marks, so an unchanged one is not drawn again.

use ratatui::layout::{Position, Rect};

use super::font::Font;
use super::palette::{Colour, colours};
use super::{Metrics, Size, Surface, Tone};
use crate::support::error::Result;

/// The monitor that all lengths are given for, either way up. They are scaled to the real one.
const SIDES: (f32, f32) = (800.0, 480.0);
const GAP: f32 = 6.0;
const PADDING: (f32, f32) = (8.0, 4.0);
const CORNER: f32 = 8.0;

#[derive(Clone, Debug, PartialEq)]
enum Mark {
    Fill { area: Rect, colour: Colour, corner: u16 },
    Text { top_left: Position, text: String, size: Size, colour: Colour },
}

pub(in crate::bus::console) struct Pixels {
    area: Rect,
    scale: f32,
    font: Font,
    is_night: bool,
    marks: Vec<Mark>,
    drawn: Vec<Mark>,
    /// The pixels of the last frame, row by row.
    pub picture: Vec<Colour>,
}

impl Pixels {
    /// `zoom` enlarges everything, for a screen that is read from further off.
    pub fn new(width: u16, height: u16, zoom: f32) -> Result<Self> {
        let scale = zoom
            * (f32::from(width.max(height)) / SIDES.0).min(f32::from(width.min(height)) / SIDES.1);
        Ok(Self {
            area: Rect::new(0, 0, width, height),
            scale,
            font: Font::new(scale)?,
            is_night: false,
            marks: Vec::new(),
            drawn: Vec::new(),
            picture: vec![0; usize::from(width) * usize::from(height)],
        })
    }

    /// Renders the marks made since the last call, and returns whether the picture changed.
    pub fn finish(&mut self) -> bool {
        let marks = std::mem::take(&mut self.marks);
        if marks == self.drawn {
            return false;
        }
        let mut canvas = Canvas { picture: &mut self.picture, width: self.area.width.into() };
        for mark in &marks {
            match mark {
                Mark::Fill { area, colour, corner } => canvas.fill(*area, *colour, *corner),
                Mark::Text { top_left, text, size, colour } => {
                    let (left, top) = (i32::from(top_left.x), i32::from(top_left.y));
                    self.font.draw(text, *size, |x, y, cover| {
                        canvas.blend(left + x, top + y, *colour, cover);
                    })
                }
            }
        }
        self.drawn = marks;
        true
    }

    fn scaled(&self, length: f32) -> u16 {
        (length * self.scale).round() as u16
    }
}

impl Surface for Pixels {
    fn area(&self) -> Rect {
        self.area
    }

    fn metrics(&self) -> Metrics {
        Metrics {
            gap: (self.scaled(GAP), self.scaled(GAP)),
            padding: (self.scaled(PADDING.0), self.scaled(PADDING.1)),
            is_wide: self.area.width > self.area.height,
            is_in_cells: false,
        }
    }

    fn set_night(&mut self, is_night: bool) {
        self.is_night = is_night;
    }

    fn width(&self, text: &str, size: Size) -> Option<u16> {
        Some(self.font.width(text, size))
    }

    fn line_height(&self, size: Size) -> u16 {
        self.font.line_height(size)
    }

    fn fill(&mut self, area: Rect, tone: Tone) {
        let corner = if matches!(tone, Tone::Ground | Tone::Bar) { 0 } else { self.scaled(CORNER) };
        let (_, colour) = colours(tone, self.is_night);
        self.marks.push(Mark::Fill { area: area.intersection(self.area), colour, corner });
    }

    fn write(&mut self, top_left: Position, text: &str, size: Size, tone: Tone) {
        let (colour, _) = colours(tone, self.is_night);
        self.marks.push(Mark::Text { top_left, text: text.to_owned(), size, colour });
    }
}

struct Canvas<'a> {
    picture: &'a mut [Colour],
    width: usize,
}

impl Canvas<'_> {
    fn fill(&mut self, area: Rect, colour: Colour, corner: u16) {
        let corner = corner.min(area.width / 2).min(area.height / 2);
        for y in area.top()..area.bottom() {
            let depth = (y - area.top()).min(area.bottom() - 1 - y);
            let rounded = if depth < corner { corner } else { 0 };
            let row = usize::from(y) * self.width;
            self.picture[row + usize::from(area.left() + rounded)
                ..row + usize::from(area.right() - rounded)]
                .fill(colour);
            for inset in 0..rounded {
                let from_the_centre =
                    (f32::from(corner - inset) - 0.5).hypot(f32::from(corner - depth) - 0.5);
                let cover = (255.0 * (f32::from(corner) + 0.5 - from_the_centre)) as u8;
                for x in [area.left() + inset, area.right() - 1 - inset] {
                    self.blend(x.into(), y.into(), colour, cover);
                }
            }
        }
    }

    /// Blends a colour into a pixel. `cover` is how much of the pixel takes it, out of 255.
    fn blend(&mut self, x: i32, y: i32, colour: Colour, cover: u8) {
        let (Ok(x), Ok(y)) = (usize::try_from(x), usize::try_from(y)) else { return };
        let Some(pixel) = self.picture.get_mut(y * self.width + x).filter(|_| x < self.width)
        else {
            return;
        };
        let (under, over, cover) = (pixel.to_be_bytes(), colour.to_be_bytes(), u32::from(cover));
        let mixed = |at: usize| {
            ((u32::from(under[at]) * (255 - cover) + u32::from(over[at]) * cover) / 255) as u8
        };
        *pixel = Colour::from_be_bytes([0, mixed(1), mixed(2), mixed(3)]);
    }
}
