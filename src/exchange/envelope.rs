//! The wrapping of every message: version, kind, a plain header, the compressed body, a signature.

use std::io::Read;

use serde::Serialize;
use serde::de::DeserializeOwned;
use zstd::bulk::Compressor;

use crate::support::error::{Code, Context, Error, Result};
use crate::support::input::{SizeFault, SizeLimit};
use crate::support::text::{AnyError, Bilingual, Fault, faults, say};
use crate::ticket::{PublicKey, Purpose, SIGNATURE_BYTES, SecretKey};

const VERSION: u8 = 1;

faults! {
    /// Why a message was not opened.
    MessageFault {
        Malformed = "fault-malformed-message",
        Undecodable(#[source] detail: AnyError) = "fault-malformed-message",
        Newer(version: u8) = "fault-newer-message",
        BadSignature = "fault-bad-signature",
        TooLarge(#[source] cause: SizeFault) = "fault-message-too-large",
    }
}

impl MessageFault {
    /// Makes the error to report. `what` names the message that was refused: `say!("the-bundle")`.
    pub fn into_error(self, what: Bilingual) -> Error {
        let code = match self {
            Self::Malformed | Self::Undecodable(_) => Code::Malformed,
            Self::Newer(_) => Code::NewerVersion,
            Self::BadSignature => Code::BadSignature,
            Self::TooLarge(_) => Code::TooLarge,
        };
        let message = say!("fault-refused", what = what, cause = self.bilingual());
        Error::refused(code, message).caused_by(self.into())
    }
}

pub(crate) trait Signed: Serialize + DeserializeOwned {
    /// The part that is read before the signature is checked, such as whose key to check it with.
    type Header: Serialize + DeserializeOwned;

    const MAGIC: [u8; 3];
    const PURPOSE: Purpose;
    const LIMIT: SizeLimit;
    const UNPACKED_LIMIT: SizeLimit;
    const COMPRESSION_LEVEL: i32;
    /// Text that both ends know, to which the compressed body may refer.
    const DICTIONARY: &str = "";

    fn header(&self) -> Self::Header;

    fn seal(&self, key: &SecretKey) -> Result<Vec<u8>> {
        let body = postcard::to_stdvec(self).cannot("encode a message")?;
        let opening = [&[VERSION][..], &Self::MAGIC].concat();
        let mut message = postcard::to_extend(&self.header(), opening).cannot("encode a header")?;
        let packed =
            Compressor::with_dictionary(Self::COMPRESSION_LEVEL, Self::DICTIONARY.as_bytes())
                .and_then(|mut compressor| compressor.compress(&body));
        message.extend(packed.cannot("compress")?);
        Ok(key.sign(Self::PURPOSE, message))
    }

    /// Returns the unchecked header, and the rest. The message's first hundred bytes are enough.
    fn peek(bytes: &[u8]) -> Result<(Self::Header, &[u8]), MessageFault> {
        match bytes.split_first_chunk::<4>() {
            Some(([_, magic @ ..], _)) if *magic != Self::MAGIC => Err(MessageFault::Malformed),
            Some(([VERSION, ..], rest)) => postcard::take_from_bytes(rest)
                .map_err(|error| MessageFault::Undecodable(error.into())),
            Some(([version @ 2..=255, ..], _)) => Err(MessageFault::Newer(*version)),
            _ => Err(MessageFault::Malformed),
        }
    }

    /// Checks and decodes a message. Nothing is decompressed until the signature has been checked.
    fn open(bytes: &[u8], key: &PublicKey) -> Result<Self, MessageFault> {
        Self::LIMIT.admit(bytes.len() as u64).map_err(MessageFault::TooLarge)?;
        let (_, rest): (Self::Header, &[u8]) = Self::peek(bytes)?;
        if !key.has_signed(Self::PURPOSE, bytes) {
            return Err(MessageFault::BadSignature);
        }
        let (packed, _) =
            rest.split_last_chunk::<SIGNATURE_BYTES>().ok_or(MessageFault::Malformed)?;
        let stated = zstd::zstd_safe::get_frame_content_size(packed).ok().flatten().unwrap_or(0);
        let mut body: Vec<u8> = Vec::with_capacity(stated.min(Self::UNPACKED_LIMIT.bytes) as usize);
        zstd::Decoder::with_dictionary(packed, Self::DICTIONARY.as_bytes())
            .and_then(|decoder| decoder.take(Self::UNPACKED_LIMIT.bytes + 1).read_to_end(&mut body))
            .map_err(|error| MessageFault::Undecodable(error.into()))?;
        Self::UNPACKED_LIMIT.admit(body.len() as u64).map_err(MessageFault::TooLarge)?;
        postcard::from_bytes(&body).map_err(|error| MessageFault::Undecodable(error.into()))
    }
}
