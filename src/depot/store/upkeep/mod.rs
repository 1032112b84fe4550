//! Work on the ledger as a whole.

pub(super) mod copies;
pub(super) mod derived;
pub(super) mod failed_backups;
pub(super) mod file;
pub(super) mod identity;
