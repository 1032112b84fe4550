//! A monitor's colours: dark on light for sunlight, and dim on black so as not to dazzle at night.

use super::Tone;
use crate::fare::Verdict::{Accept, Refuse, Show};

/// A colour as `0xRRGGBB`.
pub(in crate::bus::console) type Colour = u32;

/// Returns a tone's foreground and background colours.
pub(super) fn colours(tone: Tone, is_night: bool) -> (Colour, Colour) {
    let (day, night) = match tone {
        Tone::Ground => ((0x3B4656, 0xDDE3EB), (0x8994A3, 0x000000)),
        Tone::Bar => ((0xFFFFFF, 0x14233C), (0xA9B4C2, 0x0B1018)),
        Tone::Tile => ((0x101828, 0xFFFFFF), (0xBCC5D1, 0x11161E)),
        Tone::Banner => ((0xFFFFFF, 0x5B2C9D), (0xD5C4F2, 0x2F1856)),
        Tone::Verdict(Accept) => ((0xFFFFFF, 0x0E7A3B), (0x8FE3AE, 0x0A3A1E)),
        Tone::Verdict(Show) => ((0x1F1600, 0xFFC53D), (0xF5CB62, 0x463300)),
        Tone::Verdict(Refuse) => ((0xFFFFFF, 0xC4201B), (0xFFB0AA, 0x5C0F0C)),
        Tone::Faded(Accept) => ((0x0A4F27, 0xC9EBD4), (0x6FB88A, 0x07190F)),
        Tone::Faded(Show) => ((0x553D00, 0xFBEDC4), (0xBFA050, 0x1D1603)),
        Tone::Faded(Refuse) => ((0x84130F, 0xF8D7D4), (0xD08A85, 0x240908)),
        Tone::Button => ((0x101828, 0xFFFFFF), (0xBCC5D1, 0x1C2431)),
        Tone::MainButton => ((0xFFFFFF, 0x1656B8), (0xC5D9F7, 0x143461)),
        Tone::QuietButton => ((0x414C5E, 0xC9D1DC), (0x8994A3, 0x0E131A)),
        Tone::NotValidHere => ((0x9C1A15, 0xEDE4E4), (0xD08A85, 0x171113)),
        Tone::Pressed => ((0xFFFFFF, 0x0B1A33), (0x000000, 0x7F9AC4)),
    };
    if is_night { night } else { day }
}
