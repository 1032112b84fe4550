//! The counter: issuing, blocking and refunding passes.

mod passes;

pub(crate) use self::passes::{Application, Face, Issue, Ticket};
