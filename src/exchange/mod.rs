//! All that passes between a bus and its depot, by HTTPS or on a stick: batches go up, and
//! acknowledgements and bundles come down. Each is signed, so the route need not be trusted.

mod batch;
mod bundle;
mod envelope;
pub(crate) mod kit;
mod online;
pub(crate) mod stick;

pub(crate) use batch::{Acknowledged, Acknowledgement, Batch, Report, Segment};
pub(crate) use bundle::{Bundle, Driver, Edition, Parts};
pub(crate) use envelope::{Rejection, Signed};
pub(crate) use online::{Reply, UPLOAD_ROUTE, parse_depot_url};

#[cfg(test)]
mod tests;
