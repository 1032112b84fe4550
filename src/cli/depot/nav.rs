//! `depot nav`.

use std::path::PathBuf;

use chrono::NaiveDate;
use clap::Subcommand;
use serde_json::json;

use super::reports::Days;
use crate::cli::output::Output;
use crate::cli::read_secret;
use crate::depot::nav::Access;
use crate::depot::report::Period;
use crate::depot::{Author, Depot};
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::say;

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// Each report's figures and state, and all older ones that need seeing to
    Status(Days),
    /// Write each report as XML, and send nothing
    Reports {
        #[command(flatten)]
        days: Days,
        /// The folder to write
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Set the technical user; reads its password and then its signing key
    Configure {
        /// NAV's address, which ends in /v1
        #[arg(long)]
        url: String,
        /// The technical user's login
        #[arg(long)]
        login: String,
    },
    /// Send what is due or has changed
    Send,
    /// Note that these days' figures were typed into NAV's portal
    Typed {
        /// The first day
        #[arg(long, value_name = "DATE", value_parser = parse_date)]
        from: NaiveDate,
        /// The last day
        #[arg(long, value_name = "DATE", value_parser = parse_date)]
        to: NaiveDate,
    },
}

pub fn run(command: Command, depot: &Depot, author: &Author, output: &mut Output) -> Result<()> {
    let (reports, now) = (depot.reports(), author.now);
    match command {
        Command::Status(days) => output.table(&reports.nav_status(days.period(depot, now)?, now)?),
        Command::Reports { days, out } => {
            let period = days.period(depot, now)?;
            let count = depot.nav().write_reports(period, &out, now)?;
            output.warn(&reports.incompleteness(period, now)?);
            let message = say!("nav-written", count = count, folder = out.display());
            output.say(&json!({ "out": out.to_string_lossy(), "reports": count }), &message)
        }
        Command::Configure { url, login } => {
            let (password, key) = (read_secret("password")?, read_secret("signing key")?);
            depot.nav().set_access(&Access::new(&url, &login, &password, &key)?, author)?;
            output.say(&json!({ "url": url }), &say!("nav-configured"))
        }
        Command::Send => {
            let sent = depot.nav().send(true, author)?;
            output.report(&sent, sent.summary().get(output.language).to_owned(), sent.failure())
        }
        Command::Typed { from, to } => {
            let count = depot.nav().note_typed(Period::new(Some(from), Some(to), to)?, author)?;
            output.say(&json!({ "reports": count }), &say!("nav-noted", count = count))
        }
    }
}
