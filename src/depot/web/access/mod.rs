//! Who may enter: rate and size limits, logging in, sessions and their cookies.

pub mod cookies;
pub mod gate;
pub mod limits;
pub mod login;
pub mod sessions;
