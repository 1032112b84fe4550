//! Sorting the bytes that an ESC/POS printer sends.

use crate::record::DeviceState;

/// No block that we ask for is longer; one that is must be noise.
const LONGEST_BLOCK: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reply {
    Xon,
    Xoff,
    /// The answer to the open DLE EOT question.
    Now(u8),
    /// The answer to GS r, which comes once all that was sent before it is printed.
    InTurn {
        has_paper: bool,
    },
    Automatic(DeviceState),
    ProcessId([u8; 4]),
    Cleared,
}

/// The decoder of replies. It holds the beginning of a reply of several bytes.
#[derive(Debug, Default)]
pub(super) struct Replies(Vec<u8>);

impl Replies {
    pub fn push(&mut self, byte: u8) -> Option<Reply> {
        match (self.0.first().copied(), byte) {
            (_, 0x11) => Some(Reply::Xon),
            (_, 0x13) => Some(Reply::Xoff),
            (Some(0x37 | 0x5F), 0x00) => match std::mem::take(&mut self.0)[..] {
                [0x37, 0x22, a, b, c, d] => Some(Reply::ProcessId([a, b, c, d])),
                [0x37, 0x25] => Some(Reply::Cleared),
                _ => None,
            },
            (Some(0x37 | 0x5F), 0x20..) if self.0.len() < LONGEST_BLOCK => self.keep(byte),
            (Some(first), _) if first & 0x93 == 0x10 && byte & 0x90 == 0x00 => {
                self.0.push(byte);
                let whole: [u8; 4] = self.0[..].try_into().ok()?;
                self.0.clear();
                Some(Reply::Automatic(automatic_state(whole)))
            }
            // A status may come in the middle of another reply.
            _ if byte & 0x93 == 0x12 => Some(Reply::Now(byte)),
            _ => {
                self.0.clear();
                match byte {
                    0x37 | 0x5F => self.keep(byte),
                    _ if byte & 0x93 == 0x10 => self.keep(byte),
                    _ if byte & 0x90 == 0x00 => Some(Reply::InTurn { has_paper: byte & 0x0C == 0 }),
                    _ => None,
                }
            }
        }
    }

    fn keep(&mut self, byte: u8) -> Option<Reply> {
        self.0.push(byte);
        None
    }
}

/// The DLE EOT questions.
pub(super) const PRINTER_STATUS: u8 = 1;
pub(super) const OFFLINE_CAUSE: u8 = 2;
pub(super) const ERROR_CAUSE: u8 = 3;
pub(super) const PAPER_STATUS: u8 = 4;

pub(super) fn names_no_offline_cause(cause: u8) -> bool {
    cause & (0x04 | 0x20 | 0x40) == 0
}

pub(super) fn is_recoverable(error_cause: u8) -> bool {
    error_cause & (0x04 | 0x08) != 0
}

pub(super) fn polled_state(printer: u8, cause: u8, paper: u8) -> DeviceState {
    let paper_out = (cause & 0x20) | (paper & 0x60);
    worst([cause & 0x04, paper_out, cause & 0x40, printer & 0x08, paper & 0x0C])
}

fn automatic_state([printer, errors, paper, _]: [u8; 4]) -> DeviceState {
    worst([printer & 0x20, paper & 0x0C, errors & 0x6C, printer & 0x08, paper & 0x03])
}

fn worst(flags: [u8; 5]) -> DeviceState {
    use DeviceState::*;
    let states = flags.into_iter().zip([CoverOpen, PaperOut, Fault, Offline, PaperLow]);
    states.into_iter().find(|(flag, _)| *flag != 0).map_or(Ready, |(_, state)| state)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::seeded;

    fn sorted(bytes: &[u8]) -> Vec<Reply> {
        let mut replies = Replies::default();
        bytes.iter().filter_map(|byte| replies.push(*byte)).collect()
    }

    #[test]
    fn flow_control_inside_a_reply_leaves_the_reply_whole() {
        assert_eq!(sorted(b"\x37\x22AB\x13CD\x00"), [Reply::Xoff, Reply::ProcessId(*b"ABCD")]);
        let replies = sorted(b"\x18\x00\x11\x0F\x00");
        assert_eq!(replies, [Reply::Xon, Reply::Automatic(DeviceState::PaperOut)]);
    }

    #[test]
    fn the_zeros_of_an_automatic_status_do_not_confirm_a_print() {
        assert_eq!(sorted(b"\x10\x00\x00\x00"), [Reply::Automatic(DeviceState::Ready)]);
    }

    #[test]
    fn polled_states_are_those_of_the_manual() {
        let replies =
            [[0x12, 0x12, 0x12], [0x12, 0x12, 0x1E], [0x1A, 0x16, 0x12], [0x1A, 0x32, 0x7E]];
        use DeviceState::*;
        let states = replies.map(|[a, b, c]| polled_state(a, b, c));
        assert_eq!(states, [Ready, PaperLow, CoverOpen, PaperOut]);
    }

    proptest! {
        #![proptest_config(seeded::cases(2000))]

        #[test]
        fn noise_is_bounded_confirms_no_id_and_does_not_hide_the_next_status(noise in seeded::noise(300)) {
            let mut replies = Replies::default();
            for byte in noise {
                prop_assert_ne!(replies.push(byte), Some(Reply::ProcessId(*b"0001")));
                prop_assert!(replies.0.len() <= LONGEST_BLOCK);
            }
            prop_assert_eq!(replies.push(0x12), Some(Reply::Now(0x12)));
        }
    }
}
