//! What HTTPS adds: where a batch goes, and the answer that comes back.

use std::str::FromStr;

use derive_more::Display;
use serde::{Deserialize, Serialize};

use super::MessageFault;
use crate::support::appended::Appended;
use crate::support::error::{Context, Result};
use crate::support::text::{Quoted, faults};
use crate::support::textual::serde_as_text;
use crate::ticket::UnitId;

faults! {
    AddressFault {
        NotADepot(text: Quoted) = "fault-not-a-depot-url",
        NotADigest(text: Quoted) = "fault-not-a-digest",
    }
}

/// Where a bus posts a batch.
pub(crate) const UPLOAD_ROUTE: &str = "/v1/batches";

/// Where a bus gets a piece of an offered bundle, by adding `/UNIT/DIGEST/FROM/LENGTH`.
pub(crate) const PIECE_ROUTE: &str = "/v1/bundles";

/// Where a bus asks for [`News`], by adding `/UNIT/TICKET/EDITION`.
pub(crate) const NEWS_ROUTE: &str = "/v1/news";

/// How a bus wants to receive a bundle that it lacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum BundleDelivery {
    #[default]
    InReply,
    /// A large bundle is only offered. The one that the bus has `begun` to fetch is offered again.
    InPieces { begun: Option<Digest> },
}

/// A bundle that waits at the depot to be fetched in pieces.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct BundleOffer {
    pub digest: Digest,
    pub length: u64,
}

impl BundleOffer {
    pub const LARGEST_PIECE: u64 = 256 << 10;
}

/// The hash of a sealed bundle. Only the answer to a signed batch reveals it, so knowing it is also
/// the permission to fetch the bundle.
#[derive(Clone, Copy, Debug, PartialEq, Display)]
#[display("{}", hex::encode(_0))]
pub(crate) struct Digest([u8; 16]);

impl Digest {
    pub fn of(bundle: &[u8]) -> Self {
        let mut digest = [0; 16];
        blake3::Hasher::new().update(bundle).finalize_xof().fill(&mut digest);
        Self(digest)
    }
}

impl FromStr for Digest {
    type Err = AddressFault;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        hex::FromHex::from_hex(text).map(Self).map_err(|_| AddressFault::NotADigest(text.into()))
    }
}

serde_as_text!(Digest);

/// Reads the address at which buses reach a depot.
pub(crate) fn parse_depot_url(text: &str) -> Result<url::Url, AddressFault> {
    let is_plain =
        |url: &url::Url| url.scheme() == "https" && url.path() == "/" && url.port() != Some(0);
    let url: Option<url::Url> = text.trim().parse().ok().filter(is_plain);
    url.ok_or_else(|| AddressFault::NotADepot(text.into()))
}

/// The depot's answer to an upload. Its two parts are signed as they would be on a stick.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reply {
    #[serde(with = "serde_bytes")]
    pub acknowledgement: Vec<u8>,
    /// The sealed bundle, unless the bus has the current edition or gets an offer instead.
    #[serde(with = "serde_bytes")]
    pub bundle: Option<Vec<u8>>,
    pub offer: Appended<Option<BundleOffer>>,
    /// Whether the operator has switched the live map on.
    pub wants_progress: Appended<bool>,
    /// The unit's token for asking for news, unless the depot gives no news.
    pub news_ticket: Appended<Option<NewsTicket>>,
}

/// A token that lets one unit ask for news. Only the answer to a signed batch reveals it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NewsTicket(pub u64);

impl NewsTicket {
    pub fn of(unit: &UnitId, secret: &[u8; 32]) -> Self {
        let hash = blake3::keyed_hash(secret, unit.as_str().as_bytes());
        Self(u64::from_le_bytes(std::array::from_fn(|at| hash.as_bytes()[at])))
    }
}

/// What a bus with nothing to send learns, for a third of the bytes of an exchange.
#[derive(Debug, PartialEq)]
pub(crate) enum News {
    None,
    /// A sealed bundle in which only the deny list has changed.
    Denials(Vec<u8>),
    /// More than the deny list has changed, so the bus should send a batch and get a full reply.
    CallIn,
}

impl News {
    /// The most bytes of news, which is several minutes of a capital's stamps.
    pub const LARGEST: usize = 32 << 10;

    pub fn into_bytes(self) -> Vec<u8> {
        match self {
            Self::None => Vec::new(),
            Self::Denials(bundle) => bundle,
            Self::CallIn => vec![0],
        }
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        match bytes[..] {
            [] => Self::None,
            [0, ..] => Self::CallIn,
            _ => Self::Denials(bytes),
        }
    }
}

impl Reply {
    const VERSION: u8 = 1;

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        postcard::to_extend(self, vec![Self::VERSION]).cannot("encode a reply")
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, MessageFault> {
        let body = bytes.strip_prefix(&[Self::VERSION]).ok_or(MessageFault::Malformed)?;
        postcard::from_bytes(body).map_err(|error| MessageFault::Undecodable(error.into()))
    }
}
