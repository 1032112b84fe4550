//! `depot tariff`, `depot calendar` and `depot network`.

use std::path::{Path, PathBuf};

use clap::Subcommand;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use crate::cli::output::Output;
use crate::cli::read_tariff;
use crate::depot::supply::Preview;
use crate::depot::{Author, Depot};
use crate::fare::Calendar;
use crate::network::{Feed, Network};
use crate::support::error::{Context, Result};
use crate::support::files::TextFile;
use crate::support::text::{Bilingual, Language, Phrase, phrase, say};

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// Add, list and withdraw tariff versions
    #[command(subcommand)]
    Tariff(TariffCommand),
    /// Replace the calendar of working days
    #[command(subcommand)]
    Calendar(CalendarCommand),
    /// Replace the lines and stops
    #[command(subcommand)]
    Network(NetworkCommand),
}

#[derive(Subcommand)]
pub(in crate::cli) enum TariffCommand {
    /// Add a version; it takes effect on its start date
    Add {
        file: PathBuf,
        /// Only show what would change
        #[arg(long)]
        dry_run: bool,
    },
    /// List the versions
    List,
    /// Take back a version that has not begun
    Withdraw {
        /// As `depot tariff list` names it
        version: String,
    },
}

#[derive(Subcommand)]
pub(in crate::cli) enum CalendarCommand {
    /// From a CSV file with the columns date and kind (off or working)
    Import { file: PathBuf },
}

#[derive(Subcommand)]
pub(in crate::cli) enum NetworkCommand {
    /// From a GTFS zip or folder
    Import { feed: PathBuf },
}

pub(super) fn run(
    command: Command,
    depot: &Depot,
    author: &Author,
    output: &mut Output,
) -> Result<()> {
    match command {
        Command::Tariff(TariffCommand::Add { file, dry_run: true }) => show_preview(
            &depot.preview_tariff(&read_tariff(&file)?, author.now)?,
            phrase!("tariff-preview"),
            output,
        ),
        Command::Tariff(TariffCommand::Add { file, dry_run: false }) => show_preview(
            &depot.add_tariff(&read_tariff(&file)?, author)?,
            phrase!("tariff-added"),
            output,
        ),
        Command::Tariff(TariffCommand::List) => output.table(&depot.tariff_list(author.now)?),
        Command::Tariff(TariffCommand::Withdraw { version }) => {
            depot.withdraw_tariff(&version, author)?;
            output.say(&json!({ "tariff": version }), &say!("done"))
        }
        Command::Calendar(CalendarCommand::Import { file }) => {
            depot.set_calendar(&TextFile::read(&file, Calendar::LIMIT)?, author)?;
            output.say(&json!({ "calendar": file.to_string_lossy() }), &say!("calendar-set"))
        }
        Command::Network(NetworkCommand::Import { feed }) => {
            let network = read_network(&feed)?;
            let warnings = depot.set_network(&network, author)?;
            output.warn(&warnings);
            let (lines, stops) = (network.lines.len(), network.stops.len());
            let value = json!({ "lines": lines, "stops": stops, "warnings": in_words(&warnings, output.language) });
            output.say(&value, &say!("network-imported", lines = lines, stops = stops))
        }
    }
}

/// The bar shows only on a terminal.
fn read_network(feed: &Path) -> Result<Network> {
    let style = ProgressStyle::with_template("stop_times.txt {wide_bar} {percent}%")
        .cannot("draw a progress bar")?;
    let bar = ProgressBar::new(1).with_style(style);
    bar.tick();
    Network::from_gtfs(Feed::open(feed)?, &|done, all| {
        bar.set_length(all);
        bar.set_position(done);
    })
}

fn show_preview(
    Preview { version, starts, changes, warnings }: &Preview,
    heading: Phrase,
    output: &mut Output,
) -> Result<()> {
    output.warn(warnings);
    let [changed, warned] = [changes, warnings].map(|list| in_words(list, output.language));
    let lines: Vec<Bilingual> = [say!(heading, version = version, starts = starts)]
        .into_iter()
        .chain(changes.iter().cloned())
        .collect();
    output.say(
        &json!({ "tariff": version, "starts": starts, "changes": changed, "warnings": warned }),
        &Bilingual::join(&lines, "\n  "),
    )
}

fn in_words(messages: &[Bilingual], language: Language) -> Vec<&str> {
    messages.iter().map(|message| message.get(language)).collect()
}
