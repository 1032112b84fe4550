//! A file that holds room for validations, and is given up when the disk fills.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustix::fs::{FallocateFlags, StatVfs, fallocate, statvfs};

/// On a small disk the reserve is at most the disk's size divided by this.
const LARGEST_SHARE: u64 = 8;

pub(crate) struct Reserve {
    folder: PathBuf,
    file: PathBuf,
    wanted_bytes: u64,
}

impl Reserve {
    pub fn new(data: &Path, wanted_bytes: u64) -> Self {
        Self { folder: data.to_owned(), file: data.join("reserve"), wanted_bytes }
    }

    /// Takes or gives up the reserve, and returns whether it is held. It goes when less than half
    /// its size is free, and comes back at twice its size, so that sales do not stop and start.
    pub fn adjust(&self) -> bool {
        let Ok(disk): Result<StatVfs, _> = statvfs(&self.folder) else { return false };
        let size =
            self.wanted_bytes.min(disk.f_blocks.saturating_mul(disk.f_frsize) / LARGEST_SHARE);
        let free = disk.f_bavail.saturating_mul(disk.f_frsize);
        let is_held = if self.file.exists() {
            free >= size / 2
        } else {
            free >= 2 * size && self.take(size).is_ok()
        };
        if !is_held {
            self.release();
        }
        is_held
    }

    /// Gives up the reserve, and returns whether it was held.
    pub fn release(&self) -> bool {
        fs::remove_file(&self.file).is_ok()
    }

    fn take(&self, size: u64) -> io::Result<()> {
        let mut file = File::create(&self.file)?;
        fallocate(&file, FallocateFlags::empty(), 0, size)
            .or_else(|_| io::copy(&mut io::repeat(0).take(size), &mut file).map(drop))
    }
}
