//! All that runs on a bus. It meets the depot only through `exchange`.

pub(crate) mod console;
pub(crate) mod device;
pub(crate) mod journal;
pub(crate) mod service;
pub(crate) mod unit;
