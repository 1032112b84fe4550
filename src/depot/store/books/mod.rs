//! The books, and all that is summed from the records.

pub(super) mod cash_accounts;
pub(super) mod entries;
pub(super) mod shifts;
pub(super) mod statistics;
