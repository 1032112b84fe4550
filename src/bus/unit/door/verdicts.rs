//! A verdict as the rules give it, and as the screens show it.

use serde::{Deserialize, Serialize};

use crate::fare::{Moment, ProductId, Ruling, Verdict};
use crate::record::{Seq, StampUse};
use crate::support::text::Bilingual;
use crate::ticket::Serial;

/// A ruling, with the boardings and the stamp that are recorded if it lets the passenger on.
pub(super) struct Judgement {
    pub ruling: Ruling,
    pub boardings: u8,
    pub stamp: Option<StampUse>,
}

impl From<Ruling> for Judgement {
    fn from(ruling: Ruling) -> Self {
        Self { ruling, boardings: 0, stamp: None }
    }
}

/// A verdict as the screens show it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shown {
    /// The verdict's record. A hint has none, nor has an unreadable scan beyond the limit.
    pub seq: Option<Seq>,
    pub at: Moment,
    pub ruling: Ruling,
    pub product: Option<ProductId>,
    pub name: Option<Bilingual>,
    pub serial: Option<Serial>,
    /// The number of the holder's document. It is for the driver's screen and is never recorded.
    pub document: Option<String>,
    pub heads: u8,
    pub boardings: u8,
    pub inspection: bool,
    pub overruled: bool,
    /// This is advice on holding a card, and not a verdict on a ticket.
    pub is_a_hint: bool,
}

impl Shown {
    pub fn can_be_overruled(&self) -> bool {
        self.seq.is_some()
            && self.ruling.verdict != Verdict::Accept
            && !self.overruled
            && !self.inspection
    }
}
