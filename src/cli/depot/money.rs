//! The cash desk, the clerks' tills, and the books.

use chrono::NaiveDate;
use clap::Subcommand;
use serde_json::json;

use super::reports::Days;
use crate::cli::output::Output;
use crate::depot::office::{HandIn, WhichTill};
use crate::depot::{Author, Depot};
use crate::fare::Money;
use crate::record::DriverId;
use crate::support::error::Result;
use crate::support::input::parse_date;
use crate::support::text::{Dated, say};
use crate::ticket::Tag;

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// Enter or correct all the cash that was handed in for a shift
    CashUp {
        /// The shift's id, as on its waybill
        shift: Tag,
        #[arg(value_parser = Money::parse_amount, allow_negative_numbers = true)]
        amount: Money,
        /// Why an earlier figure is corrected
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
    },
    /// Take in any part of what someone owes, and give a receipt
    HandIn {
        /// As `depot owed` names them, or the id of one shift or till
        holder: String,
        /// A negative amount corrects their last hand-in
        #[arg(value_parser = Money::parse_signed, allow_negative_numbers = true)]
        amount: Money,
        /// Why it is corrected
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
    },
    /// End a shortage without cash, as when it is written off or taken from the wages
    Settle {
        /// As `depot owed` names them, or the id of one shift or till
        holder: String,
        /// A negative amount takes their last settlement back
        #[arg(value_parser = Money::parse_signed, allow_negative_numbers = true)]
        amount: Money,
        /// What became of it
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
    /// All that has not been handed in, however old
    Owed,
    /// Your own till at the office
    #[command(subcommand)]
    Till(TillCommand),
    /// Fares, fees and penalties of buses and office together
    Books(Days),
    /// The staff's entries, with their authors and reasons
    Entries(Days),
    /// Close the days up to one; what comes for them later is a correction on a later day
    Close {
        #[arg(value_parser = parse_date)]
        date: NaiveDate,
    },
}

#[derive(Subcommand)]
pub(in crate::cli) enum TillCommand {
    /// Enter or correct all the change that you have taken today
    Float {
        #[arg(value_parser = Money::parse_amount, allow_negative_numbers = true)]
        amount: Money,
    },
    /// Hand in what you have counted
    Close {
        /// The cash, float included
        #[arg(long, value_name = "AMOUNT", value_parser = Money::parse_signed, allow_negative_numbers = true)]
        counted: Money,
        /// The card terminal's own total for the day
        #[arg(long, value_name = "AMOUNT", value_parser = Money::parse_signed, allow_negative_numbers = true)]
        card_total: Option<Money>,
        /// A day that you left open [default: today]
        #[arg(long, value_name = "DATE", value_parser = parse_date)]
        day: Option<NaiveDate>,
        /// Close this inspector's day, not your own
        #[arg(long, value_name = "ID")]
        inspector: Option<DriverId>,
    },
    /// Each clerk's and inspector's day
    List(Days),
}

pub fn run(command: Command, depot: &Depot, author: &Author, output: &mut Output) -> Result<()> {
    let (cash_desk, reports) = (depot.cash_desk(), depot.reports());
    let period = |days: Days| days.period(depot, author.now);
    match command {
        Command::CashUp { shift, amount, reason } => {
            let cashed = cash_desk.cash_up(shift, amount, reason, author)?;
            output.say(&cashed, &cashed.summary())
        }
        Command::HandIn { holder, amount, reason } => {
            let hand_in = HandIn { from: holder, name: None, amount, reason, seen_owed: None };
            let handed = cash_desk.hand_in(&hand_in, author)?;
            output.say(&handed, &handed.summary())
        }
        Command::Settle { holder, amount, reason } => {
            let hand_in =
                HandIn { from: holder, name: None, amount, reason: Some(reason), seen_owed: None };
            let handed = cash_desk.settle(&hand_in, author)?;
            output.say(&handed, &handed.summary())
        }
        Command::Owed => output.table(&reports.owed(author.now)?),
        Command::Till(TillCommand::Float { amount }) => {
            cash_desk.set_float(amount, author)?;
            output.say(&json!({ "float": amount }), &say!("done"))
        }
        Command::Till(TillCommand::Close { counted, card_total, day, inspector }) => {
            let till = WhichTill { inspector: inspector.as_ref(), day };
            let closed = cash_desk.close_till(till, counted, card_total, author)?;
            output.say(&closed, &closed.summary())
        }
        Command::Till(TillCommand::List(days)) => output.table(&reports.tills(period(days)?)?),
        Command::Books(days) => {
            let books = reports.books(period(days)?, author.now)?;
            if output.is_json { output.show(&books, "") } else { output.table(&books.by_day) }
        }
        Command::Entries(days) => output.table(&reports.staff_entries(period(days)?)?),
        Command::Close { date } => {
            let through = cash_desk.close_days(date, author)?;
            output.warn(&reports.doubts_on_closing(date, author.now)?);
            output.say(&json!({ "closed": through }), &say!("days-closed", day = through.dated()))
        }
    }
}
