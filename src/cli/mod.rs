//! The command line: arguments in, output out. It holds no rules.

mod bus;
mod ctl;
mod depot;
mod fare;
mod mitigation;
mod output;
mod records;

use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use self::output::Output;
use crate::bus::console;
use crate::bus::service::{Audience, Config};
use crate::fare::{SHIPPED_TARIFFS, Tariff};
use crate::sim;
use crate::support::error::{Code, Context, Error, Result};
use crate::support::files::{self, TextFile};
use crate::support::text::{Language, phrase, say};

/// The ticket machine of a city bus, and the depot that accounts for it
#[derive(Parser)]
#[command(name = "kalauz", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
struct Common {
    /// Print JSON: one object, or one a line for a list
    #[arg(long, global = true)]
    json: bool,
    /// The unit's configuration [default: /etc/kalauz/unit.toml]
    #[arg(long, global = true, env = "KALAUZ_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    /// The depot's folder
    #[arg(long, global = true, env = "KALAUZ_DEPOT", value_name = "DIR")]
    depot: Option<PathBuf>,
    /// The language [default: the unit's for its screens, otherwise the locale's]
    #[arg(long, global = true, env = "KALAUZ_LANG")]
    lang: Option<Language>,
}

#[derive(Subcommand)]
enum Command {
    /// Try a bus with simulated devices, and its depot
    Demo {
        /// Play a shift, upload it and print the depot's reconciliation
        #[arg(long)]
        headless: bool,
        /// A tariff file, or the name of a shipped tariff
        #[arg(long, value_name = "FILE", default_value = SHIPPED_TARIFFS[0].0)]
        tariff: PathBuf,
    },
    /// Ask a tariff file for prices, validity, verdicts, penalties and refunds
    Fare(fare::Arguments),
    /// Run the depot: buses, drivers, passes, reports and exports
    #[command(subcommand)]
    Depot(depot::Command),
    /// Run the service on a bus
    Run(bus::Ports),
    /// The driver's screen
    Console {
        #[command(flatten)]
        screen: bus::Screen,
        /// Work out the touch panel's calibration, and print it
        #[arg(long, requires = "screen")]
        calibrate: bool,
    },
    /// The passenger's screen
    Display(bus::Screen),
    /// Tell the running service what to do
    #[command(subcommand)]
    Ctl(ctl::Command),
    /// Read the bus's journal, whether or not the service runs
    #[command(subcommand)]
    Journal(bus::JournalCommand),
    /// Try each configured device, print a test page, and say what to check
    Doctor {
        #[command(flatten)]
        ports: bus::Ports,
        /// Listen to the readers for this long
        #[arg(long, value_name = "SECONDS", default_value_t = 0)]
        wait: u16,
    },
    /// Install the folder from `depot unit add` into the system's paths
    Install {
        folder: PathBuf,
        /// The root of the system to install into
        #[arg(long, value_name = "DIR", default_value = "/")]
        root: PathBuf,
    },
    /// Write the man pages and shell completions into a folder
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

pub fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => return usage(&error),
    };
    let mut output =
        Output::new(arguments.common.json, arguments.common.lang.unwrap_or_else(locale));
    let outcome = run(arguments, &mut output);
    output.finish(outcome)
}

fn usage(error: &clap::Error) -> ExitCode {
    let is_fault = !matches!(error.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion);
    if !is_fault || std::env::args_os().all(|argument| argument != "--json") {
        error.exit();
    }
    let text = error.to_string();
    let cause: Vec<&str> =
        text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
    Output::new(true, Language::En)
        .finish(Err(Error::bad_input(Code::Usage, cause.join(" ").trim_start_matches("error: "))))
}

