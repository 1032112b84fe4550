//! Taking over the terminal, and giving it back on any exit: a key, an error, a signal, a panic.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

use ratatui::DefaultTerminal;
use ratatui::crossterm::cursor::Show;
use ratatui::crossterm::event::{DisableMouseCapture, EnableMouseCapture};
use ratatui::crossterm::execute;
use ratatui::style::Style;
use signal_hook::consts::SIGWINCH;

use super::app::{self, App, Frontend, INPUT_QUEUE};
use super::input::{self, Input};
use crate::support::error::{Code, Context, Error, Result};

struct Terminal {
    terminal: std::mem::ManuallyDrop<DefaultTerminal>,
    overall: Style,
    was_resized: Arc<AtomicBool>,
}

/// Restores the terminal. Ratatui's own drop is skipped: it panics if the terminal has gone.
impl Drop for Terminal {
    fn drop(&mut self) {
        let _terminal_may_have_gone =
            execute!(io::stdout(), DisableMouseCapture, Show).and(ratatui::try_restore());
    }
}

pub(super) fn is_the_linux_console() -> bool {
    std::env::var("TERM").is_ok_and(|name| name.starts_with("linux"))
}

/// Runs an app in the terminal. `make` is called once there is a terminal and signals are caught.
pub(crate) fn run<A: App>(make: impl FnOnce() -> Result<A>) -> Result<()> {
    if !io::stdout().is_terminal() || !io::stdin().is_terminal() {
        return Err(Error::bad_input(
            Code::NoTerminal,
            "this screen needs a terminal or --screen; scripts can use `kalauz ctl` or `kalauz demo --headless`",
        ));
    }
    let (must_stop, was_resized) = (app::stop_flag()?, Arc::default());
    signal_hook::flag::register(SIGWINCH, Arc::clone(&was_resized)).cannot("catch signals")?;
    let mut app: A = make()?;
    // The Linux console shows bold as a lighter colour, and grey on green cannot be read.
    let overall = if is_the_linux_console() { Style::new().not_bold() } else { Style::new() };
    let terminal = std::mem::ManuallyDrop::new(ratatui::try_init().cannot("set up the terminal")?);
    let mut terminal = Terminal { terminal, overall, was_resized };
    execute!(io::stdout(), EnableMouseCapture).cannot("set up the terminal")?;

    let (sender, inputs) = mpsc::sync_channel::<Input>(INPUT_QUEUE);
    std::thread::spawn(move || input::read_the_terminal(is_the_linux_console(), &sender));
    app::event_loop(&mut app, &mut terminal, &inputs, &must_stop)
}

impl<A: App> Frontend<A> for Terminal {
    const MAY_BE_QUIT: bool = true;

    fn show(&mut self, app: &mut A) -> Result<()> {
        let drawn = self.terminal.draw(|frame| {
            let area = frame.area();
            app.draw(area, frame.buffer_mut());
            frame.buffer_mut().set_style(area, self.overall);
        });
        drawn.map(drop).cannot("use the terminal")
    }

    fn is_stale(&mut self) -> bool {
        self.was_resized.swap(false, Ordering::Relaxed)
    }
}
