//! Working out a resistive touch panel's calibration from taps on four crosses.

use std::sync::atomic::Ordering;
use std::sync::mpsc::sync_channel;
use std::time::Duration;

use super::{DrmOutput, Monitor, PixelFrontend};
use crate::bus::console::app::{INPUT_QUEUE, stop_flag};
use crate::bus::console::draw;
use crate::bus::console::input::{self, DeviceEvent, Touch, TouchPoint};
use crate::bus::console::panel::Tile;
use crate::bus::device::{Calibration, ScreenSettings};
use crate::support::error::{Code, Error, Result};
use crate::support::text::{Language, phrase};

/// Where the crosses are. The first three determine the calibration, and the fourth checks it.
const CROSSES: [TouchPoint; 4] = [(0.1, 0.1), (0.9, 0.1), (0.1, 0.9), (0.9, 0.9)];
const TOLERANCE: f32 = 0.04;

/// Shows the crosses in turn, and starts over until the four taps agree.
pub(crate) fn calibrate(
    output: DrmOutput,
    settings: &ScreenSettings,
    language: Language,
) -> Result<Calibration> {
    let (must_stop, (width, height)) = (stop_flag()?, output.size());
    let (sender, events) = sync_channel::<DeviceEvent>(INPUT_QUEUE);
    input::listen(settings.touch.clone(), move |it| _ = sender.send(it));
    let (mut screen, mut title) =
        (PixelFrontend::new(output, settings, 1.0)?, phrase!("touch-the-cross"));
    let mut taps: Vec<TouchPoint> = Vec::new();
    while !must_stop.load(Ordering::Relaxed) {
        if let Ok(all) = taps[..].try_into() {
            match solved(all) {
                Some(calibration) => return Ok(calibration),
                None => (taps, title) = (Vec::new(), phrase!("touch-the-crosses-again")),
            }
        }
        let (x, y) = CROSSES[taps.len()];
        let cross =
            screen.mounting.upright((x * f32::from(width)) as u16, (y * f32::from(height)) as u16);
        let progress = format!("{}/{}", taps.len() + 1, CROSSES.len());
        let tile = Tile::titled(language.word(title)).large(progress);
        draw::calibration_cross(&tile, cross, &mut screen.pixels);
        screen.finish()?;
        if let Ok(DeviceEvent::Touch(Touch::Release(Some(tap)))) =
            events.recv_timeout(Duration::from_millis(200))
        {
            taps.push(tap);
        }
    }
    Err(Error::refused(Code::Failed, "the calibration was stopped"))
}

fn solved([origin, across, down, check]: [TouchPoint; 4]) -> Option<Calibration> {
    let [(ax, ay), (dx, dy)] = [across, down].map(|(x, y)| (x - origin.0, y - origin.1));
    let (from, to) = (CROSSES[0], CROSSES[3]);
    let (width, height, area) = (to.0 - from.0, to.1 - from.1, ax * dy - ay * dx);
    let (a, b, d, e) =
        (width * dy / area, -width * dx / area, -height * ay / area, height * ax / area);
    let (c, f) = (from.0 - a * origin.0 - b * origin.1, from.1 - d * origin.0 - e * origin.1);
    let miss = (a * check.0 + b * check.1 + c - to.0).hypot(d * check.0 + e * check.1 + f - to.1);
    (miss < TOLERANCE).then_some(Calibration([a, b, c, d, e, f]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panel_with_swapped_and_shrunken_axes_is_put_right_and_a_slip_is_noticed() {
        let taps = CROSSES.map(|(x, y)| (0.9 - 0.8 * y, 0.05 + 0.5 * x));
        let rounded = solved(taps).unwrap().0.map(|it| (it * 1000.0).round() / 1000.0);
        assert_eq!(rounded, [0.0, 2.0, -0.1, -1.25, 0.0, 1.125]);
        assert_eq!(solved([taps[0], taps[0], taps[2], taps[3]]), None);
        assert_eq!(solved([taps[0], taps[1], taps[2], taps[2]]), None);
    }
}
