//! `depot tariff`, `depot calendar` and `depot network`.

use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use clap::Subcommand;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use crate::cli::output::Output;
use crate::cli::read_tariff;
use crate::depot::supply::TariffPreview;
use crate::depot::{Author, Depot};
use crate::fare::{Calendar, TownClock};
use crate::network::{Feed, Import};
use crate::support::error::{Context, Result};
use crate::support::files::TextFile;
use crate::support::input::parse_date;
use crate::support::text::{Bilingual, Dated, Language, Phrase, phrase, say};

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// Add, list and withdraw tariff versions
    #[command(subcommand)]
    Tariff(TariffCommand),
    /// Replace the calendar of working days
    #[command(subcommand)]
    Calendar(CalendarCommand),
    /// Import, list and withdraw timetables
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
    /// From a GTFS zip or folder; it takes over on its first day
    Import {
        feed: PathBuf,
        /// Take only this agency's routes; give it once for each
        #[arg(long, value_name = "ID")]
        agency: Vec<String>,
    },
    /// List the timetable in force, and those loaded ahead
    List,
    /// Take back a timetable that has not begun
    Withdraw {
        /// Its first day
        #[arg(value_name = "DATE", value_parser = parse_date)]
        starts: NaiveDate,
    },
}

pub fn run(command: Command, depot: &Depot, author: &Author, output: &mut Output) -> Result<()> {
    let (supply, reports) = (depot.supply(), depot.reports());
    match command {
        Command::Tariff(TariffCommand::Add { file, dry_run: true }) => {
            let preview = supply.preview_tariff(&read_tariff(&file)?, author.now)?;
            show_preview(&preview, phrase!("tariff-preview"), output)
        }
        Command::Tariff(TariffCommand::Add { file, dry_run: false }) => {
            let added = supply.add_tariff(&read_tariff(&file)?, author)?;
            show_preview(&added, phrase!("tariff-added"), output)
        }
        Command::Tariff(TariffCommand::List) => output.table(&reports.tariff_list(author.now)?),
        Command::Tariff(TariffCommand::Withdraw { version }) => {
            supply.withdraw_tariff(&version, author)?;
            output.say(&json!({ "tariff": version }), &say!("done"))
        }
        Command::Calendar(CalendarCommand::Import { file }) => {
            let calendar = TextFile::read(&file, Calendar::LIMIT)?;
            let changes = supply.calendar_changes(&calendar)?;
            supply.set_calendar(&calendar, author)?;
            changes.iter().for_each(|change| output.narrate(change));
            output.say(&json!({ "calendar": file.to_string_lossy() }), &say!("calendar-set"))
        }
        Command::Network(NetworkCommand::Import { feed, agency }) => {
            let import = read_feed(&feed, &agency, depot.clock(author.now)?)?;
            let loaded = supply.add_timetable(import, author)?;
            output.warn(&loaded.warnings);
            let value = json!({
                "lines": loaded.row.lines,
                "stops": loaded.row.stops,
                "journeys": loaded.row.journeys,
                "starts": loaded.row.starts,
                "ends": loaded.row.ends,
                "warnings": in_words(&loaded.warnings, output.language),
            });
            output.say(&value, &loaded.summary())
        }
        Command::Network(NetworkCommand::List) => {
            output.table(&reports.timetable_list(author.now)?)
        }
        Command::Network(NetworkCommand::Withdraw { starts }) => {
            supply.withdraw_timetable(starts, author)?;
            output.say(&json!({ "starts": starts }), &say!("done"))
        }
    }
}

/// The bar shows only on a terminal.
fn read_feed(feed: &Path, agencies: &[String], town: TownClock) -> Result<Import> {
    let style = ProgressStyle::with_template("stop_times.txt {wide_bar} {percent}%")
        .cannot("draw a progress bar")?;
    let bar = ProgressBar::new(1).with_style(style);
    bar.tick();
    Import::read(Feed::open(feed)?, agencies, town, &|done, all| {
        bar.set_length(all);
        bar.set_position(done);
    })
}

fn show_preview(preview: &TariffPreview, heading: Phrase, output: &mut Output) -> Result<()> {
    let TariffPreview { version, starts, changes, warnings } = preview;
    output.warn(warnings);
    let [changed, warned] = [changes, warnings].map(|list| in_words(list, output.language));
    let mut lines = vec![say!(heading, version = version, starts = starts.dated())];
    lines.extend_from_slice(changes);
    output.say(
        &json!({ "tariff": version, "starts": starts, "changes": changed, "warnings": warned }),
        &Bilingual::join(&lines, "\n  "),
    )
}

fn in_words(messages: &[Bilingual], language: Language) -> Vec<&str> {
    messages.iter().map(|message| message.get(language)).collect()
}
