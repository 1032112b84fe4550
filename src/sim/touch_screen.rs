//! The driver's console on a display that is only memory, for the benchmark.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::time::{Duration, Instant};

use ratatui::layout::Position;

use crate::bus::console::graphics::{self, Glass};
use crate::bus::console::{Input, Session};
use crate::bus::service::{Audience, Client, Config};
use crate::support::error::{Context, Result};

/// 800 × 480. The console runs until this is dropped.
pub struct TouchScreen {
    inputs: SyncSender<Input>,
    frames: Receiver<Instant>,
}

struct Memory {
    picture: Vec<u32>,
    finished: Sender<Instant>,
}

impl Glass for Memory {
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
        let ((inputs, heard), (finished, frames)) = (sync_channel(16), channel());
        std::thread::spawn(move || {
            let mut console = Session::new(Client::new(&config.socket), config.language);
            let memory = Memory { picture: Vec::new(), finished };
            graphics::play(
                &mut console,
                memory,
                (&config.console, Audience::Driver),
                &heard,
                &AtomicBool::new(false),
            )
        });
        Ok(Self { inputs, frames })
    }

    /// How long the finger's coming down and its going up each took to be shown.
    pub fn tap(&self, x: u16, y: u16) -> Result<[Duration; 2]> {
        let shown = |input: Input| -> Result<Duration> {
            std::thread::sleep(Duration::from_millis(200));
            self.frames.try_iter().for_each(drop);
            let sent = Instant::now();
            self.inputs.send(input).cannot("touch the screen")?;
            Ok(self.frames.recv_timeout(Duration::from_secs(5)).cannot("see a frame")? - sent)
        };
        Ok([
            shown(Input::Press(Position::new(x, y)))?,
            shown(Input::Release(Some(Position::new(x, y))))?,
        ])
    }
}
