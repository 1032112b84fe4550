//! The names of the files on a stick, all of which are in [`FOLDER`].

use crate::ticket::UnitId;

pub(crate) const FOLDER: &str = "kalauz";
pub(crate) const BUNDLE: &str = "bundle.kzu";
pub(crate) const BATCH_ENDING: &str = "kzb";

/// Whether a file is a batch. The hidden twin that a Mac leaves beside each file is not.
pub(crate) fn is_batch(name: &str) -> bool {
    !name.starts_with('.')
        && name.rsplit_once('.').is_some_and(|(_, it)| it.eq_ignore_ascii_case(BATCH_ENDING))
}

pub(crate) fn acknowledgement(unit: &UnitId) -> String {
    format!("{unit}.kza")
}
