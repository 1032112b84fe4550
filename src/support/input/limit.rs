//! How large an input may be.

/// The largest file of one kind that is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SizeLimit {
    pub kind: &'static str,
    pub bytes: u64,
}

impl SizeLimit {
    pub const fn kibibytes(kind: &'static str, count: u64) -> Self {
        Self { kind, bytes: count << 10 }
    }

    pub const fn mebibytes(kind: &'static str, count: u64) -> Self {
        Self { kind, bytes: count << 20 }
    }

    pub fn check(self, size: u64) -> Result<(), String> {
        if size <= self.bytes { Ok(()) } else { Err(self.excess()) }
    }

    /// What is said of something that is over it.
    pub fn excess(self) -> String {
        let limit = match self.bytes >> 20 {
            0 => format!("{} KiB", self.bytes >> 10),
            mebibytes => format!("{mebibytes} MiB"),
        };
        format!("too large: the size limit for {} is {limit}", self.kind)
    }
}

/// The id by which a sale, on a bus or at the office, is known when it is asked for again.
pub(crate) fn check_request_id(id: &str) -> Result<(), String> {
    const LONGEST: usize = 128;
    if (1..=LONGEST).contains(&id.len()) {
        Ok(())
    } else {
        Err(format!("a request id is 1 to {LONGEST} characters"))
    }
}
