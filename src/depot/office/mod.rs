//! All the money that the staff take, pay out or are handed.
//!
//! Passengers come to the [`Counter`], and drivers, inspectors and clerks to the [`CashDesk`].
//! Both make their entries through the [`Bookkeeper`].

mod bookkeeper;
mod cash_desk;
mod counter;

pub(super) use self::bookkeeper::Bookkeeper;
pub(crate) use self::cash_desk::{CashDesk, HandIn, WhichTill};
pub(super) use self::counter::unwritten_warning;
pub(crate) use self::counter::{
    Counter, Face, FareMedium, IssuedTicket, OfficeSale, Repayment, SaleRequest,
};
