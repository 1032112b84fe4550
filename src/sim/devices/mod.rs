//! Devices on pseudo-terminals. Each reads and writes the wire with code of its own, so a mistake
//! in a driver's encoding cannot be matched by the same mistake here.

mod card_reader;
mod coverage;
mod gps;
mod ntag;
mod printer;
mod pty;
mod reader;
mod socket;
mod stampers;

pub use card_reader::CardReader;
pub use coverage::{Coverage, Reception};
pub use gps::Gps;
pub use ntag::Ntag;
pub use printer::{Model, PrintedLine, Printer, Restart, Slip};
pub use pty::{Device, Plug, Pty};
pub use reader::Reader;
pub use socket::Socket;
pub use stampers::Stampers;
