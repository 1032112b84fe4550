//! Converting between the upright picture and a monitor that may be mounted sideways.

use std::borrow::Cow;

use ratatui::layout::Position;

use crate::bus::console::draw::Colour;
use crate::bus::console::input::TouchPoint;
use crate::bus::device::{Calibration, Rotation, ScreenSettings};

#[derive(Clone, Copy, Debug)]
pub(super) struct Mounting {
    /// The monitor's width and height, before any rotation.
    size: (u16, u16),
    rotation: Rotation,
    calibration: Option<Calibration>,
}

impl Mounting {
    pub fn new(size: (u16, u16), settings: &ScreenSettings) -> Self {
        let rotation = settings.rotation.unwrap_or(Rotation::Upright);
        Self { size, rotation, calibration: settings.calibration }
    }

    pub fn upright_size(self) -> (u16, u16) {
        let (width, height) = self.size;
        let is_sideways = matches!(self.rotation, Rotation::Right | Rotation::Left);
        if is_sideways { (height, width) } else { (width, height) }
    }

    /// Returns the pixel of the upright picture that the monitor shows at `x`, `y`.
    pub fn upright(self, x: u16, y: u16) -> Position {
        let (from_right, from_bottom) = (self.size.0 - 1 - x, self.size.1 - 1 - y);
        Position::from(match self.rotation {
            Rotation::Upright => (x, y),
            Rotation::Right => (y, from_right),
            Rotation::UpsideDown => (from_right, from_bottom),
            Rotation::Left => (from_bottom, x),
        })
    }

    pub fn turned(self, picture: &[Colour]) -> Cow<'_, [Colour]> {
        if self.rotation == Rotation::Upright {
            return Cow::Borrowed(picture);
        }
        let width = usize::from(self.upright_size().0);
        let places =
            (0..self.size.1).flat_map(|y| (0..self.size.0).map(move |x| self.upright(x, y)));
        places.map(|place| picture[usize::from(place.y) * width + usize::from(place.x)]).collect()
    }

    pub fn touched(self, (x, y): TouchPoint) -> Position {
        let (x, y) = self.calibration.map_or((x, y), |Calibration([a, b, c, d, e, f])| {
            (a * x + b * y + c, d * x + e * y + f)
        });
        let pixel = |share: f32, length: u16| ((share * f32::from(length)) as u16).min(length - 1);
        self.upright(pixel(x, self.size.0), pixel(y, self.size.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_touch_lands_on_the_pixel_that_is_shown_there() {
        for (rotation, first_row) in
            Rotation::ALL.iter().zip([[0, 1, 2], [4, 2, 0], [5, 4, 3], [1, 3, 5]])
        {
            let settings = ScreenSettings { rotation: Some(*rotation), ..Default::default() };
            let mounting = Mounting::new((3, 2), &settings);
            assert_eq!(mounting.turned(&[0, 1, 2, 3, 4, 5])[..3], first_row, "{rotation}");
            let Position { x, y } = mounting.touched((1.0, 0.1));
            assert_eq!(u32::from(y * mounting.upright_size().0 + x), first_row[2], "{rotation}");
        }
    }
}
