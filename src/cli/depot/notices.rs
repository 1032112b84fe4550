//! `depot notice`.

use chrono::NaiveDate;
use clap::Subcommand;
use serde_json::json;

use super::PaidBy;
use crate::cli::mitigation::MitigationFlags;
use crate::cli::output::Output;
use crate::depot::{Author, Depot};
use crate::fare::Mitigation;
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::say;
use crate::ticket::Certificate;

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// The open ones, with what each costs today
    List {
        /// Only those whose last deadline has passed
        #[arg(long)]
        overdue: bool,
    },
    /// Take what is due today, by the tariff's deadlines
    Pay {
        certificate: Certificate,
        #[command(flatten)]
        mitigation: MitigationFlags,
        #[command(flatten)]
        paid_by: PaidBy,
        /// Only show what is due
        #[arg(long)]
        dry_run: bool,
    },
    /// Enter one from its certificate, when its bus has not called in
    Add {
        certificate: Certificate,
        offence: String,
        /// The day of the offence
        #[arg(long, value_name = "DATE", value_parser = parse_date)]
        on: NaiveDate,
        /// The inspector took the pass away
        #[arg(long)]
        confiscated: bool,
    },
    /// End one with no payment
    Drop {
        certificate: Certificate,
        /// Why
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
}

pub fn run(command: Command, depot: &Depot, author: &Author, output: &mut Output) -> Result<()> {
    let counter = depot.counter();
    match command {
        Command::List { overdue } => output.table(&depot.reports().notices(overdue, author.now)?),
        Command::Pay { certificate, mitigation, paid_by, dry_run } => {
            let mitigation = Mitigation::from(mitigation);
            if dry_run {
                let fine = counter.notice_due(&certificate, &mitigation, author.now)?;
                let value = json!({ "amount": fine.amount, "clause": fine.clause });
                return output.say(&value, &fine.explanation());
            }
            let paid = counter.pay_notice(&certificate, &mitigation, paid_by.payment(), author)?;
            output.say(&json!({ "amount": paid.paid(), "receipt": paid.receipt }), &paid.summary())
        }
        Command::Add { certificate, offence, on, confiscated } => {
            counter.add_notice(&certificate, (&offence, on), confiscated, author)?;
            output.say(&json!({ "certificate": certificate }), &say!("done"))
        }
        Command::Drop { certificate, reason } => {
            counter.drop_notice(&certificate, &reason, author)?;
            output.say(&json!({ "certificate": certificate }), &say!("done"))
        }
    }
}
