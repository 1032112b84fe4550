//! What a turn asks the devices to do.

use crate::fare::Verdict;
use crate::record::Slip;
use crate::ticket::{Paper, ReceiptNumber};

/// What is to be done once the records are safe.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Effect {
    Print(Vec<Page>),
    /// Sound the verdict at the reader that was used.
    Signal(Verdict),
}

/// One cut piece of paper.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Page {
    pub purpose: Purpose,
    pub paper: Paper,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Purpose {
    Receipt(ReceiptNumber),
    Slip(Slip),
}

impl Page {
    pub fn receipt(&self) -> Option<&ReceiptNumber> {
        if let Purpose::Receipt(receipt) = &self.purpose { Some(receipt) } else { None }
    }
}
