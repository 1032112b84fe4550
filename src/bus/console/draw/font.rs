//! Roboto Condensed, whose narrow letters suit Hungarian's long words. Each glyph is drawn once.

use std::collections::HashMap;

use ab_glyph::{Font as _, FontRef, PxScaleFont, ScaleFont, point};

use super::Size;
use crate::support::error::{Context, Result};

const REGULAR: &[u8] = include_bytes!("fonts/RobotoCondensed-Regular.ttf");
const BOLD: &[u8] = include_bytes!("fonts/RobotoCondensed-Bold.ttf");

pub(super) struct Font {
    regular: FontRef<'static>,
    bold: FontRef<'static>,
    scale: f32,
    glyphs: HashMap<(char, Size), Vec<Dot>>,
}

/// A glyph's pixel: its x and y from the top left, and how much of it is covered, out of 255.
type Dot = (i16, i16, u8);

impl Font {
    pub fn new(scale: f32) -> Result<Self> {
        let read = |bytes: &'static [u8]| FontRef::try_from_slice(bytes).cannot("read the font");
        Ok(Self { regular: read(REGULAR)?, bold: read(BOLD)?, scale, glyphs: HashMap::new() })
    }

    fn face(&self, size: Size) -> PxScaleFont<&FontRef<'static>> {
        let height = match size {
            Size::Tiny => 18.0,
            Size::Small => 21.0,
            Size::Normal => 25.0,
            Size::Strong => 27.0,
            Size::Medium => 56.0,
            Size::Large => 76.0,
            Size::Huge => 116.0,
        };
        if size >= Size::Strong { &self.bold } else { &self.regular }.as_scaled(height * self.scale)
    }

    pub fn line_height(&self, size: Size) -> u16 {
        self.face(size).height().ceil() as u16
    }

    pub fn width(&self, text: &str, size: Size) -> u16 {
        let face = self.face(size);
        text.chars().map(|letter| face.h_advance(face.glyph_id(letter)).round()).sum::<f32>() as u16
    }

    /// Calls `put` with each pixel of the text: its x and y from the top left, and its coverage.
    pub fn draw(&mut self, text: &str, size: Size, mut put: impl FnMut(i32, i32, u8)) {
        let mut left: i32 = 0;
        for letter in text.chars() {
            if !self.glyphs.contains_key(&(letter, size)) {
                self.glyphs.insert((letter, size), self.dots(letter, size));
            }
            for &(x, y, cover) in &self.glyphs[&(letter, size)] {
                put(left + i32::from(x), y.into(), cover);
            }
            left += i32::from(self.width(letter.encode_utf8(&mut [0; 4]), size));
        }
    }

    fn dots(&self, letter: char, size: Size) -> Vec<Dot> {
        let (face, mut dots) = (self.face(size), Vec::new());
        let glyph = face
            .glyph_id(letter)
            .with_scale_and_position(face.scale(), point(0.0, face.ascent().round()));
        if let Some(outline) = face.outline_glyph(glyph) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, cover| {
                let dot =
                    (corner.x as i16 + x as i16, corner.y as i16 + y as i16, (cover * 255.0) as u8);
                dots.extend((dot.2 > 0).then_some(dot));
            });
        }
        dots
    }
}
