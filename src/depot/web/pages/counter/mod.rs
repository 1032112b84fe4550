//! The counter's pages: passes, penalties, the till and the price list.

pub mod notices;
pub mod passes;
pub mod penalty;
pub mod prices;
pub mod printed;
pub mod sale;
pub mod till;
