//! The counter and the cash desk: all the money that the staff take, pay out or are handed.

pub(super) mod cash_desk;
pub(super) mod counter;

pub(crate) use self::cash_desk::debts::HandIn;
pub(crate) use self::counter::notices::Plea;
pub(crate) use self::counter::returns::PaidBack;
pub(crate) use self::counter::selling::{Application, Carrier, Face, Issue, Ticket};
