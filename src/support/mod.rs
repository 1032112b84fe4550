//! What any program needs. Nothing here knows of buses.

pub(crate) mod appended;
pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod input;
pub(crate) mod release;
pub(crate) mod secret;
#[cfg(test)]
pub(crate) mod seeded;
pub(crate) mod sqlite;
pub(crate) mod text;
pub(crate) mod textual;
