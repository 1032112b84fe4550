//! Adding to a format whose released readers stop at its old end.

use serde::{Deserialize, Deserializer, Serialize};

/// The last field of something in postcard. An older reader passes over it, and where an older
/// writer left it out, it has its default.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Appended<T>(pub T);

impl<'de, T: Deserialize<'de> + Default> Deserialize<'de> for Appended<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(T::deserialize(deserializer).map_or_else(|_| Self::default(), Self))
    }
}
