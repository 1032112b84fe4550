//! Cutting a text-mode reader's bytes into reads.
//!
//! A read ends at CR, LF or a pause. Our barcodes state their own length, so one that is split
//! by a pause is waited for, and two that are joined are cut apart.

use std::time::Duration;

use crate::ticket::Barcode;

/// Beyond this length the oldest bytes are dropped. The rest is still too long to be a barcode.
const LONGEST_READ: usize = 4 * Barcode::LONGEST;
const PAUSE: Duration = Duration::from_millis(60);
const PAUSE_INSIDE_A_BARCODE: Duration = Duration::from_millis(1000);
/// What a reader adds after its line end is no longer than this.
const LONGEST_SUFFIX: usize = 3;
const AIM_PREFIX_LENGTH: usize = 3;

#[derive(Clone, Debug, Default)]
pub(super) struct TextMode {
    bytes: Vec<u8>,
    /// A read has ended, and there has been no pause since.
    follows_a_read: bool,
}

impl TextMode {
    pub fn push(&mut self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let mut reads: Vec<Vec<u8>> = Vec::new();
        for byte in bytes {
            match byte {
                b'\r' | b'\n' => reads.extend(self.end_read()),
                _ => self.bytes.push(*byte),
            }
            if self.bytes.len() > 2 * LONGEST_READ {
                let (barcodes, end) = barcodes_in(&self.bytes);
                reads.extend(barcodes);
                self.bytes.drain(..end.max(LONGEST_READ));
            }
        }
        reads
    }

    /// Returns how long a silence ends the unfinished read, or `None` if there is none.
    pub fn pause_limit(&self) -> Option<Duration> {
        let rest = &self.bytes[barcodes_in(&self.bytes).1..];
        let prefix = Barcode::PREFIX.as_bytes();
        let is_unfinished = |start: &[u8]| match Barcode::full_length(start) {
            Some(length) => start.len() < length,
            None => start.len() < prefix.len() + 3 && start.iter().zip(prefix).all(|(a, b)| a == b),
        };
        let is_waiting = (0..rest.len()).any(|at| is_unfinished(&rest[at..]))
            || (rest.starts_with(b"]") && rest.len() <= AIM_PREFIX_LENGTH);
        let limit = if is_waiting { PAUSE_INSIDE_A_BARCODE } else { PAUSE };
        (!self.bytes.is_empty() || self.follows_a_read).then_some(limit)
    }

    pub fn pause(&mut self) -> Vec<Vec<u8>> {
        let reads = self.end_read();
        self.follows_a_read = false;
        reads
    }

    /// Ends the read and returns its codes. Control bytes alone are framing, not a bad code.
    fn end_read(&mut self) -> Vec<Vec<u8>> {
        let read = std::mem::take(&mut self.bytes);
        let letters = read.iter().filter(|byte| byte.is_ascii_graphic()).count();
        let is_a_code = letters > if self.follows_a_read { LONGEST_SUFFIX } else { 0 };
        self.follows_a_read |= is_a_code;
        match barcodes_in(&read).0 {
            none if none.is_empty() && is_a_code => vec![read],
            barcodes => barcodes,
        }
    }
}

/// Returns all that is shaped like a barcode among prefixes and noise, and where the last ends.
pub(super) fn barcodes_in(bytes: &[u8]) -> (Vec<Vec<u8>>, usize) {
    let mut barcodes: Vec<Vec<u8>> = Vec::new();
    let (mut start, mut last_end) = (0, 0);
    while start < bytes.len() {
        let end = Barcode::full_length(&bytes[start..]).map(|length| start + length);
        match end.filter(|end| *end <= bytes.len() && ends_cleanly(&bytes[*end..])) {
            Some(end) => {
                barcodes.push(bytes[start..end].to_vec());
                (start, last_end) = (end, end);
            }
            None => start += 1,
        }
    }
    (barcodes, last_end)
}

/// Whether a barcode can end before `after`. More base45 there means that two reads ran together.
fn ends_cleanly(after: &[u8]) -> bool {
    let is_base45 = |byte: &u8| {
        byte.is_ascii_uppercase() || byte.is_ascii_digit() || b" $%*+-./:".contains(byte)
    };
    let starts_another = after.iter().zip(Barcode::PREFIX.as_bytes()).all(|(a, b)| a == b);
    starts_another || after.trim_ascii().is_empty() || !after.first().is_some_and(is_base45)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::bus::unit::tests::sample_barcode;
    use crate::support::seeded;

    fn reads(pieces: &[&[u8]]) -> Vec<Vec<u8>> {
        let mut reader = TextMode::default();
        let mut reads: Vec<Vec<u8>> = pieces.iter().flat_map(|piece| reader.push(piece)).collect();
        reads.extend(reader.pause());
        reads
    }

    #[test]
    fn prefixes_terminators_joins_and_stumps_all_leave_the_barcodes() {
        let (one, two): (Vec<u8>, Vec<u8>) = (sample_barcode(1), sample_barcode(2));
        let streams: [&[&[u8]]; 7] = [
            &[b"\x02", &one, b"\r\n\x03\x02", &two, b"\r\x03\x00\x04"],
            &[&one, b"\r#\r", &two, b"\n;1"],
            &[&one, b"\r\n", &two, b"\n"],
            &[b"]Q1", &one, b"]Q2", &two],
            &[&one, &two, b"\r"],
            &[b"\xFF\x00", &one, b"\t\r", &two],
            &[&one[..70], &one, &two],
        ];
        for stream in streams {
            assert_eq!(reads(stream), [one.clone(), two.clone()]);
        }
    }

    #[test]
    fn a_pause_ends_a_whole_barcode_sooner_than_part_of_one() {
        let read = [b"]Q1", sample_barcode(1).as_slice()].concat();
        for length in 1..=read.len() {
            let mut reader = TextMode::default();
            assert!(reader.push(&read[..length]).is_empty());
            assert_eq!(reader.pause_limit() == Some(PAUSE), length == read.len(), "{length}");
        }
    }

    proptest! {
        #![proptest_config(seeded::cases(300))]

        #[test]
        fn a_barcode_survives_any_noise_before_it_and_any_split(noise in seeded::noise(9000), cuts in seeded::cuts()) {
            let barcode = sample_barcode(1);
            let stream = [&noise, &barcode, &b"\r"[..]].concat();
            prop_assert_eq!(reads(&cuts.pieces(&stream)).pop(), Some(barcode));

            let mut reader = TextMode::default();
            reader.push(&noise.iter().map(|byte| byte | 0x40).collect::<Vec<u8>>());
            prop_assert!(reader.bytes.len() <= 2 * LONGEST_READ);
        }
    }
}
