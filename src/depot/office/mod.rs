//! The counter and the cash desk: all the money that the staff take, pay out or are handed.

mod blocks;
mod cards;
mod desk;
mod notices;
mod older_books;
mod replacing;
mod returns;
mod selling;
mod till;

pub(crate) use self::desk::HandIn;
pub(crate) use self::notices::Plea;
pub(crate) use self::returns::PaidBack;
pub(crate) use self::selling::{Application, Carrier, Face, Issue, Ticket};
