//! The pages of reports: takings and misuse.

pub mod takings;
