//! Frames of the IBIS vehicle bus (VDV 300).

use chrono::Datelike;

use super::StamperSettings;
use crate::bus::unit::IbisData;

const END: u8 = b'\r';
const LONGEST_TEXT: usize = 64;

pub(super) fn frame(text: &str) -> Vec<u8> {
    let body = [text.as_bytes(), &[END]].concat();
    [body.as_slice(), &[check_byte(&body)]].concat()
}

fn check_byte(body: &[u8]) -> u8 {
    body.iter().fold(0x7F, |check, byte| check ^ byte)
}

/// Returns the poll of the stamper at `address`. IBIS's digits after 9 are `:;<=>?`.
pub(super) fn poll(address: u16) -> String {
    format!("g{}", char::from(b'0' + address as u8))
}

/// Returns the stampers' telegrams, the most urgent first: stampers are locked before anything else
/// changes, and unlocked only when the rest is right.
pub(super) fn telegrams(data: &IbisData, settings: &StamperSettings) -> Vec<String> {
    let IbisData { setting, stop_number, time, .. } = data;
    let mut telegrams = vec![
        format!("l{:03}", setting.line_number),
        format!("u{}", time.format("%H%M")),
        format!("d{}{}", time.format("%d%m"), time.year() % 10),
        format!("e{:03}{:03}", setting.zone_number, setting.direction_number),
        format!("eH{stop_number:07}"),
    ];
    if setting.locked {
        telegrams.insert(0, settings.lock.0.clone())
    } else {
        telegrams.push(settings.unlock.0.clone())
    }
    telegrams
}

/// Cuts received bytes into the texts of good frames.
#[derive(Debug, Default)]
pub(super) struct Frames(Vec<u8>);

impl Frames {
    pub fn push(&mut self, byte: u8) -> Option<String> {
        let byte = byte & 0x7F;
        // The byte after CR is the check byte, even if it is CR or NUL itself.
        if self.0.last() == Some(&END) {
            let body = std::mem::take(&mut self.0);
            // Noise may have come before the frame.
            let start = (0..body.len() - 1).find(|start| check_byte(&body[*start..]) == byte);
            if let Some(start) = start {
                return String::from_utf8(body[start..body.len() - 1].to_vec()).ok();
            }
        }
        if self.0.len() > LONGEST_TEXT {
            self.0.remove(0);
        }
        self.0.push(byte);
        None
    }
}

#[cfg(any(test, fuzzing))]
pub(super) fn fuzz(bytes: &[u8]) {
    let mut frames = Frames::default();
    let mut texts = bytes.iter().filter_map(|byte| frames.push(*byte));
    assert!(texts.all(|it| it.len() <= LONGEST_TEXT + 1));
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::seeded;

    #[test]
    fn check_bytes_are_those_of_known_frames() {
        for (text, check) in
            [("l006", 0x28), ("eA0000", 0x56), ("eH0001234", 0x6B), ("d18126", 0x2A), ("g1", 0x24)]
        {
            assert_eq!(frame(text), [text.as_bytes(), &[0x0D, check]].concat());
        }
        assert_eq!(poll(12), "g<");
    }

    #[test]
    fn a_check_byte_may_be_cr_or_nul() {
        let bytes = ["u0028", "u0007", "g0"].map(frame).concat();
        assert_eq!((bytes[6], bytes[13]), (0x0D, 0x00));
        let mut frames = Frames::default();
        let texts: Vec<String> = bytes.iter().filter_map(|byte| frames.push(*byte)).collect();
        assert_eq!(texts, ["u0028", "u0007", "g0"]);
    }

    proptest! {
        #![proptest_config(seeded::cases(2000))]

        #[test]
        fn noise_is_bounded_and_the_second_frame_after_it_is_read(noise in seeded::noise(400)) {
            let mut frames = Frames::default();
            let mut last: Option<String> = None;
            for byte in [noise, frame("g1"), frame("g0")].concat() {
                last = frames.push(byte);
                prop_assert!(frames.0.len() <= LONGEST_TEXT + 1);
            }
            prop_assert!(last.is_some_and(|text| text.ends_with("g0")));
        }
    }
}
