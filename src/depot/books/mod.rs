//! What the depot makes of the records. Nothing here reads a clock or the database.

mod sums;

pub(crate) use self::sums::{Account, Dimension, Figures};
