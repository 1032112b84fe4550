//! The HTTPS server: its routes, its certificates and its worker threads.

pub mod tls;
pub mod workers;
