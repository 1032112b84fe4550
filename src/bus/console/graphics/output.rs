//! One output of a graphics card, through DRM.
//!
//! A card has one master, and only the master may set or flush a picture. So that the console and
//! the display can share one and restart apart, each is master only for the moment of such a call,
//! and claims its output with a lock on the card's node.

use std::fs::File;
use std::io::{self, ErrorKind::ResourceBusy};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::thread::sleep;
use std::time::{Duration, Instant};

use drm::Device as _;
use drm::buffer::{Buffer, DrmFourcc};
use drm::control::dumbbuffer::DumbBuffer;
use drm::control::{ClipRect, Device as _, Mode, ModeTypeFlags, connector, crtc, framebuffer};

use super::Monitor;
use crate::bus::console::draw::Colour;
use crate::bus::service::Audience;
use crate::support::error::{Code, Context, Error, Result};

const FOLDER: &str = "/dev/dri";
/// How long to wait for a busy card. The other screen's turn as master is far shorter.
const BUSY_TIMEOUT: Duration = Duration::from_secs(3);
const CHECK_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum OutputChoice {
    /// The first connected monitor for the driver, and the second for the passengers.
    Auto,
    Card {
        path: PathBuf,
        connector: Option<String>,
    },
}

impl FromStr for OutputChoice {
    type Err = std::convert::Infallible;

    /// Reads `auto`, `/dev/dri/card0` or `/dev/dri/card0:HDMI-A-1`.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(match text.rsplit_once(':').filter(|_| !Path::new(text).exists()) {
            _ if text == "auto" => Self::Auto,
            Some((path, name)) => {
                Self::Card { path: path.into(), connector: Some(name.to_owned()) }
            }
            None => Self::Card { path: text.into(), connector: None },
        })
    }
}

struct GraphicsCard(File);

impl AsFd for GraphicsCard {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for GraphicsCard {}
impl drm::control::Device for GraphicsCard {}

impl GraphicsCard {
    /// Opens the card while it has no master. Only then can it be mastered later without
    /// privileges.
    fn open(path: &Path) -> io::Result<Self> {
        retry_while_busy(|| {
            let card = Self(File::options().read(true).write(true).open(path)?);
            card.resource_handles()?;
            let taken = "another program, such as a desktop, has it";
            card.release_master_lock().map_err(|_| io::Error::new(ResourceBusy, taken))?;
            Ok(card)
        })
    }

    fn as_master<T>(&self, work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        retry_while_busy(|| self.acquire_master_lock())?;
        let outcome = work();
        self.release_master_lock().and(outcome)
    }

    fn connected(&self) -> io::Result<Vec<connector::Info>> {
        let handles = self.resource_handles()?.connectors;
        let probed = handles.iter().flat_map(|it| self.get_connector(*it, true));
        let mut all: Vec<connector::Info> = self.as_master(|| Ok(probed.collect()))?;
        all.retain(|it| it.state() == connector::State::Connected && !it.modes().is_empty());
        Ok(all)
    }

    /// Locks the byte of the node whose number is the object's id, until this process ends.
    fn claim(&self, id: impl Into<u32>) -> bool {
        // SAFETY: all zeros are a valid `flock`, and the call only reads it.
        unsafe {
            let mut lock: libc::flock = std::mem::zeroed();
            (lock.l_type, lock.l_start, lock.l_len) = (libc::F_WRLCK as _, id.into() as _, 1);
            libc::fcntl(self.0.as_raw_fd(), libc::F_OFD_SETLK, &lock) == 0
        }
    }

    /// Claims a CRTC (display controller) for the connector: its present one, if that is free.
    fn claim_crtc(&self, connector: &connector::Info) -> io::Result<Option<crtc::Handle>> {
        let resources = self.resource_handles()?;
        let present = connector.current_encoder().and_then(|it| self.get_encoder(it).ok()?.crtc());
        let encoders = connector.encoders().iter().flat_map(|it| self.get_encoder(*it));
        let possible = encoders.flat_map(|it| resources.filter_crtcs(it.possible_crtcs()));
        Ok(present.into_iter().chain(possible).find(|crtc| self.claim(*crtc)))
    }
}

fn retry_while_busy<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let deadline = Instant::now() + BUSY_TIMEOUT;
    loop {
        match attempt() {
            Err(error) if error.kind() == ResourceBusy && Instant::now() < deadline => {
                sleep(Duration::from_millis(2));
            }
            outcome => return outcome,
        }
    }
}

pub(crate) struct DrmOutput {
    card: GraphicsCard,
    connector: connector::Handle,
    crtc: crtc::Handle,
    mode: Mode,
    buffer: DumbBuffer,
    frame: framebuffer::Handle,
    is_shown: bool,
    checked: Instant,
}

