//! The driver's console on a monitor that is only memory, for the benchmark.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::time::{Duration, Instant};

use ratatui::layout::Position;

use crate::bus::console::graphics::{self, Monitor};
use crate::bus::console::{DriverConsole, Input};
use crate::bus::service::{Audience, Client, Config};
use crate::support::error::{Context, Result};

/// A touch screen of 800 × 480 pixels. Its console runs until it is dropped.
pub struct TouchScreen {
    inputs: SyncSender<Input>,
    frames: Receiver<Instant>,
}

struct MemoryMonitor {
    picture: Vec<u32>,
    finished: Sender<Instant>,
}

impl Monitor for MemoryMonitor {
    fn size(&self) -> (u16, u16) {
        (800, 480)
    }

    fn present(&mut self, picture: &[u32]) -> Result<()> {
        picture.clone_into(&mut self.picture);
        self.finished.send(Instant::now()).cannot("report a frame")
    }
}

impl TouchScreen {
    pub fn of(unit: &Path) -> Result<Self> {
        let config = Config::load(unit)?;
        let ((inputs, received), (finished, frames)) = (sync_channel(16), channel());
        std::thread::spawn(move || {
            let mut console = DriverConsole::new(Client::new(&config.socket), config.language);
            let memory = MemoryMonitor { picture: Vec::new(), finished };
            let (screen, must_stop) = ((&config.console, Audience::Driver), AtomicBool::new(false));
            graphics::run_on(&mut console, memory, screen, &received, &must_stop)
        });
        Ok(Self { inputs, frames })
    }

    /// Taps the screen, and returns how long the press and the release each took to be drawn.
    pub fn tap(&self, x: u16, y: u16) -> Result<[Duration; 2]> {
        let shown = |input: Input| -> Result<Duration> {
            std::thread::sleep(Duration::from_millis(200));
            self.frames.try_iter().for_each(drop);
            let sent = Instant::now();
            self.inputs.send(input).cannot("touch the screen")?;
            Ok(self.frames.recv_timeout(Duration::from_secs(5)).cannot("see a frame")? - sent)
        };
        let place = Position::new(x, y);
        Ok([shown(Input::Press(place))?, shown(Input::Release(Some(place)))?])
    }
}
