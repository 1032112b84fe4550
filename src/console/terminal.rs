//! Taking over the terminal, and giving it back on any exit: a key, an error, a signal, a panic.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ratatui::DefaultTerminal;
use ratatui::buffer::Buffer;
use ratatui::crossterm::cursor::Show;
use ratatui::crossterm::event::{
    self, DisableMouseCapture, EnableMouseCapture, Event, KeyCode, KeyModifiers,
};
use ratatui::crossterm::execute;
use ratatui::layout::Rect;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

use crate::error::{Context, Error, Result};

const POLL_TIME: Duration = Duration::from_millis(20);

#[derive(PartialEq)]
pub(crate) enum Flow {
    Continue,
    Quit,
}

pub(crate) trait App {
    fn draw(&mut self, area: Rect, buffer: &mut Buffer);
    fn event(&mut self, event: &Event) -> Flow;
    /// Takes in news, and says whether there is anything new to draw.
    fn update(&mut self) -> bool;
}

struct Restore;

impl Drop for Restore {
    fn drop(&mut self) {
        let _terminal_may_have_gone =
            execute!(io::stdout(), DisableMouseCapture, Show).and(ratatui::try_restore());
    }
}

/// The app is made only once there is a terminal for it and signals are caught.
pub(crate) fn run<A: App>(make: impl FnOnce() -> Result<A>) -> Result<()> {
    if !io::stdout().is_terminal() || !io::stdin().is_terminal() {
        return Err(Error::bad_input(
            "no-terminal",
            "this screen needs a terminal; scripts can use `kalauz ctl` or `kalauz demo --headless`",
        ));
    }
    let must_stop: Arc<AtomicBool> = Arc::default();
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&must_stop)).cannot("catch signals")?;
    }
    let mut app: A = make()?;
    let _restore: Restore = Restore;
    let mut terminal: DefaultTerminal = ratatui::try_init().cannot("set up the terminal")?;
    let outcome: io::Result<()> = execute!(io::stdout(), EnableMouseCapture)
        .and_then(|()| turn(&mut app, &mut terminal, &must_stop));
    // Dropping it would print to a terminal that may have gone, which panics.
    std::mem::forget(terminal);
    outcome.cannot("use the terminal")
}

fn turn(
    app: &mut impl App,
    terminal: &mut DefaultTerminal,
    must_stop: &AtomicBool,
) -> io::Result<()> {
    let mut is_stale: bool = true;
    while !must_stop.load(Ordering::Relaxed) {
        if app.update() | std::mem::take(&mut is_stale) {
            terminal.draw(|frame| app.draw(frame.area(), frame.buffer_mut()))?;
        }
        if event::poll(POLL_TIME)? {
            let event: Event = event::read()?;
            let is_interrupt: bool = matches!(event, Event::Key(key) if key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL));
            if is_interrupt || app.event(&event) == Flow::Quit {
                break;
            }
            is_stale = true;
        }
    }
    Ok(())
}
