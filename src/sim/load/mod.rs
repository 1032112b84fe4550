//! Large amounts of realistic data, for the benchmarks and the tests.

mod day;
mod fleet;
mod traffic;

use std::path::Path;

use chrono::Utc;

pub use self::day::Day;
pub use self::fleet::Fleet;
pub use self::traffic::{Overheads, Traffic};
use super::bus::author;
use crate::depot::Depot;
use crate::depot::office::SaleRequest;
use crate::exchange::{Bundle, Edition, Signed};
use crate::support::error::Result;
use crate::ticket::Serial;

/// Blocks `count` random serials, which nobody holds.
pub fn fill_deny_list(depot: &Path, count: usize) -> Result<()> {
    let serials: Vec<Serial> = (0..count).map(|_| Serial::from_random(fastrand::u64(..))).collect();
    Depot::open(depot)?.counter().block(&serials, true, &author(Utc::now()))
}

pub fn issue(depot: &Path, product: &str, count: usize) -> Result<Vec<String>> {
    let depot = Depot::open(depot)?;
    let sale_request = SaleRequest { product: product.to_owned(), ..SaleRequest::default() };
    let mut barcodes: Vec<String> = Vec::new();
    while barcodes.len() < count {
        let tickets = depot.counter().issue(&sale_request, &author(Utc::now()))?.tickets;
        barcodes.extend(tickets.into_iter().filter_map(|it| it.into_barcode().ok()));
    }
    barcodes.truncate(count);
    Ok(barcodes)
}

/// Returns the bundle for a bus that has the `earlier` one, or the whole bundle if that is empty.
pub fn changes_since(depot: &Path, earlier: &[u8]) -> Result<Vec<u8>> {
    let since = Bundle::peek(earlier).map_or(Edition::NONE, |(edition, _)| edition);
    Depot::open(depot)?.bundles().for_any_bus(since, Utc::now())
}
