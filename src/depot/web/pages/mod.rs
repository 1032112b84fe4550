//! The pages. Each draws what a method of the depot gives; none has a rule of its own.

pub(super) mod admin;
pub(super) mod cash;
pub(super) mod login;
pub(super) mod passes;
pub(super) mod penalty;
pub(super) mod reports;
