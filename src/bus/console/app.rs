//! What a screen's program is, and the loop that runs one wherever it is drawn.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

use super::draw::{Cells, Surface};
use super::input::{Bursts, Input};
use crate::support::error::{Context, Result};

/// How long news from the service may wait. An input waits for nothing.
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

    /// Takes in news, and says whether there is anything new to draw.
    fn update(&mut self) -> bool;
}

/// Where an app is shown.
pub(super) trait Stage<A> {
    /// Keys can end the program only where there is a shell to go back to.
    const MAY_BE_QUIT: bool;

    fn show(&mut self, app: &mut A) -> Result<()>;

    /// Whether it has to be drawn again, though the app has nothing new.
    fn is_stale(&mut self) -> bool;
}

/// Set by any signal that asks the program to end.
pub(super) fn stop_flag() -> Result<Arc<AtomicBool>> {
    let must_stop: Arc<AtomicBool> = Arc::default();
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&must_stop)).cannot("catch signals")?;
    }
    Ok(must_stop)
}

/// Until the app or a signal says so, or the inputs end.
pub(super) fn play<A: App, S: Stage<A>>(
    app: &mut A,
    stage: &mut S,
    inputs: &Receiver<Input>,
    must_stop: &AtomicBool,
) -> Result<()> {
    let (mut bursts, began, mut has_had_input) = (Bursts::default(), Instant::now(), true);
    while !must_stop.load(Ordering::Relaxed) {
        if app.update() | stage.is_stale() | has_had_input {
            stage.show(app)?;
        }
        let first = match inputs.recv_timeout(POLL_TIME) {
            Err(RecvTimeoutError::Disconnected) => break,
            next => next.ok(),
        };
        let mut sorted = bursts.pause(began.elapsed());
        for input in first.into_iter().chain(inputs.try_iter().take(INPUT_QUEUE)) {
            sorted.extend(bursts.push(input, began.elapsed()));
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
