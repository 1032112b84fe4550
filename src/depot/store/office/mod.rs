//! What the staff's work leaves besides entries.

pub(super) mod log;
pub(super) mod members;
pub(super) mod nav;
pub(super) mod notices;
pub(super) mod passes;
