//! The buses' records, and the index of the serials that they name.

pub(super) mod held_apart;
pub(super) mod pack;
pub(super) mod packing;
pub(super) mod serial_index;
pub(super) mod series;
pub(super) mod stored;
pub(super) mod trips;
