//! A pass on a smart card: the same contents as a barcode's, signed together with the card's UID.

use std::str::FromStr;

use derive_more::Display;
use serde::{Deserialize, Serialize};

use super::{Issued, NumberFault, PublicKey, Purpose, SIGNATURE_BYTES, SecretKey};
use crate::support::error::{Context, Result};
use crate::support::textual::serde_as_text;

#[derive(Clone, Copy, Debug, PartialEq, Display)]
#[display("{}", hex::encode_upper(_0))]
pub(crate) struct CardUid(pub [u8; 7]);

/// What a card's two slots hold, with no signature checked. Each is a length byte, the contents and
/// the signature, or nothing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CardImage {
    pub uid: CardUid,
    pub slots: [Vec<u8>; 2],
}

/// A secret of the depot's, from which each card's own keys are derived.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct CardSecret([u8; 32]);

/// The secret for reading, as only the depot and one unit can unwrap it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WrappedSecret([u8; 32]);

impl CardImage {
    /// The size of a slot, which holds the largest pass.
    pub const SLOT_BYTES: usize = 192;

    pub fn seal(pass: &Issued, uid: CardUid, key: &SecretKey) -> Result<Vec<u8>> {
        let contents = postcard::to_stdvec(pass).cannot("encode a pass")?;
        let fits = |length: &u8| Self::slot_length(*length) <= Self::SLOT_BYTES;
        let length = u8::try_from(contents.len()).ok().filter(fits);
        let length = length.ok_or("it is too long").cannot("fit that on a card")?;
        let mut signed = key.sign(Purpose::Card, [&uid.0[..], &[length], &contents].concat());
        Ok(signed.split_off(uid.0.len()))
    }

    /// Returns the length of a slot that begins with this byte.
    pub fn slot_length(first: u8) -> usize {
        if first == 0 { 0 } else { 1 + usize::from(first) + SIGNATURE_BYTES }
    }

    /// Returns each slot's pass. A slot that is empty, torn, or copied from another card has none.
    pub fn passes(&self, depot: &PublicKey) -> [Option<Issued>; 2] {
        self.slots.each_ref().map(|slot| {
            let contents = slot.get(1..slot.len().checked_sub(SIGNATURE_BYTES)?)?;
            let is_signed = depot.has_signed(Purpose::Card, &[&self.uid.0[..], slot].concat());
            postcard::from_bytes(contents).ok().filter(|_| is_signed)
        })
    }
}

impl CardSecret {
    /// Derives the secret for reading cards, which is the only one that the buses get.
    pub fn for_reading(depot: &SecretKey) -> Self {
        Self(depot.derive("kalauz 1 card reading"))
    }

    pub fn for_writing(depot: &SecretKey) -> Self {
        Self(depot.derive("kalauz 1 card writing"))
    }

    pub fn key_of(&self, uid: CardUid, number: u8) -> [u8; 16] {
        let mut key = [0; 16];
        let mut hasher = blake3::Hasher::new_keyed(&self.0);
        hasher.update(&uid.0).update(&[number]).finalize_xof().fill(&mut key);
        key
    }

    pub fn wrap(&self, depot: &SecretKey, unit: &PublicKey) -> Option<WrappedSecret> {
        masked(self.0, depot, unit).map(WrappedSecret)
    }
}

impl WrappedSecret {
    pub fn open(&self, unit: &SecretKey, depot: &PublicKey) -> Option<CardSecret> {
        masked(self.0, unit, depot).map(CardSecret)
    }
}

/// Wraps or unwraps a secret by XOR with a mask that only the two key holders can work out. That is
/// safe, since each mask hides only this one secret and the bundle's signature guards the result.
fn masked(bytes: [u8; 32], own: &SecretKey, other: &PublicKey) -> Option<[u8; 32]> {
    let mask = blake3::derive_key("kalauz 1 card secret", &own.agree_with(other)?);
    Some(std::array::from_fn(|at| bytes[at] ^ mask[at]))
}

impl FromStr for CardUid {
    type Err = NumberFault;

    fn from_str(text: &str) -> Result<Self, NumberFault> {
        hex::FromHex::from_hex(text).map(Self).map_err(|_| NumberFault::CardUid(text.into()))
    }
}

serde_as_text!(CardUid);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::appended::Appended;
    use crate::ticket::barcode::tests::largest_issued;

    #[test]
    fn the_largest_pass_fits_and_opens_only_on_its_own_card() {
        let pass = Issued { stamped: Appended(None), ..largest_issued() };
        let (key, uid) = (SecretKey::from_seed([1; 32]), CardUid([4; 7]));
        let own =
            CardImage { uid, slots: [Vec::new(), CardImage::seal(&pass, uid, &key).unwrap()] };
        assert_eq!(own.passes(&key.public()), [None, Some(pass)]);
        assert_eq!(CardImage { uid: CardUid([5; 7]), ..own }.passes(&key.public()), [None, None]);
    }

    #[test]
    fn only_the_unit_that_it_was_wrapped_for_gets_the_secret() {
        let [depot, unit, other] = [1, 2, 3].map(|seed| SecretKey::from_seed([seed; 32]));
        let secret = CardSecret::for_reading(&depot);
        let wrapped = secret.wrap(&depot, &unit.public()).unwrap();
        let opens = |key: &SecretKey| wrapped.open(key, &depot.public()) == Some(secret);
        assert_eq!([opens(&unit), opens(&other)], [true, false]);
        assert!(wrapped.0 != secret.0 && CardSecret::for_writing(&depot) != secret);
    }
}
