//! A barcode reader, in text mode or speaking Zebra's SSI.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Device;

const ANSWER_TIME: Duration = Duration::from_millis(700);
const RESENDS: u8 = 2;
const AWAKE_FOR: Duration = Duration::from_secs(1);
const ONE_HIGH_BEEP: u8 = 0x00;

pub struct Reader {
    speaks_ssi: bool,
    /// The code of each beep that was asked for.
    pub beeps: Vec<u8>,
    /// Every beep: those asked for, and the reader's own for each code that it decodes.
    pub sounds: Vec<u8>,
    /// The own beep is on as the reader leaves the factory, and again after a loss of power.
    pub has_own_beep: bool,
    pub takes_parameters: bool,
    pub refused_parameters: usize,
    /// How many of the host's next commands are damaged on the way.
    pub damaged_commands: usize,
    /// The reader is switched off, with the cable in.
    pub is_silent: bool,
    /// After this time the reader sleeps, and loses the byte that wakes it.
    pub awake_until: Instant,
    /// The most data that one packet takes.
    pub packet_data_bytes: usize,
    /// How many of the next acknowledgements are lost on the way.
    pub lost_acknowledgements: usize,
    pub resends: usize,
    /// Packets without their checksums. The first is sent until it is acknowledged.
    packets: VecDeque<Vec<u8>>,
    /// When the first packet was last sent, and how often it has been.
    sent: Option<(Instant, u8)>,
    received: Vec<u8>,
    output: Vec<u8>,
}

impl Reader {
    pub fn text() -> Self {
        Self {
            speaks_ssi: false,
            beeps: Vec::new(),
            sounds: Vec::new(),
            has_own_beep: true,
            takes_parameters: true,
            refused_parameters: 0,
            damaged_commands: 0,
            is_silent: false,
            awake_until: Instant::now(),
            packet_data_bytes: 250,
            lost_acknowledgements: 0,
            resends: 0,
            packets: VecDeque::new(),
            sent: None,
            received: Vec::new(),
            output: Vec::new(),
        }
    }

    pub fn ssi() -> Self {
        Self { speaks_ssi: true, ..Self::text() }
    }

    pub fn scan(&mut self, code: &str) {
        if !self.speaks_ssi {
            return self.send_raw(format!("]Q1{code}\r\n").as_bytes());
        }
        self.sounds.extend(self.has_own_beep.then_some(ONE_HIGH_BEEP));
        let mut parts = code.as_bytes().chunks(self.packet_data_bytes).peekable();
        while let Some(part) = parts.next() {
            let status = if parts.peek().is_some() { 0b10 } else { 0 };
            self.packets
                .push_back([&[part.len() as u8 + 5, 0xF3, 0x00, status, 0x1C], part].concat());
        }
    }

    /// Sends bytes as they are: noise, or part of a read.
    pub fn send_raw(&mut self, bytes: &[u8]) {
        self.output.extend(bytes);
    }

    fn obey(&mut self, packet: &[u8]) {
        let Some((body, sum)) = packet.split_last_chunk::<2>() else { return };
        match *body {
            _ if with_checksum(body.to_vec())[body.len()..] != *sum => {}
            [_, 0xD0, 0x04, _] if self.lost_acknowledgements > 0 => self.lost_acknowledgements -= 1,
            [_, 0xD0, 0x04, _] if self.sent.is_some() => {
                self.sent = None;
                self.packets.pop_front();
            }
            [_, 0xD0 | 0xD1, ..] => {}
            [_, _, 0x04, ..] if self.damaged_commands > 0 => {
                self.damaged_commands -= 1;
                self.output.extend(with_checksum(vec![0x05, 0xD1, 0x00, 0x00, 0x01]));
            }
            [_, 0xC6, 0x04, ..] if !self.takes_parameters => {
                self.refused_parameters += 1;
                self.output.extend(with_checksum(vec![0x05, 0xD1, 0x00, 0x00, 0x06]));
            }
            [_, opcode, 0x04, _, ref data @ ..] => {
                match (opcode, data) {
                    (0xE6, [code]) => {
                        self.beeps.push(*code);
                        self.sounds.push(*code);
                    }
                    (0xC6, [_, 56, value]) => self.has_own_beep = *value != 0,
                    _ => {}
                }
                self.output.extend(with_checksum(vec![0x04, 0xD0, 0x00, 0x00]));
            }
            _ => {}
        }
    }

    fn send_next(&mut self) {
        let Some(mut packet) = self.packets.front().cloned() else { return };
        match self.sent {
            Some((at, _)) if at.elapsed() < ANSWER_TIME => {}
            Some((_, times)) if times > RESENDS => (self.packets, self.sent) = Default::default(),
            earlier => {
                packet[3] |= u8::from(earlier.is_some());
                self.resends += usize::from(earlier.is_some());
                self.sent = Some((Instant::now(), earlier.map_or(1, |(_, times)| times + 1)));
                self.awake_until = Instant::now() + AWAKE_FOR;
                self.output.extend(with_checksum(packet));
            }
        }
    }
}

fn with_checksum(mut packet: Vec<u8>) -> Vec<u8> {
    let negated = 0x10000 - packet.iter().map(|byte| u32::from(*byte)).sum::<u32>();
    packet.extend([(negated >> 8) as u8, negated as u8]);
    packet
}

impl Device for Reader {
    fn turn(&mut self, received: &[u8]) -> Vec<u8> {
        if self.is_silent {
            return Vec::new();
        }
        if !received.is_empty() {
            let now = Instant::now();
            let was_asleep = now >= std::mem::replace(&mut self.awake_until, now + AWAKE_FOR);
            self.received.extend(&received[usize::from(was_asleep)..]);
        }
        while let [length, opcode, source, ..] = self.received[..] {
            let length = usize::from(length) + 2;
            if opcode < 0x80 || source != 0x04 {
                // This is a wake-up byte, or the rest of a packet whose first byte was lost.
                self.received.remove(0);
            } else if length <= self.received.len() {
                let packet: Vec<u8> = self.received.drain(..length).collect();
                self.obey(&packet);
            } else {
                break;
            }
        }
        self.send_next();
        std::mem::take(&mut self.output)
    }
}
