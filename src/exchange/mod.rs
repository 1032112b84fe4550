//! All that passes between a bus and its depot, by HTTPS or on a stick: batches go up, and
//! acknowledgements and bundles come down. Each is signed, so the route need not be trusted.

mod batch;
mod bundle;
mod envelope;
pub(crate) mod kit;
mod online;
mod progress;
pub(crate) mod stick;

pub(crate) use batch::{Acknowledged, Acknowledgement, Batch, Later, Report, Segment, Sequel};
pub(crate) use bundle::{Bundle, CardSecrets, Changes, Driver, Duty, Edition, Listed, Parts};
pub(crate) use envelope::{Rejection, Signed};
pub(crate) use online::{
    Digest, NEWS_ROUTE, News, NewsTicket, Offer, PIECE_ROUTE, Reply, UPLOAD_ROUTE, Wish,
    parse_depot_url,
};
pub(crate) use progress::Progress;

#[cfg(test)]
mod tests;
