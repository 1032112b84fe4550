//! The depot's commands that only read: records, reports and exports.

use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use clap::{Args, Subcommand};
use serde_json::json;

use crate::cli::output::Output;
use crate::cli::records;
use crate::depot::Depot;
use crate::depot::books::Dimension;
use crate::depot::report::Period;
use crate::depot::report::export::Format;
use crate::depot::web::verify_certificate;
use crate::fare::{LineName, Moment};
use crate::support::error::Result;
use crate::support::files::{self, Readers};
use crate::support::input::{When, parse_date};
use crate::support::text::say;
use crate::ticket::{Serial, UnitId};

#[derive(Subcommand)]
pub(in crate::cli) enum Report {
    /// Print the records, with both branches of a fork
    Records {
        /// Only this unit's
        #[arg(long, value_name = "ID")]
        unit: Option<UnitId>,
        /// Those that revoked units sent, which are not counted
        #[arg(long)]
        held_apart: bool,
    },
    /// Check the files, and every chain for changes, gaps and forks, and work every figure out again
    Verify,
    /// Each bus's last contact, missing records, tariff and faults
    Fleet,
    /// Each shift's expected, declared and handed-in cash
    Shifts {
        #[command(flatten)]
        days: Days,
        /// Sum them by driver, with their rates of voids, overrides, copies, card sales and unknown prints
        #[arg(long)]
        by_driver: bool,
    },
    /// Takings and boardings
    Takings {
        #[command(flatten)]
        days: Days,
        /// day, hour, line, product, connecting or stop
        #[arg(long, default_value = "day")]
        by: Dimension,
    },
    /// How many stops each line served early, on time and late
    Punctuality(Days),
    /// All that is known of a receipt number or a serial
    Search { number: Serial },
    /// The bus and trip that a paper stamp came from
    Trace {
        /// The line, or the number that the stampers printed for it
        line: LineName,
        /// The stamp's date and time
        time: When,
    },
    /// Tickets used twice, and passes used implausibly
    Misuse(Days),
    /// Gaps and repeats in the numbers of emergency tickets
    PaperTickets(Days),
    /// The tickets and passes that were issued
    Passes(Days),
    /// The latest changes, with their authors
    Changes,
    /// Write a file for others
    Export {
        /// tides (its fare_transactions), trips-performed, stop-visits, nav or xlsx
        format: Format,
        /// The first day
        #[arg(long, value_name = "DATE", value_parser = parse_date)]
        from: NaiveDate,
        /// The last day
        #[arg(long, value_name = "DATE", value_parser = parse_date)]
        to: NaiveDate,
        /// The file to write
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
}

#[derive(Args)]
pub(in crate::cli) struct Days {
    /// The first day [default: six days before the last]
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    from: Option<NaiveDate>,
    /// The last day [default: today]
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    to: Option<NaiveDate>,
}

impl Days {
    pub(super) fn period(self, depot: &Depot, now: Moment) -> Result<Period> {
        Period::new(self.from, self.to, depot.today(now)?)
    }
}

pub fn run(
    report: Report,
    depot: &Depot,
    folder: &Path,
    now: Moment,
    output: &mut Output,
) -> Result<()> {
    let (reports, upkeep) = (depot.reports(), depot.upkeep());
    let period = |days: Days| days.period(depot, now);
    match report {
        Report::Records { unit, held_apart: true } => {
            reports.each_held_apart(unit.as_ref(), |body| records::show(body, || json!({}), output))
        }
        Report::Records { unit, held_apart: false } => {
            reports.each_link(unit.as_ref(), |unit, series, link| {
                let place = || json!({ "unit": unit, "series": series, "seq": link.seq });
                records::show(&link.body, place, output)
            })
        }
        Report::Verify => {
            upkeep.verify_structure()?;
            verify_certificate(folder)?;
            records::verdict(upkeep.verify_chains()?, Some(&upkeep.verify_books()?), output)
        }
        Report::PaperTickets(days) => output.table(&reports.odd_paper_tickets(period(days)?)?),
        Report::Fleet => output.table(&reports.fleet(now)?),
        Report::Shifts { days, by_driver: false } => {
            output.table(&reports.shifts(period(days)?, now)?)
        }
        Report::Shifts { days, by_driver: true } => {
            output.table(&reports.driver_conduct(period(days)?)?)
        }
        Report::Takings { days, by } => output.table(&reports.takings(by, period(days)?, now)?),
        Report::Punctuality(days) => output.table(&reports.punctuality(period(days)?)?),
        Report::Search { number } => output.table(&reports.history(number, now)?),
        Report::Trace { line, time } => output.table(&reports.trace_stamp(&line, time, now)?),
        Report::Misuse(days) => output.table(&reports.suspects(period(days)?, now)?),
        Report::Passes(days) => output.table(&reports.pass_list(period(days)?, now)?),
        Report::Changes => output.table(&reports.change_log(None, now)?),
        Report::Export { format, from, to, out } => {
            let period = period(Days { from: Some(from), to: Some(to) })?;
            let rows = files::replace(&out, Readers::Anyone, |file| {
                reports.export(format, period, (output.language, now), file)
            })?;
            output.warn(&reports.incompleteness(period, now)?);
            let message = say!("exported", rows = rows, file = out.display());
            output.say(&json!({ "out": out.to_string_lossy(), "rows": rows }), &message)
        }
    }
}
