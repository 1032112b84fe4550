//! How large an input may be.

use crate::support::text::{Phrase, faults};

faults! {
    #[derive(Clone, PartialEq)]
    SizeFault {
        TooLarge(what: Phrase, limit: String) = "fault-too-large",
        RequestId(most: usize) = "fault-request-id",
    }
}

/// The largest file of one kind that is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SizeLimit {
    /// The kind of file, as a message names it: "a tariff".
    pub what: Phrase,
    pub bytes: u64,
}

impl SizeLimit {
    pub const fn kib(what: Phrase, count: u64) -> Self {
        Self { what, bytes: count << 10 }
    }

    pub const fn mib(what: Phrase, count: u64) -> Self {
        Self::kib(what, count << 10)
    }

    pub fn admit(self, size: u64) -> Result<(), SizeFault> {
        if size <= self.bytes { Ok(()) } else { Err(self.exceeded()) }
    }

    pub fn exceeded(self) -> SizeFault {
        let limit = match self.bytes >> 20 {
            0 => format!("{} KiB", self.bytes >> 10),
            mebibytes => format!("{mebibytes} MiB"),
        };
        SizeFault::TooLarge(self.what, limit)
    }
}

/// Checks the id by which a sale, on a bus or at the office, is known when it is asked for again.
pub(crate) fn check_request_id(id: &str) -> Result<(), SizeFault> {
    const LONGEST: usize = 128;
    if (1..=LONGEST).contains(&id.len()) { Ok(()) } else { Err(SizeFault::RequestId(LONGEST)) }
}
