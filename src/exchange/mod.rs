//! All that passes between a bus and its depot, by HTTPS or on a stick: batches go up, and
//! acknowledgements and bundles come down. Each is signed, so the route need not be trusted.

mod batch;
mod bundle;
mod envelope;
pub(crate) mod kit;
mod online;
mod progress;
pub(crate) mod stick;

pub(crate) use batch::{
    Acknowledged, Acknowledgement, Batch, BatchTail, ClockMove, Segment, UnitReport,
};
pub(crate) use bundle::{
    Bundle, BundleContents, BundledTimetable, CardSecrets, Driver, Duty, Edition, Parts,
};
pub(crate) use envelope::{MessageFault, Signed};
pub(crate) use online::{
    BundleDelivery, BundleOffer, Digest, NEWS_ROUTE, News, NewsTicket, PIECE_ROUTE, Reply,
    UPLOAD_ROUTE, parse_depot_url,
};
pub(crate) use progress::Progress;

#[cfg(test)]
mod tests;
