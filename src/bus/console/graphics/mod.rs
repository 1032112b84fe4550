//! A screen with no terminal and no desktop: pixels straight to a display, and touches and keys
//! straight from the kernel.

mod calibration;
mod mounting;
mod output;

use std::io::{self, IsTerminal};
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, sync_channel};

use rustix::termios::{self, LocalModes, OptionalActions, Termios};

pub(crate) use self::calibration::calibrate;
use self::mounting::Mounting;
pub(crate) use self::output::{Output, Wanted};
use super::app::{self, App, INPUT_QUEUE, Stage};
use super::draw::{Colour, Pixels};
use super::input::{self, Heard, Input, Touch};
use super::terminal::is_the_linux_console;
use crate::bus::device::ScreenSettings;
use crate::bus::service::Audience;
use crate::support::error::Result;

/// The passenger's display is read from a step away.
const PASSENGERS_ZOOM: f32 = 1.5;

/// Where finished pictures go.
pub(crate) trait Glass {
    fn size(&self) -> (u16, u16);

    /// Row by row.
    fn present(&mut self, picture: &[Colour]) -> Result<()>;

    /// Whether something else has been shown in the last picture's place.
    fn is_disturbed(&mut self) -> bool {
        false
    }
}

struct Screen<G> {
    glass: G,
    mounting: Mounting,
    pixels: Pixels,
    is_disturbed: bool,
}

pub(crate) fn run(
    mut app: impl App,
    output: Output,
    settings: &ScreenSettings,
    audience: Audience,
) -> Result<()> {
    let (must_stop, _hushed) = (app::stop_flag()?, Hushed::new());
    let (sender, inputs) = sync_channel::<Input>(INPUT_QUEUE);
    if audience == Audience::Driver {
        let (mounting, sender) = (Mounting::new(output.size(), settings), sender.clone());
        input::listen(settings.touch.clone(), move |heard| {
            let _console_may_have_gone = sender.send(match heard {
                Heard::Typed(typed) => Input::Typed(typed),
                Heard::Touch(Touch::Press(place)) => Input::Press(mounting.touched(place)),
                Heard::Touch(Touch::Release(tap)) => {
                    Input::Release(tap.map(|it| mounting.touched(it)))
                }
            });
        });
    }
    play(&mut app, output, (settings, audience), &inputs, &must_stop)
}

pub(crate) fn play(
    app: &mut impl App,
    glass: impl Glass,
    (settings, audience): (&ScreenSettings, Audience),
    inputs: &Receiver<Input>,
    must_stop: &AtomicBool,
) -> Result<()> {
    let zoom = if audience == Audience::Passenger { PASSENGERS_ZOOM } else { 1.0 };
    app::play(app, &mut Screen::new(glass, settings, zoom)?, inputs, must_stop)
}

impl<G: Glass> Screen<G> {
    fn new(glass: G, settings: &ScreenSettings, zoom: f32) -> Result<Self> {
        let mounting = Mounting::new(glass.size(), settings);
        let (width, height) = mounting.upright_size();
        Ok(Self { glass, mounting, pixels: Pixels::new(width, height, zoom)?, is_disturbed: false })
    }

    fn finish(&mut self) -> Result<()> {
        if self.pixels.finish() | std::mem::take(&mut self.is_disturbed) {
            self.glass.present(&self.mounting.turned(&self.pixels.picture))?;
        }
        Ok(())
    }
}

impl<A: App, G: Glass> Stage<A> for Screen<G> {
    const MAY_BE_QUIT: bool = false;

    fn show(&mut self, app: &mut A) -> Result<()> {
        app.paint(&mut self.pixels);
        self.finish()
    }

    fn is_stale(&mut self) -> bool {
        self.is_disturbed |= self.glass.is_disturbed();
        self.is_disturbed
    }
}

/// The keys also reach the text console underneath, where a PIN must be neither shown nor left.
struct Hushed(Option<Termios>);

impl Hushed {
    fn new() -> Self {
        let is_underneath = io::stdin().is_terminal() && is_the_linux_console();
        let before = termios::tcgetattr(io::stdin()).ok().filter(|_| is_underneath);
        if let Some(mut hushed) = before.clone() {
            hushed.local_modes -= LocalModes::ECHO | LocalModes::ISIG;
            let _best_effort = termios::tcsetattr(io::stdin(), OptionalActions::Now, &hushed);
        }
        Self(before)
    }
}

impl Drop for Hushed {
    fn drop(&mut self) {
        let _best_effort =
            self.0.as_ref().map(|it| termios::tcsetattr(io::stdin(), OptionalActions::Flush, it));
    }
}
