//! Drawing HTML: the frame around every page, forms, tables, charts and the map.

mod chart;
mod frame;
pub mod map;
mod parts;
mod tables;

pub use self::chart::Chart;
pub use self::frame::Frame;
pub use self::parts::hidden;
pub use self::tables::link;
