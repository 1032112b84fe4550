//! The pages of reports: takings and misuse.

pub mod misuse;
pub mod takings;
