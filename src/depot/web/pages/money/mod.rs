//! The pages about money: the cash desk, shifts, the books and NAV.

pub mod books;
pub mod cash;
pub mod nav;
pub mod shifts;
