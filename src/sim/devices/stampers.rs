//! Stamping validators on an IBIS vehicle bus.

use std::collections::{BTreeMap, BTreeSet};

use super::Device;

#[derive(Default)]
pub struct Stampers {
    /// Each address that answers, and whether it has a fault.
    pub has_fault: BTreeMap<u8, bool>,
    /// The converter sends back all that it is sent.
    pub echoes: bool,
    /// The texts of the good frames, polls aside, in order.
    pub telegrams: Vec<String>,
    pub bad_frames: usize,
    /// For each unlocking: how many of the five other kinds of telegram had come since they were
    /// last locked or unlocked.
    pub unlocked_with: Vec<usize>,
    frame: Vec<u8>,
}

impl Stampers {
    pub fn at(addresses: &[u8]) -> Self {
        let has_fault = addresses.iter().map(|address| (*address, false)).collect();
        Self { has_fault, ..Self::default() }
    }

    /// Returns the digits of the latest telegram that begins with `letters`.
    pub fn latest(&self, letters: &str) -> Option<&str> {
        let mut rests =
            self.telegrams.iter().rev().filter_map(|telegram| telegram.strip_prefix(letters));
        rests.find(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()))
    }

    /// Returns what a ticket would be stamped with, or `None` if the stampers are locked or unset.
    pub fn imprint(&self) -> Option<String> {
        self.latest("eA").filter(|state| *state != "0000")?;
        let (date, time) = (self.latest("d")?, self.latest("u")?);
        let stop = self.latest("eH")?.get(3..)?;
        let (month, day) = (date.get(2..4)?, date.get(..2)?);
        let (hour, minute) = time.split_at_checked(2)?;
        Some(format!("{}  {stop}  {month}.{day}. {hour}:{minute}", self.latest("l")?))
    }

    fn take(&mut self, frame: &[u8]) -> Option<&'static [u8]> {
        // The XOR of a good frame, with its check byte, is 7F.
        if frame.iter().fold(0, |all, byte| all ^ byte) != 0x7F {
            self.bad_frames += 1;
            return None;
        }
        if let [b'g', address, b'\r', _] = frame {
            let has_fault = *self.has_fault.get(&address.wrapping_sub(b'0'))?;
            return Some(if has_fault { b"g1\r\x24" } else { b"g0\r\x25" });
        }
        let telegram = String::from_utf8_lossy(&frame[..frame.len() - 2]).into_owned();
        if telegram.starts_with("eA") && telegram != "eA0000" {
            let since = self.telegrams.iter().rev().take_while(|it| !it.starts_with("eA"));
            let kinds: BTreeSet<&str> =
                since.map(|it| it.trim_end_matches(|c: char| c.is_ascii_digit())).collect();
            self.unlocked_with.push(kinds.len());
        }
        self.telegrams.push(telegram);
        None
    }
}

impl Device for Stampers {
    fn turn(&mut self, received: &[u8]) -> Vec<u8> {
        let mut output = if self.echoes { received.to_vec() } else { Vec::new() };
        for byte in received {
            self.frame.push(*byte);
            if let [.., b'\r', _] = self.frame[..] {
                let frame = std::mem::take(&mut self.frame);
                output.extend(self.take(&frame).unwrap_or_default());
            }
        }
        output
    }
}
