//! The first page, and the pages that are reached from anywhere.

pub mod confirm;
pub mod first_page;
pub mod search;
