//! A ruling, and what follows from it if it is good.

use serde::{Deserialize, Serialize};

use crate::fare::{Moment, ProductId, Reason, Ruling, Verdict};
use crate::record::{Seq, StampUse};
use crate::support::text::Bilingual;
use crate::ticket::Serial;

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

impl From<Reason> for Judgement {
    fn from(reason: Reason) -> Self {
        Ruling::refuse_as(reason).into()
    }
}

/// A verdict as the screens show it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shown {
    /// Its record, unless it was noise beyond the limit.
    pub seq: Option<Seq>,
    pub at: Moment,
    pub ruling: Ruling,
    pub product: Option<ProductId>,
    pub name: Option<Bilingual>,
    pub serial: Option<Serial>,
    /// For the driver's screen alone.
    pub document: Option<String>,
    pub heads: u8,
    pub boardings: u8,
    pub inspection: bool,
    pub overruled: bool,
    /// Advice on holding a card, and no verdict on a ticket.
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
