//! A pseudo-terminal with a device on its far end, which can be unplugged and plugged in again.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use parking_lot::{Mutex, MutexGuard};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, Termios, tcgetattr, tcsetattr};

pub(super) const TURN: Duration = Duration::from_millis(4);

pub trait Device: Send + 'static {
    /// Takes the bytes that have arrived, if any, and returns the bytes to send.
    fn turn(&mut self, received: &[u8]) -> Vec<u8>;
}

/// The device's end of a port that appears at a path of one's choice.
pub struct Pty {
    master: File,
    link: PathBuf,
    /// This stays open, or the device's end would fail whenever the service has the port closed.
    _slave: OwnedFd,
}

impl Pty {
    pub fn at(link: &Path) -> io::Result<Self> {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
        grantpt(&master).and_then(|()| unlockpt(&master))?;
        rustix::io::ioctl_fionbio(&master, true)?;
        let name = PathBuf::from(OsStr::from_bytes(ptsname(&master, Vec::new())?.as_bytes()));
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let slave: OwnedFd = rustix::fs::open(&name, flags, Mode::empty())?;
        let mut settings: Termios = tcgetattr(&slave)?;
        settings.make_raw();
        tcsetattr(&slave, OptionalActions::Now, &settings)?;
        std::os::unix::fs::symlink(name, link)?;
        Ok(Self { master: master.into(), link: link.to_owned(), _slave: slave })
    }

    /// Returns the first bytes to arrive within `patience`, or none.
    pub fn read(&mut self, patience: Duration) -> Vec<u8> {
        let mut bytes: [u8; 4096] = [0; 4096];
        let timeout = Timespec::try_from(patience).ok();
        let _ready = poll(&mut [PollFd::new(&self.master, PollFlags::IN)], timeout.as_ref());
        let count = self.master.read(&mut bytes).unwrap_or(0);
        bytes[..count].to_vec()
    }

    /// Returns how many bytes the port took.
    pub fn write(&mut self, bytes: &[u8]) -> usize {
        if bytes.is_empty() { 0 } else { self.master.write(bytes).unwrap_or(0) }
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.link);
    }
}

pub struct Plug<D> {
    path: PathBuf,
    device: Arc<Mutex<D>>,
    wire: Option<(Arc<AtomicBool>, JoinHandle<()>)>,
}

impl<D: Device> Plug<D> {
    pub fn new(path: PathBuf, device: D) -> io::Result<Self> {
        let mut plug = Self { path, device: Arc::new(Mutex::new(device)), wire: None };
        plug.plug_in().map(|()| plug)
    }

    /// Plugs the device in on a new pseudo-terminal, as a USB adapter comes back under a new name.
    pub fn plug_in(&mut self) -> io::Result<()> {
        self.unplug();
        let (mut pty, device) = (Pty::at(&self.path)?, Arc::clone(&self.device));
        let is_pulled: Arc<AtomicBool> = Arc::default();
        let seen: Arc<AtomicBool> = Arc::clone(&is_pulled);
        let thread: JoinHandle<()> = thread::spawn(move || {
            let mut unsent: Vec<u8> = Vec::new();
            while !seen.load(Ordering::Relaxed) {
                let received = pty.read(TURN);
                unsent.extend(device.lock().turn(&received));
                unsent.drain(..pty.write(&unsent));
            }
        });
        self.wire = Some((is_pulled, thread));
        Ok(())
    }
}

impl<D> Plug<D> {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn device(&self) -> MutexGuard<'_, D> {
        self.device.lock()
    }

    pub fn unplug(&mut self) {
        if let Some((is_pulled, thread)) = self.wire.take() {
            is_pulled.store(true, Ordering::Relaxed);
            let _ = thread.join();
        }
    }
}

impl<D> Drop for Plug<D> {
    fn drop(&mut self) {
        self.unplug();
    }
}
