//! The work that a serving depot does by itself, at intervals.

use std::path::Path;
use std::time::Duration;

use chrono::Utc;

use super::books::Author;
use super::jobs::Depot;
use crate::support::error::Result;

const MINUTE: Duration = Duration::from_secs(60);

/// Starts a thread for each task, which runs for as long as the program does.
pub(crate) fn start_background_work(folder: &Path) {
    // After the depot has been down, the buses get ten minutes to bring what they have.
    repeat(folder, 10 * MINUTE, 60 * MINUTE, report_to_nav);
    // In six hours a working bus fills a pack or two.
    repeat(folder, MINUTE, 360 * MINUTE, |depot| depot.upkeep().pack().map(drop));
}

fn repeat(folder: &Path, first_wait: Duration, interval: Duration, task: fn(&Depot) -> Result<()>) {
    let folder = folder.to_owned();
    std::thread::spawn(move || {
        std::thread::sleep(first_wait);
        loop {
            if let Err(error) = Depot::open(&folder).and_then(|depot| task(&depot)) {
                tracing::warn!("{error}");
            }
            std::thread::sleep(interval);
        }
    });
}

fn report_to_nav(depot: &Depot) -> Result<()> {
    if !depot.nav().is_configured() {
        return Ok(());
    }
    depot.nav().send(false, &Author::program(Utc::now()))?.failure().map_or(Ok(()), Err)
}
