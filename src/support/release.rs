//! Which release of kalauz something is, or needs.

use std::str::FromStr;

use derive_more::Display;

use super::text::{Quoted, faults};
use super::textual::serde_as_text;

faults! {
    #[derive(PartialEq)]
    ReleaseFault {
        NotARelease(text: Quoted) = "fault-not-a-release",
    }
}

/// A release, written as `1.1`. The third number of a version never changes what it can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display)]
#[display("{major}.{minor}")]
pub(crate) struct Release {
    major: u16,
    minor: u16,
}

impl Release {
    pub const FIRST: Self = Self { major: 1, minor: 0 };
    /// The release that added timed tickets, and terms that overlap.
    pub const TIMED_TICKETS: Self = Self { major: 1, minor: 1 };
    pub const THIS: Self = Self { major: 1, minor: 2 };
}

impl FromStr for Release {
    type Err = ReleaseFault;

    fn from_str(text: &str) -> Result<Self, ReleaseFault> {
        let mut numbers = text.split('.').map(|number| number.parse().ok());
        match (numbers.next().flatten(), numbers.next().flatten()) {
            (Some(major), Some(minor)) => Ok(Self { major, minor }),
            _ => Err(ReleaseFault::NotARelease(text.into())),
        }
    }
}

serde_as_text!(Release);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn this_release_is_the_packages() {
        assert_eq!(env!("CARGO_PKG_VERSION").parse(), Ok(Release::THIS));
    }
}
