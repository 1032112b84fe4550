//! `fare penalty`.

use chrono::NaiveDate;
use clap::Args;
use serde_json::json;

use crate::cli::output::Output;
use crate::fare::{Calendar, Settlement, Tariff};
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
    /// A pass, or a free-travel group, proved afterwards
    #[arg(long, value_name = "PRODUCT")]
    shown: Option<String>,
    /// That pass's first day
    #[arg(long, value_name = "DATE", value_parser = parse_date, requires = "shown")]
    shown_start: Option<NaiveDate>,
    /// How often something was shown afterwards earlier this year
    #[arg(long, value_name = "N", default_value_t = 0)]
    shown_before: u8,
    /// The inspector took the pass away
    #[arg(long)]
    confiscated: bool,
    /// The passenger's age
    #[arg(long, value_name = "N")]
    age: Option<u8>,
}

impl Penalty {
    pub fn show(self, tariff: &Tariff, calendar: &Calendar, output: &mut Output) -> Result<()> {
        let Self { offence, on, paid, shown, shown_start, shown_before, confiscated, age } = self;
        let how = Settlement { on, paid, shown, shown_start, shown_before, confiscated, age };
        let fine = tariff.penalty(&offence, &how, calendar)?;
        output.warn(&how.calendar_warning(calendar));
        let message = fine.explanation();
        output.say(&json!({ "amount": fine.amount, "clause": fine.clause, "message": message.get(output.language) }), &message)
    }
}
