//! How large an input may be.

use crate::support::text::{Language, Phrase, faults, phrase};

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
    pub kind: EnglishKind, // TRANSITIONAL
}

impl SizeLimit {
    pub const fn kib(what: Phrase, count: u64) -> Self {
        Self { what, bytes: count << 10, kind: EnglishKind(what) }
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

// TRANSITIONAL: all from here to the end of the file.
impl SizeLimit {
    pub const fn kibibytes(english: &str, count: u64) -> Self {
        let what = match english.as_bytes() {
            b"a form" => phrase!("limit-form"),
            b"an upload" => phrase!("limit-upload"),
            b"a GTFS zip" => phrase!("limit-feed"),
            b"a list of drivers" => phrase!("limit-drivers"),
            b"a unit's configuration or key" => phrase!("limit-configuration"),
            b"a key or certificate" => phrase!("limit-key"),
            b"an answer" => phrase!("limit-answer"),
            _ => panic!("use SizeLimit::kib"),
        };
        Self::kib(what, count)
    }

    pub const fn mebibytes(english: &str, count: u64) -> Self {
        Self::kibibytes(english, count << 10)
    }

    pub fn check(self, size: u64) -> Result<(), String> {
        self.admit(size).map_err(|fault| fault.to_string())
    }

    pub fn excess(self) -> String {
        self.exceeded().to_string()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct EnglishKind(Phrase);

impl std::fmt::Display for EnglishKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&Language::En.word(self.0))
    }
}
