//! Upkeep.

pub(crate) mod backup;
pub(crate) mod compaction;
pub(crate) mod first_release;
pub(crate) mod verify;
