//! What the depot makes of the records: entries, who holds what, sums, shifts, trips, and what
//! counts as misuse. Nothing here reads a clock or the database.

mod cash_account;
mod change;
mod conduct;
pub(crate) mod dating;
mod entry;
pub(crate) mod misuse;
pub(crate) mod paper;
pub(crate) mod performed;
mod period;
mod punctuality;
mod reason;
mod receipts;
mod revenue;
mod segment;
mod shift_account;
mod staff;
mod tallies;

pub(crate) use self::cash_account::{
    CashAccount, CashAccountId, CashConcern, Holder, HolderKind, is_far_off, is_till_open, shares,
    shares_taken_back,
};
pub(crate) use self::change::Change;
pub(crate) use self::conduct::{Conduct, Rate};
pub(crate) use self::entry::{Entry, EntryKind, Origin, posting_day};
pub(crate) use self::period::Period;
pub(crate) use self::punctuality::Punctuality;
pub(crate) use self::reason::EntryReason;
pub(crate) use self::receipts::{DailyReceipts, NavReport, RateTotals};
pub(crate) use self::revenue::{Earned, Register, Revenue, Sum};
pub(crate) use self::segment::{Booked, SegmentSummary, TripPart};
pub(crate) use self::shift_account::ShiftAccount;
pub(crate) use self::staff::{Author, Role};
pub(crate) use self::tallies::{Dimension, Figures, Tallies};
