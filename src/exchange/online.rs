//! What HTTPS adds: where a batch goes, and the answer that comes back.

use serde::{Deserialize, Serialize};

use super::Rejection;
use crate::support::error::{Context, Result};

/// Where a bus posts a batch.
pub(crate) const UPLOAD_ROUTE: &str = "/v1/batches";

/// Reads the address at which buses reach a depot.
pub(crate) fn parse_depot_url(text: &str) -> Result<url::Url, String> {
    let is_plain =
        |url: &url::Url| url.scheme() == "https" && url.path() == "/" && url.port() != Some(0);
    let url: Option<url::Url> = text.trim().parse().ok().filter(is_plain);
    url.ok_or_else(|| format!("{text:?} is not a depot's address: write it as https://HOST:PORT"))
}

/// The depot's answer to an upload. Its two parts are signed as they would be on a stick.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reply {
    #[serde(with = "serde_bytes")]
    pub acknowledgement: Vec<u8>,
    /// Absent when the bus has the current edition.
    #[serde(with = "serde_bytes")]
    pub bundle: Option<Vec<u8>>,
}

impl Reply {
    const VERSION: u8 = 1;

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        postcard::to_extend(self, vec![Self::VERSION]).cannot("encode a reply")
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Rejection> {
        match bytes.split_first() {
            Some((&Self::VERSION, rest)) => {
                postcard::from_bytes(rest).map_err(|_| Rejection::Malformed)
            }
            _ => Err(Rejection::Malformed),
        }
    }
}
