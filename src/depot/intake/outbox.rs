//! The folder in which a large bundle waits, unchanged, while a bus fetches it in pieces.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::exchange::{BundleOffer, Digest};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files::{self, Readers};
use crate::ticket::UnitId;

const FOLDER: &str = "offers";

/// Each unit's outbox holds one bundle at most, so that a stolen unit cannot fill the disk.
pub(crate) struct Outbox(PathBuf);

impl Outbox {
    pub fn of(unit: &UnitId, depot_folder: &Path) -> Self {
        Self(depot_folder.join(FOLDER).join(unit.as_str()))
    }

    pub(super) fn put(&self, bundle: &[u8]) -> Result<BundleOffer> {
        let digest = Digest::of(bundle);
        self.clear();
        files::create_folder(&self.0)?;
        files::write(&self.path_of(digest), bundle, Readers::Owner)?;
        Ok(BundleOffer { digest, length: bundle.len() as u64 })
    }

    pub(super) fn find(&self, digest: Digest) -> Option<BundleOffer> {
        Some(BundleOffer { digest, length: fs::metadata(self.path_of(digest)).ok()?.len() })
    }

    pub fn is_in_use(&self) -> bool {
        self.0.exists()
    }

    pub(super) fn clear(&self) {
        let _usually_empty = fs::remove_dir_all(&self.0);
    }

    /// Returns up to `length` bytes of the bundle, and at most [`BundleOffer::LARGEST_PIECE`].
    pub fn piece(&self, digest: Digest, from: u64, length: u64) -> Result<Vec<u8>> {
        let not_offered = || Error::refused(Code::NotFound, "no such bundle is on offer");
        let left = self.find(digest).and_then(|it| it.length.checked_sub(from));
        let length = left.ok_or_else(not_offered)?.min(length).min(BundleOffer::LARGEST_PIECE);
        let mut piece = vec![0; length as usize];
        File::open(self.path_of(digest))
            .and_then(|file| file.read_exact_at(&mut piece, from))
            .cannot("read an offered bundle")?;
        Ok(piece)
    }

    fn path_of(&self, digest: Digest) -> PathBuf {
        self.0.join(digest.to_string())
    }
}
