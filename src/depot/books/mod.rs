//! What the depot makes of the records: sums, shifts, trips, and what counts as misuse. Nothing
//! here reads a clock or the database.

mod conduct;
pub(crate) mod dating;
mod digest;
pub(crate) mod misuse;
mod sums;

pub(crate) use self::conduct::{Conduct, Rate};
pub(crate) use self::digest::{Booked, Digest, TripSeen};
pub(crate) use self::sums::{Account, Dimension, Figures};
