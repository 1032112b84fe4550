//! What the operator sets up: tariffs, the network, drivers, units and staff.

mod drivers;
mod staff;
mod tariffs;
mod timetables;
mod units;

pub(crate) use self::drivers::Pin;
pub(crate) use self::staff::{Member, Role};
pub(crate) use self::tariffs::Preview;
