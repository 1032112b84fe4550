//! The devices of a bus, and how they are.

use std::str::FromStr;

use derive_more::Display;

use super::fault::NameFault;
use crate::support::text::{Bilingual, say};
use crate::support::textual::{keywords, serde_as_text};

/// A device of a bus, written as `printer` or `reader-2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display)]
pub(crate) enum Device {
    #[display("gps")]
    Gps,
    #[display("printer")]
    Printer,
    /// A barcode reader, by the number of its door, from 1.
    #[display("reader-{_0}")]
    Reader(u16),
    /// A stamper, by its address.
    #[display("stamper-{_0}")]
    Stamper(u16),
    /// The port that all the stampers share.
    #[display("stampers")]
    Stampers,
}

impl Device {
    /// Returns the name that people see: "Barcode reader 2".
    pub fn name(self) -> Bilingual {
        match self {
            Self::Gps => say!("device-name-gps"),
            Self::Printer => say!("device-name-printer"),
            Self::Reader(door) => say!("device-name-reader", number = door),
            Self::Stamper(address) => say!("device-name-stamper", number = address),
            Self::Stampers => say!("device-name-stampers"),
        }
    }
}

impl FromStr for Device {
    type Err = NameFault;

    fn from_str(text: &str) -> Result<Self, NameFault> {
        let number: u16 = text.rsplit('-').next().and_then(|it| it.parse().ok()).unwrap_or(0);
        [Self::Gps, Self::Printer, Self::Reader(number), Self::Stamper(number), Self::Stampers]
            .into_iter()
            .find(|device| device.to_string() == text)
            .ok_or_else(|| NameFault::NotADevice(text.into()))
    }
}

serde_as_text!(Device);

keywords! {
    DeviceState, worded "state-" {
        Ready = "ready",
        PaperLow = "paper-low",
        PaperOut = "paper-out",
        CoverOpen = "cover-open",
        Fault = "fault",
        Offline = "offline",
    }
}

impl DeviceState {
    pub fn works(self) -> bool {
        matches!(self, Self::Ready | Self::PaperLow)
    }
}
