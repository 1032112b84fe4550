//! Real power cuts: the program runs on an ext4 image that is shut down without flushing, so
//! whatever was not synced is lost. `KALAUZ_CUTS` says how many; `KALAUZ_SEED` repeats a run's choices.

mod bus;
mod depot;

use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::process::Command;

use crate::rig::Mount;

const EXT4_IOC_SHUTDOWN: libc::Ioctl = 0x8004_587D_u32 as libc::Ioctl;
const WITHOUT_FLUSHING_THE_LOG: u32 = 2;

fn cuts_and_choices() -> (u64, fastrand::Rng) {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse().unwrap());
    let seed = setting("KALAUZ_SEED").unwrap_or_else(|| fastrand::u64(..));
    println!("KALAUZ_SEED={seed}");
    (setting("KALAUZ_CUTS").unwrap_or(100), fastrand::Rng::with_seed(seed))
}

/// A mounted ext4 image. The image file lies beside the folder that it is mounted on.
struct Disk(Mount);

impl Disk {
    fn at(folder: PathBuf) -> Self {
        let image = folder.with_extension("img");
        File::create(&image).unwrap().set_len(256 << 20).unwrap();
        assert!(Command::new("mkfs.ext4").arg("-q").arg(image).status().unwrap().success());
        Self::mount(folder)
    }

    fn mount(folder: PathBuf) -> Self {
        let image = folder.with_extension("img");
        Self(Mount::new(&["-o", "loop", image.to_str().unwrap()], folder))
    }

    /// Cuts the power and remounts. Every writer must be gone first, or it would see lost writes
    /// succeed.
    fn cut_power(self) -> Self {
        let folder = self.0.0.clone();
        let root = File::open(&folder).unwrap();
        let device = root.metadata().unwrap().dev();
        let backing = format!(
            "/sys/dev/block/{}:{}/loop/backing_file",
            libc::major(device),
            libc::minor(device)
        );
        let image = folder.with_extension("img").canonicalize().unwrap();
        assert_eq!(
            fs::read_to_string(backing).unwrap().trim(),
            image.to_str().unwrap(),
            "this is not the test's own disk"
        );
        // SAFETY: the descriptor is open, and the request only reads the `u32` that it is given.
        assert_eq!(
            unsafe { libc::ioctl(root.as_raw_fd(), EXT4_IOC_SHUTDOWN, &WITHOUT_FLUSHING_THE_LOG) },
            0
        );
        drop((root, self));
        Self::mount(folder)
    }
}
