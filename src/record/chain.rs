//! The hash chain. It covers a record's exact text, so it can be checked without understanding it.

use serde::{Deserialize, Serialize};

use super::fault::RecordFault;
use super::{Record, Seq};
use crate::support::error::{Context, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Hash(pub [u8; 32]);

impl Hash {
    /// The hash that the first record of a series follows.
    pub const ORIGIN: Self = Self([0; 32]);

    /// Returns the next record's hash: BLAKE3 of this hash and that record's text.
    pub fn followed_by(&self, body: &[u8]) -> Self {
        Self(blake3::Hasher::new().update(&self.0).update(body).finalize().into())
    }
}

/// A record as it is stored, whether or not it can be understood.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Link {
    pub seq: Seq,
    pub previous: Hash,
    pub hash: Hash,
    pub body: String,
}

impl Link {
    pub fn after(previous: Hash, seq: Seq, body: String) -> Self {
        Self { seq, previous, hash: previous.followed_by(body.as_bytes()), body }
    }

    pub fn is_intact(&self) -> bool {
        self.previous.followed_by(self.body.as_bytes()) == self.hash
    }
}

/// A record with its stored form.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SealedRecord {
    pub record: Record,
    pub link: Link,
}

impl SealedRecord {
    pub fn seal(record: Record, previous: Hash) -> Result<Self> {
        let body = serde_json::to_string(&record).cannot("encode a record")?;
        Ok(Self { link: Link::after(previous, record.seq, body), record })
    }

    pub fn open(link: Link) -> Result<Self, RecordFault> {
        if !link.is_intact() {
            return Err(RecordFault::Altered);
        }
        Ok(Self { record: Record::parse(&link.body)?, link })
    }
}
