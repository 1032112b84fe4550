//! The routes that buses call, and the vehicle positions that come with their uploads.

pub mod tracking;
pub mod upload;