impl DrmOutput {
    /// Opens the chosen output. Returns `None` if the choice is `Auto` and no monitor is free.
    pub fn open(wanted: &OutputChoice, audience: Audience) -> Result<Option<Self>> {
        let OutputChoice::Card { path, connector: name } = wanted else {
            return Ok(Self::any(audience));
        };
        let fault = |cause: io::Error| {
            let message = format!("cannot draw on {}: {cause}", path.display());
            Error::refused(Code::DeviceFault, message).caused_by(cause.into())
        };
        let card = GraphicsCard::open(path).map_err(fault)?;
        let mut connected = card.connected().map_err(fault)?;
        let names = crate::support::text::listed(&connected);
        connected.retain(|it| {
            name.as_ref().is_none_or(|name| it.to_string().eq_ignore_ascii_case(name))
        });
        if audience == Audience::Passenger {
            connected.reverse();
        }
        let free = connected.into_iter().find(|it| card.claim(it.handle()));
        let free = free.ok_or_else(|| {
            let cause = format!("no such display is connected and free (connected: {names})");
            fault(io::Error::other(cause))
        })?;
        Self::on(card, &free).map(Some).map_err(fault)
    }

    fn any(audience: Audience) -> Option<Self> {
        let cards = || {
            let paths =
                std::fs::read_dir(FOLDER).into_iter().flatten().flatten().map(|entry| entry.path());
            let mut cards: Vec<PathBuf> =
                paths.filter(|it| it.to_string_lossy().contains("/card")).collect();
            cards.sort();
            if cards.is_empty() { Err(ResourceBusy.into()) } else { Ok(cards) }
        };
        // At boot the card's kernel driver may still be loading.
        let cards = retry_while_busy(cards).ok()?;
        let mut displays = cards.iter().flat_map(|path| {
            let connected = GraphicsCard::open(path).and_then(|card| card.connected());
            connected.into_iter().flatten().map(move |connector| (path, connector))
        });
        let (path, connector) = displays.nth((audience == Audience::Passenger).into())?;
        let card = GraphicsCard::open(path).ok().filter(|card| card.claim(connector.handle()))?;
        Self::on(card, &connector).ok()
    }

    fn on(card: GraphicsCard, connector: &connector::Info) -> io::Result<Self> {
        let modes = connector.modes();
        let marked =
            |mark: ModeTypeFlags| modes.iter().find(|mode| mode.mode_type().contains(mark));
        // A mode set with the kernel's `video=` wins: it corrects a monitor that misreports its
        // own.
        let preferred = marked(ModeTypeFlags::USERDEF).or(marked(ModeTypeFlags::PREFERRED));
        let (mode, crtc) = (preferred.or(modes.first()).copied().zip(card.claim_crtc(connector)?))
            .ok_or_else(|| io::Error::other("the card can drive no further display"))?;
        let (width, height) = mode.size();
        let buffer =
            card.create_dumb_buffer((width.into(), height.into()), DrmFourcc::Xrgb8888, 32)?;
        let frame = card.add_framebuffer(&buffer, 24, 32)?;
        Ok(Self {
            card,
            connector: connector.handle(),
            crtc,
            mode,
            buffer,
            frame,
            is_shown: false,
            checked: Instant::now(),
        })
    }

    fn copy(&mut self, picture: &[Colour]) -> io::Result<()> {
        let (pitch, width) = (self.buffer.pitch() as usize, usize::from(self.mode.size().0));
        let mut memory = self.card.map_dumb_buffer(&mut self.buffer)?;
        for (row, colours) in memory.chunks_mut(pitch).zip(picture.chunks(width)) {
            for (bytes, colour) in row.as_chunks_mut().0.iter_mut().zip(colours) {
                *bytes = colour.to_le_bytes();
            }
        }
        Ok(())
    }
}

impl Monitor for DrmOutput {
    fn size(&self) -> (u16, u16) {
        self.mode.size()
    }

    fn present(&mut self, picture: &[Colour]) -> Result<()> {
        self.copy(picture).cannot("write to the display")?;
        let (card, (width, height)) = (&self.card, self.size());
        let shown = card.as_master(|| {
            if !self.is_shown {
                let (frame, mode) = (Some(self.frame), Some(self.mode));
                card.set_crtc(self.crtc, frame, (0, 0), &[self.connector], mode)?;
            }
            // A card that scans the buffer out by itself needs no flush, and fails this call.
            let _not_needed =
                card.dirty_framebuffer(self.frame, &[ClipRect::new(0, 0, width, height)]);
            Ok(())
        });
        self.is_shown = true;
        shown.cannot("show a picture on the display")
    }

    /// The kernel puts its own console back when a cable is plugged in.
    fn needs_redraw(&mut self) -> bool {
        if self.checked.elapsed() >= CHECK_INTERVAL {
            self.checked = Instant::now();
            self.is_shown &=
                self.card.get_crtc(self.crtc).is_ok_and(|it| it.framebuffer() == Some(self.frame));
        }
        !self.is_shown
    }
}
