//! Taking over the terminal, and giving it back on any exit: a key, an error, a signal, a panic.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use ratatui::DefaultTerminal;
use ratatui::buffer::Buffer;
use ratatui::crossterm::cursor::Show;
use ratatui::crossterm::event::{
    self, DisableMouseCapture, EnableMouseCapture, Event, KeyCode, KeyModifiers,
};
use ratatui::crossterm::execute;
use ratatui::layout::Rect;
use ratatui::style::Style;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

use crate::support::error::{Code, Context, Error, Result};

const POLL_TIME: Duration = Duration::from_millis(20);

const EVENT_QUEUE: usize = 64;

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
            Code::NoTerminal,
            "this screen needs a terminal; scripts can use `kalauz ctl` or `kalauz demo --headless`",
        ));
    }
    let must_stop: Arc<AtomicBool> = Arc::default();
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&must_stop)).cannot("catch signals")?;
    }
    let mut app: A = make()?;
    let _restore = Restore;
    let mut terminal = ratatui::try_init().cannot("set up the terminal")?;
    let outcome = execute!(io::stdout(), EnableMouseCapture)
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
    // Reading has a thread of its own, because on a terminal that has gone it never returns.
    let (sender, events) = mpsc::sync_channel::<Event>(EVENT_QUEUE);
    std::thread::spawn(
        move || while event::read().is_ok_and(|event| sender.send(event).is_ok()) {},
    );
    // The Linux console shows bold as a lighter colour, and grey on green cannot be read.
    let has_bold = !std::env::var("TERM").is_ok_and(|name| name.starts_with("linux"));
    let overall = if has_bold { Style::new() } else { Style::new().not_bold() };
    let mut is_stale = true;
    while !must_stop.load(Ordering::Relaxed) && io::stdin().is_terminal() {
        if app.update() | std::mem::take(&mut is_stale) {
            terminal.draw(|frame| {
                app.draw(frame.area(), frame.buffer_mut());
                let area: Rect = frame.area();
                frame.buffer_mut().set_style(area, overall);
            })?;
        }
        let next = events.recv_timeout(POLL_TIME);
        if next == Err(RecvTimeoutError::Disconnected) {
            break;
        }
        if let Ok(event) = next {
            let is_interrupt = matches!(event, Event::Key(key) if key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL));
            if is_interrupt || app.event(&event) == Flow::Quit {
                break;
            }
            is_stale = true;
        }
    }
    Ok(())
}
