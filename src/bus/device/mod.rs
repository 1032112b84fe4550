//! The serial devices. Each protocol has a pure codec, and a driver that runs it over a [`link`].

mod gps;
mod ibis;
mod link;
mod printer;
mod reader;
mod settings;
mod ssi;
mod stampers;
mod text_mode;

use std::rc::Rc;

pub(crate) use self::gps::run_gps;
pub(crate) use self::link::why_it_does_not_open;
pub(crate) use self::printer::{PrintQueue, Printer};
pub(crate) use self::reader::run_reader;
pub(crate) use self::settings::*;
pub(crate) use self::stampers::run_stampers;
use crate::bus::unit::Input;
use crate::fare::Verdict;
use crate::record::{Device, DeviceState};

/// Takes what a driver has to tell, and gives the verdict to sound if there is one. By the time
/// it returns, the input's records are durable.
pub(crate) type Listener = Rc<dyn Fn(Input) -> Option<Verdict>>;

/// One device's line to the service.
pub(crate) struct Reporter {
    device: Device,
    listener: Listener,
    state: Option<DeviceState>,
}

impl Reporter {
    pub fn new(device: Device, listener: &Listener) -> Self {
        Self { device, listener: Rc::clone(listener), state: None }
    }

    /// Passes on changes only.
    fn state(&mut self, state: DeviceState) {
        if self.state.replace(state) != Some(state) {
            tracing::info!("{}: {state}", self.device);
            self.tell(Input::Device { device: self.device, state });
        }
    }

    fn tell(&self, input: Input) {
        (self.listener)(input);
    }

    /// `None` when the read gets no verdict, as a repeat of the last one does not.
    fn ask_verdict(&self, read: Vec<u8>) -> Option<Verdict> {
        (self.listener)(Input::Read(read))
    }
}
