//! The event loop, which runs an [`App`] on a terminal or on a monitor.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

use super::draw::{Cells, Surface};
use super::input::{BarcodeFilter, Input};
use crate::support::error::{Context, Result};

/// How long an update from the service may wait to be drawn. An input is handled at once.
const POLL_TIME: Duration = Duration::from_millis(20);
pub(super) const INPUT_QUEUE: usize = 1_024;
const INTERRUPT: char = '\x03';

#[derive(PartialEq)]
pub(crate) enum Flow {
    Continue,
    Quit,
}

pub(crate) trait App {
    fn paint(&mut self, surface: &mut dyn Surface);

    fn draw(&mut self, area: Rect, buffer: &mut Buffer) {
        self.paint(&mut Cells::new(area, buffer));
    }

    fn take(&mut self, input: Input) -> Flow;

    /// Applies the service's updates, and returns whether there is anything new to draw.
    fn update(&mut self) -> bool;
}

/// Where an app is shown: a terminal or a monitor.
pub(super) trait Frontend<A> {
    /// Keys can end the program only where there is a shell to go back to.
    const MAY_BE_QUIT: bool;

    fn show(&mut self, app: &mut A) -> Result<()>;

    /// Returns whether the screen must be drawn again even if the app has nothing new.
    fn is_stale(&mut self) -> bool;
}

/// Returns a flag that is set by any signal that asks the program to end.
pub(super) fn stop_flag() -> Result<Arc<AtomicBool>> {
    let must_stop: Arc<AtomicBool> = Arc::default();
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&must_stop)).cannot("catch signals")?;
    }
    Ok(must_stop)
}

/// Runs the app until it quits, a signal sets `must_stop`, or the inputs end.
pub(super) fn event_loop<A: App, S: Frontend<A>>(
    app: &mut A,
    frontend: &mut S,
    inputs: &Receiver<Input>,
    must_stop: &AtomicBool,
) -> Result<()> {
    let (mut filter, began, mut has_had_input) = (BarcodeFilter::default(), Instant::now(), true);
    while !must_stop.load(Ordering::Relaxed) {
        if app.update() | frontend.is_stale() | has_had_input {
            frontend.show(app)?;
        }
        let first = match inputs.recv_timeout(POLL_TIME) {
            Err(RecvTimeoutError::Disconnected) => break,
            next => next.ok(),
        };
        let mut sorted = filter.pause(began.elapsed());
        for input in first.into_iter().chain(inputs.try_iter().take(INPUT_QUEUE)) {
            sorted.extend(filter.push(input, began.elapsed()));
        }
        has_had_input = !sorted.is_empty();
        let mut ends =
            |input: Input| input == Input::Typed(INTERRUPT) || app.take(input) == Flow::Quit;
        if sorted.into_iter().any(|input| ends(input) && S::MAY_BE_QUIT) {
            break;
        }
    }
    Ok(())
}
