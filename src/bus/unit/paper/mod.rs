//! What is printed, and what became of each page.

pub(super) mod pages;
pub(super) mod prints;
pub(super) mod slips;
mod waybill;
