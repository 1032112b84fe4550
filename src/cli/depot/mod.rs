//! `kalauz depot`.

mod money;
mod nav;
mod notices;
mod passes;
mod people;
mod reports;
mod supply;

use std::net::TcpListener;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use serde_json::json;
use url::Url;

use self::reports::Report;
use super::output::Output;
use super::{Common, fare, read_tariff};
use crate::bus::service::stop_signal;
use crate::depot::{Author, Depot, start_background_work, web};
use crate::exchange::parse_depot_url;
use crate::record::Payment;
use crate::support::error::{Code, Context, Error, Result};
use crate::support::text::{Bilingual, grouped, say};

#[derive(Subcommand)]
pub(super) enum Command {
    /// Create the keys, the certificate and the ledger
    Init {
        /// A tariff file, or the name of a shipped tariff
        #[arg(long, value_name = "FILE")]
        tariff: PathBuf,
        /// Where buses reach the depot: https://HOST:PORT
        #[arg(long, value_parser = parse_depot_url)]
        url: Url,
        /// Working days [default: calendar-hu.csv beside the tariff, or else the shipped one]
        #[arg(long, value_name = "FILE")]
        calendar: Option<PathBuf>,
    },
    /// Take the buses' uploads, and serve the web pages
    Serve(Serve),
    #[command(flatten)]
    Job(Job),
}

#[derive(Args)]
pub(super) struct Serve {
    /// HOST:PORT [default: that of the depot's URL]
    #[arg(long, value_name = "ADDRESS", env = "KALAUZ_LISTEN")]
    listen: Option<String>,
    /// A certificate chain of your own for the pages, in PEM; buses still get the depot's
    #[arg(long, value_name = "FILE", env = "KALAUZ_PAGES_CERTIFICATE", requires = "pages_key")]
    pages_certificate: Option<PathBuf>,
    /// Its private key, in PEM
    #[arg(long, value_name = "FILE", env = "KALAUZ_PAGES_KEY", requires = "pages_certificate")]
    pages_key: Option<PathBuf>,
    /// Ask the buses where they are, for the staff's map
    #[arg(long, env = "KALAUZ_LIVE_MAP")]
    live_map: bool,
    /// The same, and publish it with no login as GTFS-Realtime, under /gtfs-rt/
    #[arg(long, env = "KALAUZ_REALTIME")]
    realtime: bool,
    /// The serial port of the counter's PN532
    #[arg(long, value_name = "PORT", env = "KALAUZ_SMARTCARD")]
    smartcard: Option<PathBuf>,
}

#[derive(Subcommand)]
pub(super) enum Job {
    #[command(flatten)]
    People(people::Command),
    #[command(flatten)]
    Supply(supply::Command),
    #[command(flatten)]
    Passes(passes::Command),
    #[command(flatten)]
    Money(money::Command),
    /// Penalties that were not paid on the spot
    #[command(subcommand)]
    Notice(notices::Command),
    /// The daily reports to the tax authority
    #[command(subcommand)]
    Nav(nav::Command),
    /// Take the batches off a stick, and leave acknowledgements and the bundle on it
    Import { dir: PathBuf },
    /// Copy the whole depot into a new folder, or bring such a copy up to date, even while it serves
    Backup {
        #[arg(required_unless_present = "out", conflicts_with = "out")]
        dir: Option<PathBuf>,
        /// The same as DIR
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Add what is new to the backup that is there, or make one, and check it
        #[arg(long)]
        update: bool,
    },
    /// Pack all that can be packed now, and make the ledger's file smaller
    Compact,
    #[command(flatten)]
    Report(Report),
}

#[derive(Args, Clone, Copy)]
pub(super) struct PaidBy {
    /// Paid on the card terminal
    #[arg(long)]
    card: bool,
}

impl PaidBy {
    fn payment(self) -> Payment {
        if self.card { Payment::Card } else { Payment::Cash }
    }
}

