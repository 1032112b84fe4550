//! The counter.

pub(crate) mod blocks;
pub(crate) mod cards;
pub(crate) mod notices;
pub(crate) mod replacing;
pub(crate) mod returns;
pub(crate) mod selling;
