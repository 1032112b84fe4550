//! Batches and sticks in, acknowledgements and bundles out, and checking what has come.

mod ingest;
mod stick;
mod verify;

pub(crate) use self::ingest::{Delivery, Route, Taken};
