//! The devices. Each protocol has a pure codec, and a driver that runs it over a [`port`].

mod gps;
mod ibis;
mod link;
mod port;
mod printer;
mod reader;
mod settings;
mod signs;
mod stampers;

use std::io;
use std::rc::Rc;

pub(crate) use self::gps::run_gps;
pub(crate) use self::printer::{PrintQueue, Printer};
pub(crate) use self::reader::{Keyboard, run_reader};
pub(crate) use self::settings::*;
pub(crate) use self::signs::SignSettings;
pub(crate) use self::stampers::run_stampers;
use crate::bus::unit::Input;
use crate::fare::Verdict;
use crate::record::{Device, DeviceState};
use crate::ticket::CardSecret;

/// Whoever the drivers report to.
pub(crate) trait Listener {
    /// Handles an input, and returns the verdict to sound, if any, once its records are durable.
    fn take(&self, input: Input) -> Option<Verdict>;

    fn diagnostic(&self, _device: Device, _diagnostic: Diagnostic) {}

    /// Returns the secret for reading smart cards, once the depot has sent it.
    fn card_secret(&self) -> Option<CardSecret> {
        None
    }
}

/// What a technician would want to know, and the rules have no use for.
#[derive(Debug)]
pub(crate) enum Diagnostic {
    NotOpened(io::Error),
    /// A reader has obeyed its set-up.
    SetUpAccepted,
    /// A reader will not switch its own beep off.
    OwnBeepStaysOn,
    Read {
        is_text: bool,
    },
}

/// The handle through which one device's driver reports to the service.
pub(crate) struct Reporter {
    device: Device,
    listener: Rc<dyn Listener>,
    state: Option<DeviceState>,
}

impl Reporter {
    pub fn new(device: Device, listener: &Rc<dyn Listener>) -> Self {
        Self { device, listener: Rc::clone(listener), state: None }
    }

    /// Reports the device's state, if it has changed.
    fn state(&mut self, state: DeviceState) {
        if self.state.replace(state) != Some(state) {
            tracing::info!("{}: {state}", self.device);
            self.tell(Input::Device { device: self.device, state });
        }
    }

    fn ready_if(&mut self, is_ready: bool) {
        self.state(if is_ready { DeviceState::Ready } else { DeviceState::Offline });
    }

    fn tell(&self, input: Input) {
        self.listener.take(input);
    }

    fn diagnostic(&self, diagnostic: Diagnostic) {
        self.listener.diagnostic(self.device, diagnostic);
    }

    /// Reports a read and returns its verdict. A repeat of the last read gets none.
    fn ask_verdict(&self, read: Vec<u8>) -> Option<Verdict> {
        let is_text = read.iter().all(|byte| (b' '..=b'~').contains(byte));
        self.diagnostic(Diagnostic::Read { is_text });
        self.listener.take(Input::Read(read))
    }
}

#[cfg(any(test, fuzzing))]
pub(crate) const FUZZ_READERS: fn(&[u8]) = reader::fuzz;

#[cfg(any(test, fuzzing))]
pub(crate) const FUZZ_OTHERS: [fn(&[u8]); 3] = [printer::fuzz, ibis::fuzz, gps::fuzz];
