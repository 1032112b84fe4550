//! What can be wrong with a typed value or a calendar. A tariff file's own faults are in `file`.

use crate::support::input::DateFault;
use crate::support::text::{Bilingual, Quoted, faults};

faults! {
    #[derive(PartialEq)]
    FareFault {
        NotALine(text: Quoted, most: usize) = "fault-not-a-line",
        SeveralLines(text: Quoted) = "fault-several-lines",
        RangeWithADash(text: Quoted) = "fault-range-with-a-dash",
        NotARange(text: Quoted) = "fault-not-a-range",
        NotAProductId(text: Quoted, most: usize) = "fault-not-a-product-id",
        NotATimeZone(text: Quoted) = "fault-not-a-time-zone",
        KindOfDay(text: Quoted) = "fault-kind-of-day",
        OffAndWorking(day: Bilingual) = "fault-off-and-working",
    }
}

faults! {
    #[derive(PartialEq)]
    CompanionFault {
        UnknownKey(text: Quoted, choices: String) = "fault-not-one-of",
        GivenTwice(key: String) = "fault-key-given-twice",
        NotKeyAndValue(text: Quoted) = "fault-not-key-and-value",
        MissingKey(key: &'static str) = "fault-companion-lacks",
        LastDay(#[from] cause: DateFault) = "fault-cause",
    }
}
