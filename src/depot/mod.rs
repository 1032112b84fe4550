//! The depot holds every bus's records, sells passes, keeps the books and supplies the buses.
//!
//! The command line and the pages both open a [`Depot`] and ask it for the job that they need:
//! `depot.counter().refund(serial, &author)`. Each job's fields are all that it may touch.

mod background;
pub(crate) mod books;
mod folder;
pub(crate) mod intake;
mod jobs;
pub(crate) mod nav;
pub(crate) mod office;
pub(crate) mod report;
mod store;
pub(crate) mod supply;

pub(crate) mod upkeep;
pub(crate) mod web;

pub(crate) use self::background::start_background_work;
pub(crate) use self::books::Author;
pub(crate) use self::jobs::Depot;
#[cfg(any(test, fuzzing))]
pub(crate) use self::store::unpack;

#[cfg(test)]
mod tests;
