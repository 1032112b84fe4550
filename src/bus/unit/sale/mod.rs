//! Taking money and giving it back: tickets, penalties and voids.

pub(super) mod penalty;
pub(super) mod sell;
pub(super) mod void;
