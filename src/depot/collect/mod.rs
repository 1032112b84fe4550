//! Batches and sticks in, acknowledgements and bundles out, and checking what has come.

mod arrival;
mod ingest;
mod posting;
mod release;
mod shelf;
mod sightings;
mod stick;
mod verify;

pub(crate) use self::ingest::{Delivery, Route, Taken};
pub(super) use self::posting::post_all;
