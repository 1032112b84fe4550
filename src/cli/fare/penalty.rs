//! `fare penalty`.

use chrono::NaiveDate;
use clap::Args;
use serde_json::json;

use crate::cli::mitigation::MitigationFlags;
use crate::cli::output::Output;
use crate::fare::{Calendar, PenaltyCase, Tariff};
use crate::support::error::Result;
use crate::support::input::parse_date;

#[derive(Args)]
pub(super) struct Penalty {
    offence: String,
    /// The day of the offence
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    on: NaiveDate,
    /// The day of payment
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    paid: NaiveDate,
    #[command(flatten)]
    mitigation: MitigationFlags,
    /// The inspector took the pass away
    #[arg(long)]
    confiscated: bool,
}

impl Penalty {
    pub fn show(self, tariff: &Tariff, calendar: &Calendar, output: &mut Output) -> Result<()> {
        let Self { offence, on, paid, mitigation, confiscated } = self;
        let case = PenaltyCase { on, paid, confiscated, mitigation: mitigation.into() };
        let fine = tariff.penalty(&offence, &case, calendar)?;
        output.warn(&case.calendar_warning(calendar));
        let message = fine.explanation();
        output.say(&json!({ "amount": fine.amount, "clause": fine.clause, "message": message.get(output.language) }), &message)
    }
}
