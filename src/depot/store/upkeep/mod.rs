//! Work on the ledger as a whole.

pub(super) mod copies;
pub(super) mod derived;
