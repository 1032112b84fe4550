//! The flags that may lower a penalty, which `fare penalty` and `depot notice pay` share.

use chrono::NaiveDate;
use clap::Args;

use crate::fare::Mitigation;
use crate::support::input::parse_date;

#[derive(Args)]
pub(super) struct MitigationFlags {
    /// A pass, or a free-travel group, proved afterwards
    #[arg(long, value_name = "PRODUCT")]
    shown: Option<String>,
    /// That pass's first day
    #[arg(long, value_name = "DATE", value_parser = parse_date, requires = "shown")]
    shown_start: Option<NaiveDate>,
    /// How often something was shown afterwards earlier this year
    #[arg(long, value_name = "N", default_value_t = 0)]
    shown_before: u8,
    /// The passenger's age
    #[arg(long, value_name = "N")]
    age: Option<u8>,
}

impl From<MitigationFlags> for Mitigation {
    fn from(MitigationFlags { shown, shown_start, shown_before, age }: MitigationFlags) -> Self {
        Self { shown, shown_start, shown_before, age }
    }
}
