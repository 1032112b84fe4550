//! Ed25519 keys, and signatures that hold for one purpose only.

use std::str::FromStr;

use derive_more::Display;
use ed25519_dalek::{Signature, Signer, SigningKey, VerifyingKey};

use super::fault::KeyFault;
use crate::support::textual::serde_as_text;

pub(crate) const SIGNATURE_BYTES: usize = Signature::BYTE_SIZE;
const KEY_FILE_PREFIX: &str = "kalauz-key-1 ";

/// What a signature is for. One made for one purpose can never pass for another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Barcode,
    Card,
    Batch,
    Acknowledgement,
    Bundle,
}

impl Purpose {
    fn digest(self, message: &[u8]) -> [u8; 32] {
        let context = match self {
            Self::Barcode => "kalauz 1 barcode",
            Self::Card => "kalauz 1 card",
            Self::Batch => "kalauz 1 batch",
            Self::Acknowledgement => "kalauz 1 acknowledgement",
            Self::Bundle => "kalauz 1 bundle",
        };
        blake3::derive_key(context, message)
    }
}

#[derive(Clone)]
pub(crate) struct SecretKey(SigningKey);

impl SecretKey {
    pub fn from_seed(seed: [u8; 32]) -> Self {
        Self(SigningKey::from_bytes(&seed))
    }

    pub fn from_file_text(text: &str) -> Result<Self, KeyFault> {
        let seed = text.trim().strip_prefix(KEY_FILE_PREFIX).and_then(from_hex);
        seed.map(Self::from_seed).ok_or(KeyFault::NotASecretKey)
    }

    pub fn to_file_text(&self) -> String {
        format!("{KEY_FILE_PREFIX}{}\n", hex::encode(self.0.to_bytes()))
    }

    pub fn public(&self) -> PublicKey {
        PublicKey(self.0.verifying_key().to_bytes())
    }

    pub(super) fn derive(&self, context: &str) -> [u8; 32] {
        blake3::derive_key(context, self.0.as_bytes())
    }

    /// Returns a secret that only the two key holders share: X25519, on the keys' Montgomery forms.
    pub(super) fn agree_with(&self, other: &PublicKey) -> Option<[u8; 32]> {
        let other = VerifyingKey::from_bytes(&other.0).ok().filter(|key| !key.is_weak())?;
        Some(other.to_montgomery().mul_clamped(self.0.to_scalar_bytes()).to_bytes())
    }

    /// Returns `message` with its signature appended.
    pub fn sign(&self, purpose: Purpose, mut message: Vec<u8>) -> Vec<u8> {
        let signature = self.0.sign(&purpose.digest(&message));
        message.extend(signature.to_bytes());
        message
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[display("{}", hex::encode(_0))]
pub(crate) struct PublicKey([u8; 32]);

impl PublicKey {
    /// Whether `signed` ends in this key's signature of all that comes before it.
    pub fn has_signed(&self, purpose: Purpose, signed: &[u8]) -> bool {
        let Some((message, signature)) = signed.split_last_chunk::<SIGNATURE_BYTES>() else {
            return false;
        };
        let signature = Signature::from_bytes(signature);
        VerifyingKey::from_bytes(&self.0)
            .and_then(|key| key.verify_strict(&purpose.digest(message), &signature))
            .is_ok()
    }
}

impl FromStr for PublicKey {
    type Err = KeyFault;

    fn from_str(text: &str) -> Result<Self, KeyFault> {
        from_hex(text).map(Self).ok_or(KeyFault::NotAPublicKey)
    }
}

serde_as_text!(PublicKey);

fn from_hex(text: &str) -> Option<[u8; 32]> {
    hex::FromHex::from_hex(text.trim()).ok()
}
