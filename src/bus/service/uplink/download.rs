//! The part of an offered bundle that has come so far. It is kept on the disk, since a large one
//! may take several days' coverage.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::exchange::{Bundle, BundleOffer, Digest, Edition, Signed};
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files;

const FOLDER: &str = "download";

/// The folder of the one partial download, whose name is its base edition and its digest.
#[derive(Clone)]
pub(super) struct Downloads(PathBuf);

#[derive(Clone)]
pub(super) struct Download {
    pub offer: BundleOffer,
    pub length_so_far: u64,
    path: PathBuf,
}

impl Downloads {
    pub fn new(data: &Path) -> Self {
        Self(data.join(FOLDER))
    }

    /// Returns the digest of the partial download that builds on `edition`. A download that builds
    /// on another edition is out of date, as when a stick has brought a bundle since.
    pub fn begun(&self, edition: Edition) -> Option<Digest> {
        let name = fs::read_dir(&self.0).ok()?.flatten().next()?.file_name();
        name.to_str()?.strip_prefix(&format!("{}-", edition.0))?.parse().ok()
    }

    /// Resumes the download of this offer, or begins it in place of any other.
    pub fn resume_or_begin(&self, edition: Edition, offer: BundleOffer) -> Result<Download> {
        Bundle::LIMIT.admit(offer.length).cannot("take the depot's bundle")?;
        let path = self.0.join(format!("{}-{}", edition.0, offer.digest));
        let so_far = fs::metadata(&path).ok().map(|it| it.len()).filter(|it| *it <= offer.length);
        if so_far.is_none() {
            self.clear();
            files::create_folder(&self.0)?;
            files::write(&path, &[], files::Readers::Owner)?;
        }
        Ok(Download { offer, length_so_far: so_far.unwrap_or(0), path })
    }

    pub fn clear(&self) {
        let _usually_empty = fs::remove_dir_all(&self.0);
    }
}

impl Download {
    pub fn length_to_come(&self) -> u64 {
        self.offer.length.saturating_sub(self.length_so_far)
    }

    pub fn add(mut self, piece: &[u8]) -> Result<Self> {
        if piece.is_empty() {
            return Err(Error::refused(Code::Malformed, "the depot's bundle ends too soon"));
        }
        let write = |file: File| file.write_all_at(piece, self.length_so_far).and(file.sync_data());
        let opened = File::options().write(true).open(&self.path);
        opened.and_then(write).cannot("keep a piece of the depot's bundle")?;
        self.length_so_far += piece.len() as u64;
        Ok(self)
    }

    /// Returns the whole bundle, whose signature the caller has yet to check.
    pub fn read(&self) -> Result<Vec<u8>> {
        files::read(&self.path, Bundle::LIMIT)
    }
}