pub(super) fn run(command: Command, common: &Common, output: &mut Output) -> Result<()> {
    let folder = common.depot_folder()?;
    let user = std::env::var("SUDO_USER").or_else(|_| std::env::var("USER"));
    let user = user.unwrap_or_else(|_| format!("uid {}", rustix::process::getuid().as_raw()));
    let author = Author::on_command_line(&user, chrono::Utc::now());
    match command {
        Command::Init { tariff, url, calendar } => {
            let tariff_file = read_tariff(&tariff)?;
            let calendar = fare::read_calendar(calendar.as_deref(), &tariff)?;
            Depot::init(folder, &url, &tariff_file, &calendar, &author)?;
            let url = url.as_str().trim_end_matches('/');
            let message = say!("depot-made", folder = folder.display(), url = url);
            output.say(&json!({ "depot": folder.to_string_lossy(), "url": url }), &message)
        }
        Command::Serve(options) => serve(folder, options),
        Command::Job(job) => do_job(job, folder, &author, output),
    }
}

fn do_job(job: Job, folder: &Path, author: &Author, output: &mut Output) -> Result<()> {
    let depot = &Depot::open(folder)?;
    match job {
        Job::People(command) => people::run(command, depot, author, output),
        Job::Supply(command) => supply::run(command, depot, author, output),
        Job::Passes(command) => passes::run(command, depot, author, output),
        Job::Report(report) => reports::run(report, depot, folder, author.now, output),
        Job::Import { dir } => {
            let imported = depot.intake().import_stick(&dir, author)?;
            let summary = imported.summary();
            let failure = (!imported.refused.is_empty())
                .then(|| Error::refused(Code::BatchRefused, Bilingual::join(&summary[1..], "\n")));
            output.report(&imported, summary[0].get(output.language).to_owned(), failure)
        }
        Job::Money(command) => money::run(command, depot, author, output),
        Job::Notice(command) => notices::run(command, depot, author, output),
        Job::Nav(command) => nav::run(command, depot, author, output),
        Job::Backup { dir, out, update } => {
            let target = dir.or(out).unwrap_or_default();
            let mut answer = json!({ "out": target.to_string_lossy() });
            if update {
                answer["checked"] = depot.upkeep().update_backup(&target, author)?.into();
            } else {
                depot.upkeep().back_up(&target, author)?;
            }
            output.say(&answer, &say!("backed-up", folder = target.display()))
        }
        Job::Compact => {
            let done = depot.upkeep().compact()?;
            let [before, after] =
                [done.bytes_before, done.bytes].map(|it| grouped(it.div_ceil(1_000) as i64));
            let records = grouped(done.records);
            output.say(&done, &say!("compacted", records = records, before = before, after = after))
        }
    }
}

fn serve(folder: &Path, options: Serve) -> Result<()> {
    let Serve { listen, pages_certificate, pages_key, live_map, realtime, smartcard } = options;
    let positions = match (realtime, live_map) {
        (true, _) => web::Positions::Published,
        (_, true) => web::Positions::OnTheMap,
        _ => web::Positions::Off,
    };
    let url = Depot::open(folder)?.url()?;
    let host = url.host_str().unwrap_or_default();
    let port = url.port_or_known_default().unwrap_or_default();
    let address = listen.unwrap_or_else(|| format!("{host}:{port}"));
    let listener = TcpListener::bind(&address)
        .cannot(format_args!("listen at {address} (--listen names another address)"))?;
    // The usual queue of 128 would turn away part of a fleet that comes home together.
    rustix::net::listen(&listener, 1024).cannot("listen")?;
    let bound = listener.local_addr().cannot("listen")?;
    let own_certificate =
        pages_certificate.zip(pages_key).map(|(chain, key)| web::OwnCertificate { chain, key });
    super::start_logging();
    tracing::info!("listening at https://{bound}");
    start_background_work(folder);
    let options = web::Options { own_certificate, positions, smartcard, is_simulated: false };
    web::serve(folder, listener, &options, stop_signal())
}
