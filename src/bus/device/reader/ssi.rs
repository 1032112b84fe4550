//! Zebra's Simple Serial Interface: checked packets, acknowledged one by one.

use std::time::Duration;

use crate::fare::Verdict;
use crate::ticket::Barcode;

const DECODE_DATA: u8 = 0xF3;
const ACK: u8 = 0xD0;
const NAK: u8 = 0xD1;
const BEEP: u8 = 0xE6;
const SCAN_ENABLE: u8 = 0xE9;
const PARAM_SEND: u8 = 0xC6;
const NO_BEEP: u8 = 0xFF;
const BEEP_AFTER_GOOD_DECODE: u8 = 56;
pub(super) const WAKE_UP: u8 = 0x00;
const FROM_READER: u8 = 0x00;
const FROM_HOST: u8 = 0x04;
const RESENT: u8 = 0x01;
const MORE_FOLLOWS: u8 = 0x02;
const NAK_RESEND: u8 = 0x01;
const HEADER_BYTES: usize = 4;

/// A longer read is cut to this length, which is still too long to be a barcode.
const LONGEST_READ: usize = 2 * Barcode::LONGEST;
const PAUSE_INSIDE_A_PACKET: Duration = Duration::from_millis(500);
/// This is longer than a reader waits before it sends a packet again.
const PAUSE_BETWEEN_PACKETS: Duration = Duration::from_secs(5);

/// What the driver has to do next.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Step {
    Send(Vec<u8>),
    Read(Vec<u8>),
    Answer(Answer),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Command {
    /// The reader's own beep, for any code that it decodes, sounds like an accept.
    OwnBeepOff,
    EnableScanning,
    Beep(Verdict),
}

/// The reader's answer to the last command.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Answer {
    Done,
    SendAgain,
    Refused,
}

#[derive(Debug, Default)]
pub(super) struct Ssi {
    buffer: Vec<u8>,
    /// The symbology byte and the data so far of a read that comes in several packets.
    read: Vec<u8>,
    last_data: Vec<u8>,
}

impl Command {
    pub fn packet(self, is_resent: bool) -> Vec<u8> {
        let (opcode, data): (u8, &[u8]) = match self {
            Self::OwnBeepOff => (PARAM_SEND, &[NO_BEEP, BEEP_AFTER_GOOD_DECODE, 0]),
            Self::EnableScanning => (SCAN_ENABLE, &[]),
            Self::Beep(Verdict::Accept) => (BEEP, &[0x00]),
            Self::Beep(Verdict::Show) => (BEEP, &[0x01]),
            Self::Beep(Verdict::Refuse) => (BEEP, &[0x0F]),
        };
        packet_with(opcode, if is_resent { RESENT } else { 0 }, data)
    }
}

fn packet(opcode: u8, data: &[u8]) -> Vec<u8> {
    packet_with(opcode, 0, data)
}

fn packet_with(opcode: u8, status: u8, data: &[u8]) -> Vec<u8> {
    let body = [&[(HEADER_BYTES + data.len()) as u8, opcode, FROM_HOST, status], data].concat();
    [body.as_slice(), &checksum(&body)].concat()
}

fn checksum(bytes: &[u8]) -> [u8; 2] {
    bytes.iter().fold(0_u16, |sum, byte| sum.wrapping_sub((*byte).into())).to_be_bytes()
}

/// What lies at some place in the buffer.
#[derive(PartialEq)]
enum Found {
    Noise,
    Unfinished,
    Corrupt,
    Packet { length: usize },
}

fn look(bytes: &[u8]) -> Found {
    let Some(&[length, opcode, source, status]) = bytes.first_chunk() else {
        return Found::Unfinished;
    };
    let length: usize = length.into();
    if length < HEADER_BYTES || opcode < 0x80 || source != FROM_READER || status > 0x0F {
        return Found::Noise;
    }
    match bytes.get(length..length + 2) {
        None => Found::Unfinished,
        Some(sum) if sum == checksum(&bytes[..length]) => Found::Packet { length },
        Some(_) => Found::Corrupt,
    }
}

impl Ssi {
    pub fn push(&mut self, bytes: &[u8]) -> Vec<Step> {
        self.buffer.extend(bytes);
        let mut steps: Vec<Step> = Vec::new();
        // A good packet is taken wherever it lies, so a fragment before it does not hold it up.
        while let Some((start, length)) = self.first_packet() {
            let packet: Vec<u8> =
                self.buffer.drain(..start + length + 2).skip(start).take(length).collect();
            steps.extend(self.take(&packet));
        }
        let is_unfinished = |at: &usize| look(&self.buffer[*at..]) == Found::Unfinished;
        let kept = (0..self.buffer.len()).find(is_unfinished).unwrap_or(0);
        if (0..kept).any(|at| look(&self.buffer[at..]) == Found::Corrupt) {
            steps.push(Step::Send(packet(NAK, &[NAK_RESEND])));
            self.forget_last_read();
        }
        self.buffer.drain(..kept);
        steps
    }

