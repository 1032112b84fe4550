//! The names of the files on a stick, all of which are in [`FOLDER`].

use crate::ticket::UnitId;

pub(crate) const FOLDER: &str = "kalauz";
pub(crate) const BUNDLE: &str = "bundle.kzu";
pub(crate) const BATCH_ENDING: &str = "kzb";

/// A Mac leaves a hidden twin beside each file that it touches, which is no batch.
pub(crate) fn is_batch(name: &str) -> bool {
    !name.starts_with('.')
        && name.rsplit_once('.').is_some_and(|(_, it)| it.eq_ignore_ascii_case(BATCH_ENDING))
}

pub(crate) fn acknowledgement(unit: &UnitId) -> String {
    format!("{unit}.kza")
}
