//! A ruling, and what follows from it if it is good.

use crate::fare::{Reason, Ruling};
use crate::record::StampUse;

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
