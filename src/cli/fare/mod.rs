//! `kalauz fare`: questions to a tariff file, with no bus and no depot.

mod check;
mod penalty;
mod prices;

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use serde_json::json;

use self::check::Check;
use self::penalty::Penalty;
use crate::cli::output::Output;
use crate::fare::{Calendar, LineName, Product, Refund, Ruling, Tariff, Window};
use crate::support::error::{Code, Error, Result};
use crate::support::files::{self, TextFile};
use crate::support::input::When;
use crate::support::text::{Bilingual, say};

#[derive(Args)]
pub(super) struct Arguments {
    #[command(subcommand)]
    question: Question,
    /// A tariff file, or the name of a shipped tariff
    #[arg(long, global = true, value_name = "FILE")]
    tariff: Option<PathBuf>,
    /// Working days [default: calendar-hu.csv beside the tariff, or else the shipped one]
    #[arg(long, global = true, value_name = "FILE")]
    calendar: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Question {
    /// The price list; it also checks the file
    List,
    /// A product's price, gross and net
    Price { product: String },
    /// From when and until when a product is valid
    Validity {
        #[command(flatten)]
        ticket: TicketArguments,
        /// The line on which it is stamped, where night lines differ
        #[arg(long)]
        line: Option<LineName>,
    },
    /// Whether a product is good on a line at a time, and why
    Check(Box<Check>),
    /// What an offence costs
    Penalty(Penalty),
    /// What is paid back for a returned pass
    Refund {
        #[command(flatten)]
        ticket: TicketArguments,
        /// When it is returned
        #[arg(long, value_name = "TIME")]
        at: When,
        /// How many people a group ticket was bought for [default: the fewest allowed]
        #[arg(long, value_name = "N")]
        heads: Option<u8>,
    },
}

#[derive(Args)]
struct TicketArguments {
    product: String,
    /// Its first day, any day of a calendar pass, or the time of the stamp
    #[arg(long, value_name = "WHEN")]
    start: When,
}

pub(super) fn run(arguments: Arguments, output: &mut Output) -> Result<()> {
    let Arguments { question, tariff, calendar } = arguments;
    let path = tariff
        .ok_or_else(|| Error::bad_input(Code::Usage, "name the tariff with --tariff FILE"))?;
    let tariff = super::read_tariff(&path)?.parse(Tariff::parse)?;
    let calendar = || read_calendar(calendar.as_deref(), &path)?.parse(Calendar::parse);
    match question {
        Question::List => prices::list(&tariff, output),
        Question::Price { product } => prices::one(tariff.product(&product)?, &tariff, output),
        Question::Validity { ticket, line } => validity(&tariff, &ticket, line.as_ref(), output),
        Question::Check(check) => check.show(&tariff, &calendar()?, output),
        Question::Penalty(penalty) => penalty.show(&tariff, &calendar()?, output),
        Question::Refund { ticket, at, heads } => {
            let (product, window) = ticket.resolve(&tariff, None)?;
            let paid = tariff.list_price(product, tariff.clock.resolve(ticket.start), heads);
            show_refund(&tariff.refund(product, window, paid, tariff.clock.resolve(at)), output)
        }
    }
}

pub(super) fn read_calendar(given: Option<&Path>, tariff: &Path) -> Result<TextFile> {
    let beside = files::folder_of(tariff).join(Calendar::FILE_NAME);
    if let Some(path) = given.or(beside.exists().then_some(&beside)) {
        return TextFile::read(path, Calendar::LIMIT);
    }
    TextFile::decode(Calendar::FILE_NAME, Calendar::SHIPPED.as_bytes(), Calendar::LIMIT)
}

impl TicketArguments {
    fn resolve<'a>(
        &self,
        tariff: &'a Tariff,
        line: Option<&LineName>,
    ) -> Result<(&'a Product, Window)> {
        let product = tariff.product(&self.product)?;
        Ok((product, tariff.window(product, tariff.clock.resolve(self.start), line)?))
    }
}

pub(super) fn show_ruling(ruling: &Ruling, output: &mut Output) -> Result<()> {
    let show: Vec<&str> = ruling.show.iter().map(|thing| thing.get(output.language)).collect();
    let message = ruling.explanation().get(output.language).to_owned();
    let value = json!({ "verdict": ruling.verdict, "reason": ruling.reason, "show": show, "clause": ruling.clause, "message": message });
    output
        .show(&value, format_args!("{}. {message}", output.language.word(ruling.verdict.phrase())))
}

pub(super) fn show_refund(refund: &Refund, output: &mut Output) -> Result<()> {
    let message = refund.explanation();
    output.say(&json!({ "amount": refund.amount, "reason": refund.reason, "clause": refund.clause, "message": message.get(output.language) }), &message)
}

fn validity(
    tariff: &Tariff,
    ticket: &TicketArguments,
    line: Option<&LineName>,
    output: &mut Output,
) -> Result<()> {
    let (product, Window { from, until }) = ticket.resolve(tariff, line)?;
    let (clock, clause) = (tariff.clock, product.validity_clause());
    let period = match until.map(|until| clock.spelled(until)) {
        Some(until) => say!("valid-between", from = clock.spelled(from), until = until),
        None => say!("valid-for-trip"),
    };
    let (from, until) = (clock.local(from), until.map(|until| clock.local(until)));
    let value = json!({ "from": from, "until": until, "clause": clause });
    output.say(&value, &Bilingual::join(&[period, say!("ruling-clause", clause = clause)], " "))
}