fn run(Arguments { command, common }: Arguments, output: &mut Output) -> Result<()> {
    match command {
        Command::Demo { headless: true, tariff } => headless(&read_tariff(&tariff)?, output),
        Command::Demo { headless: false, tariff } => {
            console::terminal::run(|| sim::Demo::new(&read_tariff(&tariff)?, output.language))
        }
        Command::Fare(arguments) => fare::run(arguments, output),
        Command::Depot(command) => depot::run(command, &common, output),
        Command::Run(ports) => bus::run(ports.applied_to(common.unit()?)?),
        Command::Console { screen, calibrate: true } => screen.calibrate(&common.unit()?, output),
        Command::Console { screen, .. } => {
            screen.run(&common, Audience::Driver, console::DriverConsole::new)
        }
        Command::Display(screen) => {
            screen.run(&common, Audience::Passenger, console::PassengerDisplay::new)
        }
        Command::Ctl(command) => ctl::run(command, &common.unit()?, output),
        Command::Journal(command) => bus::journal(command, &common.unit()?, output),
        Command::Doctor { ports, wait } => {
            bus::doctor(&ports.applied_to(common.unit()?)?, wait, output)
        }
        Command::Install { folder, root } => bus::install(&folder, &root, output),
        Command::Manual { folder } => write_manual(&folder),
    }
}

fn headless(tariff: &TextFile, output: &mut Output) -> Result<()> {
    let books: sim::Reconciliation =
        sim::play_a_shift(tariff, output.language, &mut |news| output.narrate(&news))?;
    let verdict = say!(if books.equal { phrase!("demo-equal") } else { phrase!("demo-unequal") });
    let text = format!("\n{}\n\n{}", output.grid(&books.table()), verdict.get(output.language));
    output.report(&books, text, (!books.equal).then(|| Error::refused(Code::BooksDiffer, verdict)))
}

impl Common {
    fn unit(&self) -> Result<Config> {
        let installed = Path::new(Config::SYSTEM_PATH);
        let missing = "no unit is installed here; name one with --config FILE or KALAUZ_CONFIG";
        match &self.config {
            Some(path) => Config::load(path),
            None if installed.exists() => Config::load(installed),
            None => Err(Error::bad_input(Code::NoConfig, missing)),
        }
    }

    fn depot_folder(&self) -> Result<&Path> {
        let missing = "name the depot's folder with --depot DIR or KALAUZ_DEPOT";
        self.depot.as_deref().ok_or_else(|| Error::bad_input(Code::NoDepot, missing))
    }
}

/// Reads a tariff file, or where there is no file of that name, the shipped tariff of that name.
fn read_tariff(path: &Path) -> Result<TextFile> {
    match SHIPPED_TARIFFS.iter().find(|(name, _)| Path::new(name) == path && !path.is_file()) {
        Some((name, text)) => TextFile::decode(name, text.as_bytes(), Tariff::LIMIT),
        None => TextFile::read(path, Tariff::LIMIT),
    }
}

fn locale() -> Language {
    let mut values =
        ["LC_ALL", "LC_MESSAGES", "LANG"].into_iter().filter_map(|name| std::env::var(name).ok());
    Language::of_locale(&values.find(|value| !value.is_empty()).unwrap_or_default())
}

/// Reads a secret at a prompt that does not echo, or from standard input if that is no terminal.
fn read_secret(what: &str) -> Result<String> {
    let task = format!("read the {what}");
    if io::stdin().is_terminal() {
        return rpassword::prompt_password(format!("{what}: ")).cannot(task);
    }
    let mut line = String::new();
    io::Read::take(io::stdin().lock(), 4096).read_line(&mut line).cannot(task)?;
    let secret = line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
    if secret.is_empty() {
        let message = format!("no {what} was given on standard input");
        return Err(Error::bad_input(Code::NoSecret, message));
    }
    Ok(secret.to_owned())
}

/// Starts the log of a command that runs for long. The system's log adds the time.
fn start_logging() {
    tracing_subscriber::fmt()
        .with_writer(io::stderr)
        .with_target(false)
        .without_time()
        .log_internal_errors(false)
        .init();
}

fn write_manual(folder: &Path) -> Result<()> {
    files::create_folder(folder)?;
    clap_mangen::generate_to(Arguments::command(), folder).cannot("write the man pages")?;
    [Shell::Bash, Shell::Fish, Shell::Zsh].into_iter().try_for_each(|shell| {
        clap_complete::generate_to(shell, &mut Arguments::command(), "kalauz", folder)
            .map(drop)
            .cannot("write the completions")
    })
}
