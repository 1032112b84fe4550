//! A PN532 on its serial port, with whatever lies on it.

use std::time::{Duration, Instant};

use super::Device;
use super::ntag::Ntag;

const BYTE_AT_115200: Duration = Duration::from_nanos(86_806);
/// A command that follows an abort within this time is lost.
const DEAF_AFTER_ABORT: Duration = Duration::from_millis(15);
const TIMED_OUT: u8 = 0x01;
const ATS: [u8; 6] = [0x06, 0x77, 0x77, 0x71, 0x02, 0x80];

#[derive(Default)]
pub struct CardReader {
    pub cards: Vec<Ntag>,
    /// A phone lies on the reader, and shows another UID each time that it is found.
    pub has_a_phone: bool,
    /// After this many more exchanges, the cards move to `pulled`.
    pub pull_after: Option<usize>,
    /// The last exchange before the pull is carried out, but not answered.
    pub loses_the_last_answer: bool,
    pub pulled: Vec<Ntag>,
    pub is_awake: bool,
    /// The reader is switched off, with the cable in.
    pub is_silent: bool,
    /// Each byte takes as long as on a real wire.
    pub is_paced: bool,
    pub bytes_exchanged: usize,
    pub looks: usize,
    gives_up_looking: bool,
    is_looking: bool,
    /// The card that is listed. It answers no search until it has been released or without power.
    listed: Option<[u8; 7]>,
    received: Vec<u8>,
    /// When the last two turns began. The bytes of a turn were all sent after the earlier one.
    last_turns: [Option<Instant>; 2],
}

impl CardReader {
    pub fn lose_power(&mut self) {
        (self.is_awake, self.gives_up_looking, self.is_looking, self.listed) =
            (false, false, false, None);
    }

    /// Returns the body of the next whole frame, which is empty for the host's ACK.
    fn next_frame(&mut self) -> Option<Vec<u8>> {
        let start = self.received.windows(2).position(|it| it == [0x00, 0xFF])? + 2;
        let length = usize::from(*self.received.get(start)?);
        let frame =
            self.received.get(start..start + 2 + length + usize::from(length > 0))?.to_vec();
        self.received.drain(..start + frame.len());
        let is_sound = |bytes: &[u8]| bytes.iter().map(|it| u32::from(*it)).sum::<u32>() % 256 == 0;
        match frame.split_at(2) {
            ([0x00, 0xFF], _) => Some(Vec::new()),
            (lengths, body) if is_sound(lengths) && is_sound(body) => Some(body[..length].to_vec()),
            _ => self.next_frame(),
        }
    }

    /// Returns the reply to a command, or `None` while the reader goes on looking for a card.
    fn obey(&mut self, command: u8, data: &[u8]) -> Option<Vec<u8>> {
        let reply = match (command, data) {
            (0x00, _) => data.to_vec(),
            (0x02, _) => vec![0x32, 0x01, 0x06, 0x07],
            (0x06, _) => vec![0; data.len() / 2],
            (0x32, [0x05, _, _, tries]) => {
                self.gives_up_looking = *tries != 0xFF;
                Vec::new()
            }
            (0x32, [0x01, 0x00]) | (0x16 | 0x44 | 0x52, _) => {
                (self.listed, self.is_awake) = (None, command != 0x16);
                if command == 0x32 { Vec::new() } else { vec![0] }
            }
            (0x08 | 0x12 | 0x14 | 0x32, _) => Vec::new(),
            (0x4A, [most, 0x00, ..]) => self.list(*most)?,
            (0x40, [0x01, apdu @ ..]) => self.exchange(apdu),
            _ => return Some(vec![0x7F]),
        };
        Some([vec![0xD5, command + 1], reply].concat())
    }

    fn list(&mut self, most: u8) -> Option<Vec<u8>> {
        let target = |answer: [u8; 2], uid: &[u8]| {
            [&answer[..], &[0x20, uid.len() as u8], uid, &ATS].concat()
        };
        let phone = self.has_a_phone.then(|| target([0x00, 0x04], &[0x08, fastrand::u8(..), 2, 3]));
        let idle: Vec<&mut Ntag> =
            self.cards.iter_mut().filter(|card| Some(card.uid) != self.listed).collect();
        self.listed = idle.first().map(|card| card.uid);
        let woken = |card: &mut Ntag| {
            card.lose_power();
            target([0x03, 0x44], &card.uid)
        };
        let targets: Vec<Vec<u8>> =
            idle.into_iter().map(woken).chain(phone).take(most.into()).collect();
        self.looks += 1;
        self.is_looking = targets.is_empty() && !self.gives_up_looking;
        let numbered =
            (1..).zip(&targets).flat_map(|(number, target)| [&[number], &target[..]].concat());
        (!self.is_looking).then(|| [targets.len() as u8].into_iter().chain(numbered).collect())
    }

    fn exchange(&mut self, apdu: &[u8]) -> Vec<u8> {
        let card = self.cards.iter_mut().find(|card| Some(card.uid) == self.listed);
        let mut answer = card.map(|card| card.answer(apdu));
        self.pull_after = self.pull_after.map(|count| count.saturating_sub(1));
        if self.pull_after.take_if(|count| *count == 0).is_some() {
            self.pulled.append(&mut self.cards);
            answer.take_if(|_| self.loses_the_last_answer);
        }
        answer.map_or(vec![TIMED_OUT], |answer| [vec![0], answer].concat())
    }
}

fn framed(body: &[u8]) -> Vec<u8> {
    let negated = |sum: usize| (256 - sum % 256) as u8;
    let check = negated(body.iter().map(|it| usize::from(*it)).sum());
    [&[0x00, 0x00, 0xFF, body.len() as u8, negated(body.len())], body, &[check, 0x00]].concat()
}

impl Device for CardReader {
    fn turn(&mut self, received: &[u8]) -> Vec<u8> {
        // If this thread was held up, bytes that it gets together may have been sent far apart.
        let [earlier, last] = self.last_turns;
        self.last_turns = [last, Some(Instant::now())];
        let came_together = earlier.is_some_and(|at| at.elapsed() < DEAF_AFTER_ABORT);
        self.is_awake |=
            received.starts_with(&[0x55]) || received.windows(2).any(|it| it == [0x55; 2]);
        if self.is_silent || !self.is_awake {
            return Vec::new();
        }
        self.received.extend(received);
        let mut output: Vec<u8> = Vec::new();
        while let Some(frame) = self.next_frame() {
            self.is_looking = false;
            match frame[..] {
                [0xD4, command, ref data @ ..] => {
                    output.extend([0x00, 0x00, 0xFF, 0x00, 0xFF, 0x00]);
                    output.extend(self.obey(command, data).iter().flat_map(|body| framed(body)));
                }
                _ if came_together => self.received.clear(),
                _ => {}
            }
        }
        let bytes = received.len() + output.len();
        self.bytes_exchanged += bytes;
        if self.is_paced {
            std::thread::sleep(BYTE_AT_115200 * bytes as u32);
        }
        output
    }
}
