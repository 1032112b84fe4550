//! The PN532's frames on its serial port.

pub(super) const ACK: [u8; 6] = [0, 0, 0xFF, 0, 0xFF, 0];
const START: [u8; 2] = [0, 0xFF];
const FROM_THE_HOST: u8 = 0xD4;
const LONGEST_BODY: usize = 265;

/// Frames a command, which is its code and data in at most 254 bytes.
pub(super) fn encode(command: &[u8]) -> Vec<u8> {
    let body = [&[FROM_THE_HOST], command].concat();
    let length = body.len() as u8;
    [&[0, 0, 0xFF, length, length.wrapping_neg()], &body[..], &[sum(&body).wrapping_neg(), 0]]
        .concat()
}

/// Removes the first sound frame from `bytes`, with all before it, and returns its body. The body
/// of an ACK is empty.
pub(super) fn take(bytes: &mut Vec<u8>) -> Option<Vec<u8>> {
    loop {
        let start = bytes.windows(2).position(|pair| pair == START);
        bytes.drain(..start.unwrap_or(bytes.len().saturating_sub(1)));
        let (length, header) = match *bytes.get(START.len()..)? {
            [0, 0xFF, ..] => return Some(bytes.drain(..4).skip(4).collect()),
            [0xFF, 0xFF, high, low, check, ..] if sum(&[high, low, check]) == 0 => {
                (usize::from(u16::from_be_bytes([high, low])), 7)
            }
            [] | [_] | [0xFF, 0xFF] | [0xFF, 0xFF, _] | [0xFF, 0xFF, _, _] => return None,
            [length, check, ..] if sum(&[length, check]) == 0 => (usize::from(length), 4),
            _ => (0, 0),
        };
        if (1..=LONGEST_BODY).contains(&length) && sum(bytes.get(header..=header + length)?) == 0 {
            return Some(bytes.drain(..=header + length).skip(header).take(length).collect());
        }
        bytes.remove(0);
    }
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::seeded;

    #[test]
    fn frames_are_found_among_noise_however_they_are_split() {
        assert_eq!(encode(&[0x02]), [0, 0, 0xFF, 0x02, 0xFE, 0xD4, 0x02, 0x2A, 0]);
        let damaged = [0, 0, 0xFF, 2, 0xFE, 0xD5, 0x15, 0x17, 0];
        let long = [0, 0, 0xFF, 0xFF, 0xFF, 0, 2, 0xFE, 0xD5, 0x15, 0x16, 0];
        let (mut held, mut bodies) = (Vec::new(), Vec::new());
        for byte in [&[0x55, 0, 0xFF, 9][..], &ACK, &damaged, &long, &encode(&[0x02])].concat() {
            held.push(byte);
            bodies.extend(take(&mut held));
        }
        assert_eq!(bodies, [vec![], vec![0xD5, 0x15], vec![0xD4, 0x02]]);
    }

    proptest! {
        #![proptest_config(seeded::cases(2000))]
        #[test]
        fn noise_never_piles_up(mut bytes in prop::collection::vec(prop::sample::select(vec![0, 1, 0xFE, 0xFF]), 0..600)) {
            while take(&mut bytes).is_some() {}
            prop_assert!(bytes.len() <= LONGEST_BODY + 8);
        }
    }
}
