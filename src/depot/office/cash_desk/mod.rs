//! The cash desk.

pub(crate) mod debts;
pub(crate) mod till;
