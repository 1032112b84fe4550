//! Opening a device again when it goes away.

use std::convert::Infallible;
use std::fmt::Display;
use std::io;
use std::path::Path;
use std::time::Duration;

use tokio::time::sleep;

use super::Reporter;
use crate::record::DeviceState;

pub(super) const REOPEN_DELAY: Duration = Duration::from_millis(400);

/// Runs `session` on the device each time that it is there. It never returns.
pub(super) async fn keep_open<T>(
    path: &Path,
    open: impl Fn(&Path) -> io::Result<T>,
    mut reporter: Reporter,
    mut session: impl AsyncFnMut(T, &mut Reporter) -> io::Result<Infallible>,
) {
    loop {
        match open(path) {
            Ok(port) => {
                let Err(error) = session(port, &mut reporter).await;
                reporter.lost(path.display(), &error);
            }
            Err(error) => reporter.not_opened(path.display(), error),
        }
        sleep(REOPEN_DELAY).await;
    }
}

impl Reporter {
    pub(super) fn lost(&mut self, place: impl Display, error: &io::Error) {
        if self.state != Some(DeviceState::Offline) {
            tracing::warn!("{}: {place}: {error}", self.device);
        }
        self.state(DeviceState::Offline);
    }

    pub(super) fn not_opened(&mut self, place: impl Display, error: io::Error) {
        self.lost(place, &error);
        self.diagnostic(super::Diagnostic::NotOpened(error));
    }
}
