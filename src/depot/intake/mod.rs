//! Batches and sticks in, acknowledgements and bundles out, and checking what has come.

mod batches;
mod held_apart;
mod outbox;
mod posting;
mod segment;
mod serials;
mod stick;

pub(crate) use self::batches::{Delivery, Route, Taken};
pub(super) use self::posting::post_all;
