//! Running with no terminal and no desktop: pixels go straight to a monitor, and touches and keys
//! come straight from the kernel.

mod calibration;
mod mounting;
mod output;

use std::io::{self, IsTerminal};
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, sync_channel};

use rustix::termios::{self, LocalModes, OptionalActions, Termios};

pub(crate) use self::calibration::calibrate;
use self::mounting::Mounting;
pub(crate) use self::output::{DrmOutput, OutputChoice};
use super::app::{self, App, Frontend, INPUT_QUEUE};
use super::draw::{Colour, Pixels};
use super::input::{self, DeviceEvent, Input, Touch};
use super::terminal::is_the_linux_console;
use crate::bus::device::ScreenSettings;
use crate::bus::service::Audience;
use crate::support::error::Result;

/// The passenger's display is read from a step away.
const PASSENGERS_ZOOM: f32 = 1.5;

/// Where finished pictures go.
pub(crate) trait Monitor {
    fn size(&self) -> (u16, u16);

    /// Shows a picture, whose pixels are given row by row.
    fn present(&mut self, picture: &[Colour]) -> Result<()>;

    /// Returns whether something else has been shown in the last picture's place.
    fn needs_redraw(&mut self) -> bool {
        false
    }
}

struct PixelFrontend<G> {
    monitor: G,
    mounting: Mounting,
    pixels: Pixels,
    needs_redraw: bool,
}

pub(crate) fn run(
    mut app: impl App,
    output: DrmOutput,
    settings: &ScreenSettings,
    audience: Audience,
) -> Result<()> {
    let (must_stop, _echo_off) = (app::stop_flag()?, EchoOff::new());
    let (sender, inputs) = sync_channel::<Input>(INPUT_QUEUE);
    if audience == Audience::Driver {
        let (mounting, sender) = (Mounting::new(output.size(), settings), sender.clone());
        input::listen(settings.touch.clone(), move |event| {
            let _console_may_have_gone = sender.send(match event {
                DeviceEvent::Typed(typed) => Input::Typed(typed),
                DeviceEvent::Touch(Touch::Press(place)) => Input::Press(mounting.touched(place)),
                DeviceEvent::Touch(Touch::Release(tap)) => {
                    Input::Release(tap.map(|it| mounting.touched(it)))
                }
            });
        });
    }
    run_on(&mut app, output, (settings, audience), &inputs, &must_stop)
}

pub(crate) fn run_on(
    app: &mut impl App,
    monitor: impl Monitor,
    (settings, audience): (&ScreenSettings, Audience),
    inputs: &Receiver<Input>,
    must_stop: &AtomicBool,
) -> Result<()> {
    let zoom = if audience == Audience::Passenger { PASSENGERS_ZOOM } else { 1.0 };
    app::event_loop(app, &mut PixelFrontend::new(monitor, settings, zoom)?, inputs, must_stop)
}

impl<G: Monitor> PixelFrontend<G> {
    fn new(monitor: G, settings: &ScreenSettings, zoom: f32) -> Result<Self> {
        let mounting = Mounting::new(monitor.size(), settings);
        let (width, height) = mounting.upright_size();
        let pixels = Pixels::new(width, height, zoom)?;
        Ok(Self { monitor, mounting, pixels, needs_redraw: false })
    }

    fn finish(&mut self) -> Result<()> {
        if self.pixels.finish() | std::mem::take(&mut self.needs_redraw) {
            self.monitor.present(&self.mounting.turned(&self.pixels.picture))?;
        }
        Ok(())
    }
}

impl<A: App, G: Monitor> Frontend<A> for PixelFrontend<G> {
    const MAY_BE_QUIT: bool = false;

    fn show(&mut self, app: &mut A) -> Result<()> {
        app.paint(&mut self.pixels);
        self.finish()
    }

    fn is_stale(&mut self) -> bool {
        self.needs_redraw |= self.monitor.needs_redraw();
        self.needs_redraw
    }
}

/// Turns off the echo and the signal keys of the Linux console underneath, which also gets every
/// key and must not show a PIN. Dropping it discards what was typed there.
struct EchoOff(Option<Termios>);

impl EchoOff {
    fn new() -> Self {
        let is_underneath = io::stdin().is_terminal() && is_the_linux_console();
        let before = termios::tcgetattr(io::stdin()).ok().filter(|_| is_underneath);
        if let Some(mut quiet) = before.clone() {
            quiet.local_modes -= LocalModes::ECHO | LocalModes::ISIG;
            let _best_effort = termios::tcsetattr(io::stdin(), OptionalActions::Now, &quiet);
        }
        Self(before)
    }
}

impl Drop for EchoOff {
    fn drop(&mut self) {
        let _best_effort =
            self.0.as_ref().map(|it| termios::tcsetattr(io::stdin(), OptionalActions::Flush, it));
    }
}