    /// Returns how long a silence ends the unfinished read, or `None` if there is none.
    pub fn pause_limit(&self) -> Option<Duration> {
        let in_packet = (!self.buffer.is_empty()).then_some(PAUSE_INSIDE_A_PACKET);
        let is_between_packets = !self.last_data.is_empty() || !self.read.is_empty();
        in_packet.or(is_between_packets.then_some(PAUSE_BETWEEN_PACKETS))
    }

    /// Handles a silence. A partial packet is dropped, since the reader will send it again.
    pub fn pause(&mut self) {
        if self.buffer.is_empty() {
            self.read.clear();
        }
        self.buffer.clear();
        self.forget_last_read();
    }

    /// Makes the next resent packet count as a new scan whose first try was lost, not as a repeat.
    fn forget_last_read(&mut self) {
        if self.read.is_empty() {
            self.last_data.clear();
        }
    }

    fn first_packet(&self) -> Option<(usize, usize)> {
        (0..self.buffer.len()).find_map(|start| match look(&self.buffer[start..]) {
            Found::Packet { length } => Some((start, length)),
            _ => None,
        })
    }

    fn take(&mut self, received: &[u8]) -> Vec<Step> {
        let [_, opcode, _, status, data @ ..] = received else { return Vec::new() };
        match (*opcode, data) {
            (ACK, _) => return vec![Step::Answer(Answer::Done)],
            (NAK, [] | [NAK_RESEND]) => return vec![Step::Answer(Answer::SendAgain)],
            (NAK, _) => return vec![Step::Answer(Answer::Refused)],
            _ => {}
        }
        let mut steps = vec![Step::Send(packet(ACK, &[]))];
        if *opcode != DECODE_DATA || (status & RESENT != 0 && data == self.last_data) {
            return steps;
        }
        self.last_data = data.to_vec();
        // Each packet of a long read repeats the symbology byte.
        let repeats_symbology = !self.read.is_empty() && data.first() == self.read.first();
        self.read.extend(&data[usize::from(repeats_symbology)..]);
        self.read.truncate(LONGEST_READ);
        if status & MORE_FOLLOWS == 0 {
            steps.push(Step::Read(self.read.drain(..).skip(1).collect()));
        }
        steps
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::seeded;

    const ACK_PACKET: [u8; 6] = [0x04, 0xD0, 0x04, 0x00, 0xFF, 0x28];

    fn scan(status: u8, data: &[u8]) -> Vec<u8> {
        let body = [&[data.len() as u8 + 5, 0xF3, 0x00, status, 0x1C], data].concat();
        [body.as_slice(), &checksum(&body)].concat()
    }

    fn reads(steps: Vec<Step>) -> Vec<Vec<u8>> {
        let read = |step: Step| if let Step::Read(read) = step { Some(read) } else { None };
        steps.into_iter().filter_map(read).collect()
    }

    #[test]
    fn a_resent_scan_is_acknowledged_again_but_read_once() {
        let ack = || Step::Send(ACK_PACKET.to_vec());
        let steps = Ssi::default().push(&[scan(0, b"AB"), scan(RESENT, b"AB")].concat());
        assert_eq!(steps, [ack(), Step::Read(b"AB".to_vec()), ack()]);
    }

    #[test]
    fn a_read_in_several_packets_is_joined_even_if_one_is_resent() {
        let packets =
            [scan(MORE_FOLLOWS, b"AB"), scan(MORE_FOLLOWS | RESENT, b"AB"), scan(0, b"CD")];
        assert_eq!(reads(Ssi::default().push(&packets.concat())), [b"ABCD"]);
    }

    #[test]
    fn a_second_scan_whose_first_packet_was_damaged_is_not_taken_for_a_repeat() {
        let mut ssi = Ssi::default();
        let damaged = [&scan(0, b"ABCDEF")[..11], b"??"].concat();
        let packets = [scan(0, b"ABCDEF"), damaged, scan(RESENT, b"ABCDEF")];
        assert_eq!(reads(packets.iter().flat_map(|packet| ssi.push(packet)).collect()).len(), 2);
    }

    #[test]
    fn a_wrong_checksum_asks_for_the_packet_again() {
        let mut corrupt = scan(0, b"ABCD");
        corrupt[6] ^= 1;
        assert_eq!(Ssi::default().push(&corrupt), [Step::Send(packet(NAK, &[NAK_RESEND]))]);
    }

    proptest! {
        #![proptest_config(seeded::cases(1000))]

        #[test]
        fn only_the_true_scan_comes_out_of_noise_split_anywhere(noise in seeded::noise(2000), cuts in seeded::cuts()) {
            let stream = [&noise[..], &scan(0, b"STUMP OF A SCAN")[..9], &scan(0, b"AB")].concat();
            let (mut ssi, mut steps): (Ssi, Vec<Step>) = Default::default();
            for piece in cuts.pieces(&stream) {
                steps.extend(ssi.push(piece));
                prop_assert!(ssi.buffer.len() <= 257);
            }
            prop_assert_eq!(reads(steps), [b"AB"]);
        }
    }
}
